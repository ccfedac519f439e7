// Runs a graph at a new point, which gives each slot its value and each edge its partial derivative.
import type { Graph } from './compile.js';
import { opaqueSlope } from './opaque.js';
import * as Op from './operations.js';

/** What a replay met on its way. */
export interface Replay {
  /** Whether every branch went as in the recording. If not, the values mean nothing. */
  holds: boolean;
  /** Whether the point lies on the border between two branches, or on a kink of abs, min or max. */
  isTied: boolean;
  /** Whether some operation has a finite value but no finite slope, as sqrt has at 0. */
  isSingular: boolean;
}

/** The values of the operands of slot k. */
export function operandsOf({ start, operand, value }: Graph, k: number): number[] {
  const values: number[] = [];
  for (let p = start[k]; p < start[k + 1]; p++) values.push(value[operand[p]]);
  return values;
}

/** Whether a slot holds a constant. */
export const isConstant = ({ inputs, first }: Graph, slot: number): boolean => slot >= inputs && slot < first;

/** The operations that are too rare or too slow to gain from a place in the main loop. Returns `isSingular`. */
function replayRare(graph: Graph, k: number): boolean {
  const { op, start, operand, partial, value } = graph;
  const p = start[k];
  const count = start[k + 1] - p;
  const a = value[operand[p]];
  const b = count > 1 ? value[operand[p + 1]] : 0;
  switch (op[k]) {
    case Op.POWER: {
      const y = a ** b;
      value[k] = y;
      partial[p] = Math.abs(y) > 1e-290 && Math.abs(y) < 1e290 ? (b * y) / a : Op.times(b, a ** (b - 1));
      partial[p + 1] = isConstant(graph, operand[p + 1]) ? 0 : Op.times(y, Math.log(a));
      return a === 0 && b < 1 && !isConstant(graph, operand[p]);
    }
    case Op.REMAINDER:
      value[k] = a % b;
      partial[p] = 1;
      partial[p + 1] = -Math.round((a - value[k]) / b);
      return false;
    case Op.ATAN2:
      value[k] = Math.atan2(a, b);
      partial[p] = b / (a * a + b * b);
      partial[p + 1] = -a / (a * a + b * b);
      return a === 0 && b === 0;
    case Op.HYPOT: {
      const y = count === 2 ? Math.hypot(a, b) : Math.hypot(...operandsOf(graph, k));
      value[k] = y;
      for (let q = p; q < p + count; q++) partial[q] = y === 0 ? 0 : value[operand[q]] / y;
      return y === 0;
    }
    case Op.OPAQUE: {
      const fn = graph.opaque.get(k) as Op.Opaque;
      const args = operandsOf(graph, k);
      value[k] = fn(args);
      for (let i = 0; i < count; i++) partial[p + i] = opaqueSlope(fn, args, value[k], i);
      return false;
    }
    default: {
      const rule = Op.ELEMENTARY[op[k] - Op.EXP];
      value[k] = rule[0](a);
      partial[p] = rule[1](a, value[k]);
      return Math.abs(partial[p]) === Infinity && Number.isFinite(value[k]);
    }
  }
}

/** With `keepsSides`, each tie goes the way that it went in the last replay. */
export function replay(graph: Graph, x: Float64Array, keepsSides = false): Replay {
  const { first, size, op, start, operand, partial, value, condition, guards } = graph;
  let isTied = false;
  let isSingular = false;
  for (let i = 0; i < x.length; i++) value[i] = x[i];
  for (let k = first; k < size; k++) {
    const p = start[k];
    const a = value[operand[p]];
    // The cases are literals, since only those become a jump table.
    switch (op[k]) {
      case 5 satisfies typeof Op.SUM: {
        let sum = partial[p] * a;
        for (let q = p + 1, end = start[k + 1]; q < end; q++) sum += partial[q] * value[operand[q]];
        value[k] = sum;
        break;
      }
      case 6 satisfies typeof Op.MULTIPLY: {
        const b = value[operand[p + 1]];
        value[k] = a * b;
        partial[p] = b;
        partial[p + 1] = a;
        break;
      }
      case 7 satisfies typeof Op.DIVIDE: {
        const b = value[operand[p + 1]];
        const y = a / b;
        value[k] = y;
        partial[p] = 1 / b;
        partial[p + 1] = -y / b;
        break;
      }
      case 8 satisfies typeof Op.SQUARE:
        value[k] = a * a;
        partial[p] = 2 * a;
        break;
      case 12 satisfies typeof Op.ABS:
        value[k] = Math.abs(a);
        if (a === 0) isTied = true;
        if (a !== 0 || !keepsSides) partial[p] = Math.sign(a);
        break;
      case 13 satisfies typeof Op.MAX:
      case 14 satisfies typeof Op.MIN: {
        const b = value[operand[p + 1]];
        value[k] = op[k] === Op.MAX ? Math.max(a, b) : Math.min(a, b);
        if (a === b) isTied = true;
        if (a === b && keepsSides) break;
        partial[p] = value[k] === a ? 1 : 0;
        partial[p + 1] = 1 - partial[p];
        break;
      }
      case 15 satisfies typeof Op.LESS:
      case 16 satisfies typeof Op.AT_MOST:
      case 17 satisfies typeof Op.EQUAL: {
        const b = value[operand[p + 1]];
        if (a === b) isTied = true;
        if (a !== b) value[k] = a < b && op[k] !== Op.EQUAL ? 1 : 0;
        else if (!keepsSides) value[k] = op[k] === Op.LESS ? 0 : 1;
        break;
      }
      case 18 satisfies typeof Op.SELECT: {
        const holds = value[condition[k]];
        value[k] = holds ? a : value[operand[p + 1]];
        partial[p] = holds;
        partial[p + 1] = 1 - holds;
        break;
      }
      case 21 satisfies typeof Op.EXP:
        value[k] = partial[p] = Math.exp(a);
        break;
      case 22 satisfies typeof Op.LOG:
        value[k] = Math.log(a);
        partial[p] = 1 / a;
        break;
      case 23 satisfies typeof Op.SQRT:
        value[k] = Math.sqrt(a);
        partial[p] = 0.5 / value[k];
        if (a === 0) isSingular = true;
        break;
      default:
        if (replayRare(graph, k)) isSingular = true;
    }
  }
  let holds = true;
  for (let i = 0; holds && i < guards.length; i++)
    holds = guards[i] < 0 ? value[~guards[i]] === 0 : value[guards[i]] === 1;
  return { holds, isTied, isSingular };
}
