// The derivatives of the smooth operations on one or two numbers. Every sweep takes them from here, so a higher
// order is one more field of a rule. The kernels of assembly/ repeat the commonest first derivatives.
import * as Op from './operations.js';

/** A derivative at the operands a and b, where the operation's value is y. */
export type Formula = (a: number, y: number, b: number) => number;

/** In each list, formula i differentiates i times by b, and otherwise by a. One that is absent is always 0. */
export interface Rule {
  value(a: number, b: number): number;
  first: Formula[];
  second: (Formula | undefined)[];
}

const { times } = Op;

/** Math's smooth functions of one number, each with its first and second derivative. */
export const ELEMENTARY: readonly [value: (x: number) => number, slope: Formula, bend: Formula][] = [
  [Math.exp, (_, y) => y, (_, y) => y],
  [Math.log, (x) => 1 / x, (x) => -1 / (x * x)],
  [Math.sqrt, (_, y) => 0.5 / y, (x, y) => -0.25 / (x * y)],
  [Math.log1p, (x) => 1 / (1 + x), (x) => -1 / (1 + x) ** 2],
  // Far from 0, 1 − y² has lost its digits.
  [
    Math.tanh,
    (x, y) => (y * y < 0.99 ? 1 - y * y : Math.cosh(x) ** -2),
    (x, y) => (-2 * y) / Math.cosh(x) ** 2,
  ],
  [Math.cbrt, (_, y) => 1 / (3 * y * y), (x, y) => -2 / (9 * x * y * y)],
  [Math.expm1, (x) => Math.exp(x), (x) => Math.exp(x)],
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
  [Math.asinh, (x) => 1 / Math.hypot(1, x), (x) => -x / Math.hypot(1, x) ** 3],
  [Math.acosh, (x) => 1 / Math.sqrt(x - 1) / Math.sqrt(x + 1), (x) => -x / ((x - 1) * (x + 1)) ** 1.5],
  [Math.atanh, (x) => 1 / ((1 - x) * (1 + x)), (x) => (2 * x) / ((1 - x) * (1 + x)) ** 2],
  // Storing in single precision is rounding, like that of any other operation.
  [Math.fround, () => 1, () => 0],
];

/** u / (a² + b²), where the squares may overflow or vanish. */
function overSquares(u: number, a: number, b: number): number {
  const squares = a * a + b * b;
  return squares > 1e-290 && squares < 1e290 ? u / squares : u / Math.hypot(a, b) / Math.hypot(a, b);
}

function tabulate(): Rule[] {
  const rules: Rule[] = [];
  rules[Op.MULTIPLY] = {
    value: (a, b) => a * b,
    first: [(_, __, b) => b, (a) => a],
    second: [undefined, () => 1],
  };
  rules[Op.DIVIDE] = {
    value: (a, b) => a / b,
    first: [(_, __, b) => 1 / b, (_, y, b) => -y / b],
    second: [undefined, (_, __, b) => -1 / b / b, (_, y, b) => (2 * y) / b / b],
  };
  rules[Op.SQUARE] = { value: (a) => a * a, first: [(a) => 2 * a], second: [() => 2] };
  rules[Op.POWER] = {
    value: (a, b) => a ** b,
    first: [
      (a, y, b) => (Math.abs(y) > 1e-290 && Math.abs(y) < 1e290 ? (b * y) / a : times(b, a ** (b - 1))),
      (a, y) => times(y, Math.log(a)),
    ],
    second: [
      (a, _, b) => times(b * (b - 1), a ** (b - 2)),
      (a, _, b) => times(a ** (b - 1), 1 + b * Math.log(a)),
      (a, y) => times(y, Math.log(a) ** 2),
    ],
  };
  rules[Op.REMAINDER] = {
    value: (a, b) => a % b,
    first: [() => 1, (a, y, b) => -Math.round((a - y) / b)],
    second: [],
  };
  rules[Op.ATAN2] = {
    value: Math.atan2,
    first: [(a, _, b) => overSquares(b, a, b), (a, _, b) => overSquares(-a, a, b)],
    second: [
      (a, _, b) => -2 * overSquares(a, a, b) * overSquares(b, a, b),
      (a, _, b) => overSquares(a - b, a, b) * overSquares(a + b, a, b),
      (a, _, b) => 2 * overSquares(a, a, b) * overSquares(b, a, b),
    ],
  };
  for (const [i, [value, slope, bend]] of ELEMENTARY.entries())
    rules[Op.EXP + i] = { value, first: [slope], second: [bend] };
  return rules;
}

/** The rule of each smooth operation that has at most two operands. */
export const RULES: readonly Rule[] = /* @__PURE__ */ tabulate();
