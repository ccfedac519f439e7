// Traced numbers, and the list of operations that they leave behind.
import { BY_HAND, Refusal } from '../refusal.js';
import {
  CALL,
  type Call,
  CONSTANT,
  HYPOT,
  INPUT,
  type Recording,
  SELECT,
  SPENT,
} from '../tape/operations.js';
import { grown } from '../tape/triplets.js';

export const UNSEEN = 'a number that depends on the parameters goes into code that cannot be read';

/** A number that depends on the parameters. Code that has not been rewritten cannot use it unnoticed. */
export class Traced {
  constructor(
    readonly recorder: Recorder,
    readonly node: number,
    readonly value: number,
  ) {}

  [Symbol.toPrimitive](hint: string): never {
    if (hint === 'string') return this.toJSON();
    return this.recorder.refuse(UNSEEN);
  }

  toJSON(): never {
    return this.recorder.refuse('a number that depends on the parameters is turned into text');
  }

  // Libraries tell a number by Object.prototype.toString.
  get [Symbol.toStringTag](): string {
    return 'Number';
  }
}

/** A number, traced or not. */
export type Scalar = number | Traced;

/** Whether a value is what the user's code takes for a number. */
export const isScalar = (value: unknown): value is Scalar =>
  typeof value === 'number' || value instanceof Traced;

/** A value as the user's code would see it. */
export const plain = <V>(value: V | Traced): V | number => (value instanceof Traced ? value.value : value);

/** Whether a traced number lies anywhere in a value. Getters are not run. */
export function holdsTraced(value: unknown, seen = new Set<unknown>()): boolean {
  if (value instanceof Traced) return true;
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value) || seen.has(value)) return false;
  seen.add(value);
  const isListed = value instanceof Map || value instanceof Set || Array.isArray(value);
  const parts = isListed
    ? [...value]
    : Object.values(Object.getOwnPropertyDescriptors(value)).map((property) => property.value);
  return parts.some((part) => holdsTraced(part, seen));
}

const FIRST_CAPACITY = 256;

/** A recording in the making. */
export class Recorder implements Recording {
  size = 0;
  op = new Uint8Array(FIRST_CAPACITY);
  a = new Int32Array(FIRST_CAPACITY);
  b = new Int32Array(FIRST_CAPACITY);
  c = new Float64Array(FIRST_CAPACITY);
  readonly calls: Recording['calls'] = [];
  readonly guards: number[] = [];
  /** The first refusal. It is kept here because the user's code may catch what is thrown. */
  refusal: Refusal | undefined = undefined;
  /** While one row of a sum is recorded: its first node, and the earlier numbers that it uses, by their nodes. */
  private row: { from: number; shared: Map<number, Traced> } | undefined = undefined;

  constructor(
    readonly inputs: number,
    readonly data: number,
    private readonly maxOperations: number,
  ) {}

  refuse(reason: string, remedy = BY_HAND, site?: string): never {
    this.refusal ??= new Refusal(reason, remedy);
    this.refusal.site ??= site;
    throw this.refusal;
  }

  /** Whether the recording has reached its limit. */
  get isFull(): boolean {
    return this.size >= this.maxOperations + this.inputs + this.data;
  }

  /** Appends an operation whose result is `value`. */
  record(op: number, value: number, a = -1, b = -1, c = 0): Traced {
    if (this.isFull)
      this.refuse(
        `it takes more than ${this.maxOperations} operations`,
        'Write a sum over rows with sumOver, or raise maxOperations if memory allows',
      );
    if (this.size === this.op.length) this.grow();
    const node = this.size++;
    this.op[node] = op;
    this.a[node] = a;
    this.b[node] = b;
    this.c[node] = c;
    return new Traced(this, node, value);
  }

  /** Appends an operation with any number of operands. */
  recordCall(op: number, value: number, operands: Scalar[], call?: Call): Traced {
    const place = this.calls.push({ operands: operands.map((operand) => this.nodeOf(operand)), call }) - 1;
    return this.record(op, value, -1, -1, place);
  }

  nodeOf(scalar: Scalar): number {
    if (typeof scalar === 'number') return this.record(CONSTANT, scalar, -1, -1, scalar).node;
    if (scalar.recorder !== this) this.refuse('it keeps a number from an earlier call out of reach');
    const { node } = scalar;
    if (this.op[node] === SPENT) this.refuse('it keeps a number from one row of sumOver for later');
    if (this.row && node < this.row.from) this.row.shared.set(node, scalar);
    return node;
  }

  /**
   * Makes what `run` records a recording of its own, whose first nodes are `data`. Its inputs are the numbers of
   * `shared`, to which those that it takes from this recording are added.
   */
  apart(data: number, shared: Traced[], run: () => Scalar): { recording: Recording; output: number } {
    const row = { from: this.size, shared: new Map(shared.map((number) => [number.node, number])) };
    const [firstGuard, { from }] = [this.guards.length, row];
    let output: number;
    this.row = row;
    try {
      output = this.nodeOf(run());
    } finally {
      this.row = undefined;
    }
    shared.length = 0;
    const places = new Map(Array.from(row.shared, ([node, number]) => [node, shared.push(number) - 1]));
    const inputs = shared.length;
    const moved = (node: number): number =>
      node >= from ? node - from + inputs : (places.get(node) ?? node);
    const part = new Recorder(inputs, data, Infinity);
    for (let k = 0; k < inputs; k++) part.record(INPUT, 0);
    for (let k = from; k < this.size; k++) {
      let c = this.op[k] === SELECT ? moved(this.c[k]) : this.c[k];
      if (this.op[k] === CALL || this.op[k] === HYPOT)
        c = part.calls.push({ ...this.calls[c], operands: this.calls[c].operands.map(moved) }) - 1;
      part.record(this.op[k], 0, moved(this.a[k]), moved(this.b[k]), c);
    }
    for (const guard of this.guards.splice(firstGuard))
      part.guards.push(guard < 0 ? ~moved(~guard) : moved(guard));
    this.op.fill(SPENT, from, this.size);
    return { recording: part, output: moved(output) };
  }

  private grow(): void {
    this.op = grown(this.op);
    this.a = grown(this.a);
    this.b = grown(this.b);
    this.c = grown(this.c);
  }
}
