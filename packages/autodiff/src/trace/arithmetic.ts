// JavaScript's operators, as rewritten code calls them. On anything but a traced number they do what they always do.
import { BY_HAND } from '../refusal.js';
import * as Op from '../tape/operations.js';
import { isScalar, plain, type Recorder, type Scalar, Traced } from './recorder.js';

/** An operand may be anything. It is typed as a number so that the operator itself can be applied to it. */
type Operand = Scalar;

/** The comparisons that a selection can hold. */
export type Comparison = 'less' | 'atMost' | 'greater' | 'atLeast';

const isPowerOfTwo = (x: number): boolean =>
  Math.abs(x) > 1e-300 && Math.abs(x) < 1e300 && Math.abs(x) === 2 ** Math.round(Math.log2(Math.abs(x)));

export class Arithmetic {
  /** The value before the last `++` or `--`. */
  before: unknown = undefined;

  constructor(
    private readonly recorder: Recorder,
    /** Calls an object's own `valueOf`, which may give a traced number. */
    private readonly unwrap: (object: object) => unknown,
  ) {}

  /** An operand as a number, traced or not. */
  scalar(operand: unknown): Scalar {
    const value = this.primitive(operand);
    return value instanceof Traced ? value : +value;
  }

  /** Records an operation on two numbers. */
  binary(op: number, value: number, a: Scalar, b: Scalar, c = 0): Traced {
    const { recorder } = this;
    return recorder.record(op, value, recorder.nodeOf(a), recorder.nodeOf(b), c);
  }

  /** Records an operation on one. */
  unary(op: number, value: number, a: Traced, c = 0): Traced {
    return this.recorder.record(op, value, this.recorder.nodeOf(a), -1, c);
  }

  add(left: Operand, right: Operand, site?: string): Scalar {
    if (typeof left === 'number' && typeof right === 'number') return left + right;
    const a = this.primitive(left);
    const b = this.primitive(right);
    if (typeof a === 'string' || typeof b === 'string')
      return (this.text(a, site) as number) + (this.text(b, site) as number);
    if (!(a instanceof Traced)) return b instanceof Traced ? this.shift(b, +a) : a + b;
    return b instanceof Traced ? this.binary(Op.ADD, a.value + b.value, a, b, 1) : this.shift(a, +b);
  }

  subtract(left: Operand, right: Operand): Scalar {
    if (typeof left === 'number' && typeof right === 'number') return left - right;
    const a = this.primitive(left);
    const b = this.primitive(right);
    if (!(a instanceof Traced)) return b instanceof Traced ? this.shift(this.negate(b) as Traced, +a) : a - b;
    return b instanceof Traced ? this.binary(Op.ADD, a.value - b.value, a, b, -1) : this.shift(a, -b);
  }

  multiply(left: Operand, right: Operand): Scalar {
    if (typeof left === 'number' && typeof right === 'number') return left * right;
    const a = this.primitive(left);
    const b = this.primitive(right);
    if (!(a instanceof Traced)) return b instanceof Traced ? this.scale(b, +a) : a * b;
    if (!(b instanceof Traced)) return this.scale(a, +b);
    const value = a.value * b.value;
    return a === b ? this.unary(Op.SQUARE, value, a) : this.binary(Op.MULTIPLY, value, a, b);
  }

  divide(left: Operand, right: Operand): Scalar {
    const a = this.primitive(left);
    const b = this.primitive(right);
    const value = plain(a) / plain(b);
    if (!(a instanceof Traced || b instanceof Traced) || (a === 0 && value === 0)) return value;
    // Only such a division has the bits of a multiplication.
    if (typeof b === 'number' && isPowerOfTwo(b)) return this.scale(a as Traced, 1 / b);
    return this.binary(Op.DIVIDE, value, this.scalar(a), this.scalar(b));
  }

  power(left: Operand, right: Operand): Scalar {
    const a = this.primitive(left);
    const b = this.primitive(right);
    const value = plain(a) ** plain(b);
    if (!(a instanceof Traced || b instanceof Traced) || b === 0) return value;
    if (b === 2) return this.unary(Op.SQUARE, value, a as Traced);
    return this.binary(Op.POWER, value, this.scalar(a), this.scalar(b));
  }

  remainder(left: Operand, right: Operand): Scalar {
    const a = this.primitive(left);
    const b = this.primitive(right);
    if (!(a instanceof Traced || b instanceof Traced)) return a % b;
    return this.binary(Op.REMAINDER, plain(a) % plain(b), this.scalar(a), this.scalar(b));
  }

  negate(operand: Operand): Scalar {
    const a = this.primitive(operand);
    return a instanceof Traced ? this.scale(a, -1) : -a;
  }

  /** The result of `++` or `--`. */
  step(operand: Operand | bigint, by: number): Scalar | bigint {
    this.before = operand;
    return typeof operand === 'bigint' ? operand + BigInt(by) : this.add(this.scalar(operand), by);
  }

  less(a: Operand, b: Operand): boolean {
    return typeof a === 'number' && typeof b === 'number' ? a < b : this.branch(this.compare(Op.LESS, a, b));
  }

