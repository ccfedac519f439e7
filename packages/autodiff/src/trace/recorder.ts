// Traced numbers, and the list of operations that they leave behind.
import { BY_HAND, Refusal } from '../refusal.js';
import { CONSTANT, type Opaque, type Recording } from '../tape/operations.js';

/** A number that depends on the parameters. Code that has not been rewritten cannot use it unnoticed. */
export class Traced {
  constructor(
    readonly recorder: Recorder,
    readonly node: number,
    readonly value: number,
  ) {}

  [Symbol.toPrimitive](hint: string): never {
    if (hint === 'string') return this.toJSON();
    return this.recorder.refuse('a number that depends on the parameters goes into code that cannot be read');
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

const FIRST_CAPACITY = 256;

function doubled<List extends Uint8Array | Int32Array | Float64Array>(list: List): List {
  const longer = new (list.constructor as new (length: number) => List)(2 * list.length);
  longer.set(list);
  return longer;
}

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

  constructor(
    readonly inputs: number,
    private readonly maxOperations: number,
  ) {}

  refuse(reason: string, remedy = BY_HAND, site?: string): never {
    this.refusal ??= new Refusal(reason, remedy);
    this.refusal.site ??= site;
    throw this.refusal;
  }

  /** Whether the recording has reached its limit. */
  get isFull(): boolean {
    return this.size >= this.maxOperations + this.inputs;
  }

  /** Appends an operation whose result is `value`. */
  record(op: number, value: number, a = -1, b = -1, c = 0): Traced {
    if (this.isFull)
      this.refuse(
        `it takes more than ${this.maxOperations} operations`,
        'Raise maxOperations if memory allows',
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
  recordCall(op: number, value: number, operands: Scalar[], opaque?: Opaque): Traced {
    const place = this.calls.push({ operands: operands.map((operand) => this.nodeOf(operand)), opaque }) - 1;
    return this.record(op, value, -1, -1, place);
  }

  nodeOf(scalar: Scalar): number {
    if (typeof scalar === 'number') return this.record(CONSTANT, scalar, -1, -1, scalar).node;
    if (scalar.recorder !== this) this.refuse('it keeps a number from an earlier call out of reach');
    return scalar.node;
  }

  private grow(): void {
    this.op = doubled(this.op);
    this.a = doubled(this.a);
    this.b = doubled(this.b);
    this.c = doubled(this.c);
  }
}
