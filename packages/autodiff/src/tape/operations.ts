// The operations of a tape. A comparison's value is 0 or 1.
export const INPUT = 0;
export const CONSTANT = 1;
/** c·a, a + c and a + c·b with c = ±1. They occur only in a recording: compiling merges them into sums. */
export const SCALE = 2;
export const SHIFT = 3;
export const ADD = 4;
export const SUM = 5;
export const MULTIPLY = 6;
export const DIVIDE = 7;
export const SQUARE = 8;
export const POWER = 9;
export const REMAINDER = 10;
export const ATAN2 = 11;
export const ABS = 12;
export const MAX = 13;
export const MIN = 14;
export const LESS = 15;
export const AT_MOST = 16;
export const EQUAL = 17;
/** a where the comparison c holds, and b elsewhere. */
export const SELECT = 18;
export const HYPOT = 19;
/** A call of a function that could not be traced. */
export const OPAQUE = 20;
/** The first of {@link ELEMENTARY}; the others follow in its order. */
export const EXP = 21;
export const LOG = 22;
export const SQRT = 23;

/** A derivative at x, where the function's value is y. */
type Derivative = (x: number, y: number) => number;

/** Math's smooth functions of one number, each with its first and second derivative. */
export const ELEMENTARY: readonly [value: (x: number) => number, slope: Derivative, bend: Derivative][] = [
  [Math.exp, (_, y) => y, (_, y) => y],
  [Math.log, (x) => 1 / x, (x) => -1 / (x * x)],
  [Math.sqrt, (_, y) => 0.5 / y, (x, y) => -0.25 / (x * y)],
  [Math.cbrt, (_, y) => 1 / (3 * y * y), (x, y) => -2 / (9 * x * y * y)],
  [Math.expm1, (x) => Math.exp(x), (x) => Math.exp(x)],
  [Math.log1p, (x) => 1 / (1 + x), (x) => -1 / (1 + x) ** 2],
  [Math.log2, (x) => Math.LOG2E / x, (x) => -Math.LOG2E / (x * x)],
  [Math.log10, (x) => Math.LOG10E / x, (x) => -Math.LOG10E / (x * x)],
  [Math.sin, (x) => Math.cos(x), (_, y) => -y],
  [Math.cos, (x) => -Math.sin(x), (_, y) => -y],
  [Math.tan, (_, y) => 1 + y * y, (_, y) => 2 * y * (1 + y * y)],
  [Math.asin, (x) => 1 / Math.sqrt((1 - x) * (1 + x)), (x) => x / ((1 - x) * (1 + x)) ** 1.5],
  [Math.acos, (x) => -1 / Math.sqrt((1 - x) * (1 + x)), (x) => -x / ((1 - x) * (1 + x)) ** 1.5],
  [Math.atan, (x) => 1 / (1 + x * x), (x) => (-2 * x) / (1 + x * x) ** 2],
  [Math.sinh, (x) => Math.cosh(x), (_, y) => y],
  [Math.cosh, (x) => Math.sinh(x), (_, y) => y],
  // Far from 0, 1 − y² has lost its digits.
  [
    Math.tanh,
    (x, y) => (y * y < 0.99 ? 1 - y * y : Math.cosh(x) ** -2),
    (x, y) => (-2 * y) / Math.cosh(x) ** 2,
  ],
  [Math.asinh, (x) => 1 / Math.hypot(1, x), (x) => -x / Math.hypot(1, x) ** 3],
  [Math.acosh, (x) => 1 / Math.sqrt((x - 1) * (x + 1)), (x) => -x / ((x - 1) * (x + 1)) ** 1.5],
  [Math.atanh, (x) => 1 / ((1 - x) * (1 + x)), (x) => (2 * x) / ((1 - x) * (1 + x)) ** 2],
  // Storing in single precision is rounding, like that of any other operation.
  [Math.fround, () => 1, () => 0],
];

/** What a function of one number may carry, so that its source need not be read. */
export interface Primitive {
  derivative(x: number, order: 1 | 2 | 3): number;
}

/** A function of numbers that is known by its values, and by its derivatives if it is a primitive. */
export type Opaque = ((args: number[]) => number) & { primitive?: Primitive };

/** The operations of one run of a function, in order. The first `inputs` nodes are its arguments. */
export interface Recording {
  inputs: number;
  size: number;
  op: Uint8Array;
  /** The operands of each node; -1 for none. */
  a: Int32Array;
  b: Int32Array;
  /** A node's constant, its comparison, or its place in `calls`. */
  c: Float64Array;
  /** The operands of the nodes that take any number of them. */
  calls: { operands: number[]; opaque?: Opaque }[];
  /** The comparisons on which the run branched: the node if it held, and its complement (~) if not. */
  guards: number[];
}

/** A product in which an exact zero wins over Infinity and NaN, as an unused branch must. */
export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);