  atMost(a: Operand, b: Operand): boolean {
    return this.branch(this.compare(Op.AT_MOST, a, b));
  }

  greater(a: Operand, b: Operand): boolean {
    return this.less(b, a);
  }

  atLeast(a: Operand, b: Operand): boolean {
    return this.atMost(b, a);
  }

  same(a: unknown, b: unknown): boolean {
    if (a === b) return !Number.isNaN(this.classed(a));
    if (!((a instanceof Traced && isScalar(b)) || (b instanceof Traced && isScalar(a)))) return false;
    return this.branch(this.compare(Op.EQUAL, a as Scalar, b as Scalar));
  }

  looselySame(a: unknown, b: unknown): boolean {
    if ((a instanceof Traced || b instanceof Traced) && (a ?? null) !== null && (b ?? null) !== null)
      return this.same(this.scalar(a), this.scalar(b));
    // biome-ignore lint/suspicious/noDoubleEquals: this is that operator
    return plain(a) == plain(b);
  }

  truthy(value: unknown): boolean {
    return value instanceof Traced ? !this.same(value, 0) && !Number.isNaN(value.value) : !!value;
  }

  /** A value that is asked whether it is finite or NaN. The recording then holds only while the answer stays. */
  classed<V>(value: V | Traced): V | number {
    if (value instanceof Traced) {
      const zeroIfFinite = this.unary(Op.SCALE, value.value * 0, value, 0);
      if (!this.less(zeroIfFinite, 1)) this.less(0, this.unary(Op.SQUARE, value.value ** 2, value));
    }
    return plain(value);
  }

  typeOf(value: unknown): string {
    return typeof plain(value);
  }

  /** A value that is to become text. */
  text(value: unknown, site?: string): unknown {
    if (!(value instanceof Traced)) return value;
    return this.recorder.refuse('a number that depends on the parameters is turned into text', BY_HAND, site);
  }

  /** A key, an index or a length. The recording then holds only while it keeps its value. */
  pin<V>(value: V | Traced): V | number {
    if (value instanceof Traced) this.same(value, value.value);
    return plain(value);
  }

  /** Rounds down after adding `offset`. The recording then holds only while the result stays. */
  floor(x: Scalar, offset = 0): void {
    const from = Math.floor(plain(x) + offset) - offset;
    this.atLeast(x, from);
    this.less(x, from + 1);
  }

  /** An operand of a bitwise operator, or anything else that drops its fraction. */
  whole<V>(value: V | Traced): V | number {
    if (!(value instanceof Traced)) return value;
    this.floor(value.value < 0 ? this.negate(value) : value);
    return Math.trunc(value.value);
  }

  /** `a < b ? yes() : no()` for two sides without effects. With both recorded, the tape serves either outcome. */
  select(kind: Comparison, a: Operand, b: Operand, yes: () => unknown, no: () => unknown): unknown {
    const op = kind === 'less' || kind === 'greater' ? Op.LESS : Op.AT_MOST;
    const test = kind === 'less' || kind === 'atMost' ? this.compare(op, a, b) : this.compare(op, b, a);
    if (!(test instanceof Traced)) return test ? yes() : no();
    const taken = test.value ? yes() : no();
    const other = isScalar(taken) ? this.attempt(test.value ? no : yes) : undefined;
    // A choice between two constants stays a plain number, which may serve as an index.
    if (!isScalar(taken) || !isScalar(other) || !(taken instanceof Traced || other instanceof Traced)) {
      this.branch(test);
      return taken;
    }
    const [ifYes, ifNo] = test.value ? [taken, other] : [other, taken];
    return this.binary(Op.SELECT, plain(taken), ifYes, ifNo, test.node);
  }

  /** The side that the function does not take may well fail. */
  private attempt(side: () => unknown): unknown {
    const { refusal } = this.recorder;
    try {
      return side();
    } catch {
      this.recorder.refusal = refusal;
      return undefined;
    }
  }

  private primitive(value: unknown): Operand {
    const isObject = typeof value === 'object' && value !== null && !(value instanceof Traced);
    return (isObject ? this.unwrap(value) : value) as Operand;
  }

  private shift(a: Traced, by: number): Traced {
    return this.unary(Op.SHIFT, a.value + by, a, by);
  }

  private scale(a: Traced, by: number): Scalar {
    // A zero in the data leaves no entry in the pattern.
    return by === 0 && Number.isFinite(a.value) ? a.value * by : this.unary(Op.SCALE, a.value * by, a, by);
  }

  private compare(op: number, left: Operand, right: Operand): boolean | Traced {
    const a = this.primitive(left);
    const b = this.primitive(right);
    const [x, y] = [plain(a), plain(b)];
    const holds = op === Op.LESS ? x < y : op === Op.AT_MOST ? x <= y : x === y;
    if (a === b || !(a instanceof Traced || b instanceof Traced)) return holds;
    return this.binary(op, +holds, this.scalar(a), this.scalar(b));
  }

  /** The outcome of a comparison, on which the rest of the recording now depends. */
  private branch(test: boolean | Traced): boolean {
    if (typeof test === 'boolean') return test;
    this.recorder.guards.push(test.value ? test.node : ~test.node);
    return test.value === 1;
  }
}
