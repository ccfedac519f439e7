// Third derivatives. They stand apart from tape/rules.ts so that only a bundle that uses them holds them.
import type { Graph } from '../tape/compile.js';
import * as Op from '../tape/operations.js';
import { ELEMENTARY, type Formula } from '../tape/rules.js';

const { times } = Op;

const arcsine: Formula = (x) => (1 + 2 * x * x) / ((1 - x) * (1 + x)) ** 2.5;

/** The real and the imaginary part of 2 / (b + ia)³, from which all those of atan2(a, b) follow. */
const realPart: Formula = (a, y, b) => (2 * Math.cos(3 * y)) / Math.hypot(a, b) ** 3;
const imaginaryPart: Formula = (a, y, b) => (-2 * Math.sin(3 * y)) / Math.hypot(a, b) ** 3;

/** Each list is as in a rule: formula i differentiates i times by b. */
function tabulate(): (Formula | undefined)[][] {
  const elementary = new Map<unknown, Formula>([
    [Math.exp, (_, y) => y],
    [Math.log, (x) => 2 / (x * x * x)],
    [Math.sqrt, (x, y) => 0.375 / (x * x * y)],
    [Math.log1p, (x) => 2 / ((1 + x) * (1 + x) * (1 + x))],
    [Math.tanh, (x, y) => (6 * y * y - 2) / Math.cosh(x) ** 2],
    [Math.cbrt, (x, y) => 10 / (27 * x * x * y * y)],
    [Math.expm1, (x) => Math.exp(x)],
    [Math.log2, (x) => (2 * Math.LOG2E) / (x * x * x)],
    [Math.log10, (x) => (2 * Math.LOG10E) / (x * x * x)],
    [Math.sin, (x) => -Math.cos(x)],
    [Math.cos, (x) => Math.sin(x)],
    [Math.tan, (_, y) => (2 + 6 * y * y) * (1 + y * y)],
    [Math.asin, arcsine],
    [Math.acos, (x, y, b) => -arcsine(x, y, b)],
    [Math.atan, (x) => (6 * x * x - 2) / (1 + x * x) ** 3],
    [Math.sinh, (x) => Math.cosh(x)],
    [Math.cosh, (x) => Math.sinh(x)],
    [Math.asinh, (x) => (2 * x * x - 1) / Math.hypot(1, x) ** 5],
    [Math.acosh, (x) => (2 * x * x + 1) / ((x - 1) * (x + 1)) ** 2.5],
    [Math.atanh, (x) => (2 + 6 * x * x) / ((1 - x) * (1 + x)) ** 3],
    [Math.fround, () => 0],
  ]);
  const table: (Formula | undefined)[][] = [];
  table[Op.MULTIPLY] = table[Op.SQUARE] = [];
  table[Op.DIVIDE] = [undefined, undefined, (_, __, b) => 2 / b / b / b, (_, y, b) => (-6 * y) / b / b / b];
  table[Op.POWER] = [
    (a, _, b) => times(b * (b - 1) * (b - 2), a ** (b - 3)),
    (a, _, b) => times(a ** (b - 2), 2 * b - 1 + b * (b - 1) * Math.log(a)),
    (a, _, b) => times(a ** (b - 1), Math.log(a) * (2 + b * Math.log(a))),
    (a, y) => times(y, Math.log(a) ** 3),
  ];
  table[Op.ATAN2] = [
    (a, y, b) => -realPart(a, y, b),
    (a, y, b) => -imaginaryPart(a, y, b),
    realPart,
    imaginaryPart,
  ];
  for (const [i, [value]] of ELEMENTARY.entries()) table[Op.EXP + i] = [elementary.get(value)];
  return table;
}

const THIRD = /* @__PURE__ */ tabulate();

/** The third derivative of slot k by the operands on its edges p, q and r. A call must be of a primitive. */
export function thirdDerivative(graph: Graph, k: number, p: number, q: number, r: number): number {
  const { op, start, operand, partial, value } = graph;
  const a = value[operand[start[k]]];
  if (op[k] === Op.CALL) return ((graph.calls.get(k) as Op.Call).primitive as Op.Primitive).derivative(a, 3);
  if (op[k] === Op.HYPOT) {
    const paired = (p === q ? partial[r] : 0) + (p === r ? partial[q] : 0) + (q === r ? partial[p] : 0);
    return (3 * partial[p] * partial[q] * partial[r] - paired) / value[k] / value[k];
  }
  const formula = THIRD[op[k]][p + q + r - 3 * start[k]];
  return formula ? formula(a, value[k], value[operand[start[k + 1] - 1]]) : 0;
}
