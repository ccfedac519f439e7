// Runs a graph at a new point, which gives each slot its value and each edge its partial derivative. The values
// have the very bits of the function's own.
import { type Graph, isConstant, operandsOf } from './compile.js';
import * as Op from './operations.js';
import { RULES } from './rules.js';

/** Whether the slope of y by a huge operand has been lost. The rest of the function may scale it up again. */
const hasUnderflowed = (slope: number, y: number, operand: number): boolean =>
  Math.abs(slope) < 1e-300 && y !== 0 && Math.abs(operand) > 1e20;

/** The operations that are too rare or too slow to gain from a place in the main loop. */
function replayRare(graph: Graph, k: number, replay: Op.Replay): void {
  const { op, start, operand, partial, value } = graph;
  const p = start[k];
  const count = start[k + 1] - p;
  if (op[k] === Op.CALL) {
    value[k] = (graph.calls.get(k) as Op.Call).run(operandsOf(graph, k), partial, p, replay);
    return;
  }
  const a = value[operand[p]];
  const b = count > 1 ? value[operand[p + 1]] : 0;
  if (op[k] === Op.HYPOT) {
    const y = count === 2 ? Math.hypot(a, b) : Math.hypot(...operandsOf(graph, k));
    value[k] = y;
    for (let q = p; q < p + count; q++) partial[q] = y === 0 ? 0 : value[operand[q]] / y;
    if (y === 0) replay.isSingular = true;
    return;
  }
  const rule = RULES[op[k]];
  const y = rule.value(a, b);
  value[k] = y;
  for (let i = 0; i < count; i++) {
    const isNeeded = !isConstant(graph, operand[p + i]);
    const slope = isNeeded ? rule.first[i](a, y, b) : 0;
    partial[p + i] = slope;
    if (!Number.isFinite(slope) && Number.isFinite(y)) replay.isSingular = true;
    if (isNeeded && hasUnderflowed(slope, y, a) && op[k] === Op.POWER) replay.underflows.push(k);
  }
}

/** Replays the slots from `from` up to `to`. The commonest rules of rules.ts are written out here, for speed. */
export function replaySlots(graph: Graph, from: number, to: number, replay: Op.Replay): void {
  const { op, start, operand, partial, value, condition } = graph;
  const keepsSides = replay.mode === 'sides';
  for (let k = from; k < to; k++) {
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
        if (hasUnderflowed(partial[p + 1], y, b)) replay.underflows.push(k);
        break;
      }
      case 8 satisfies typeof Op.SQUARE:
        value[k] = a * a;
        partial[p] = 2 * a;
        break;
      case 12 satisfies typeof Op.ABS:
        value[k] = Math.abs(a);
        if (a === 0) replay.isTied = true;
        if (a !== 0 || !keepsSides) partial[p] = Math.sign(a);
        break;
      case 13 satisfies typeof Op.MAX:
      case 14 satisfies typeof Op.MIN: {
        const b = value[operand[p + 1]];
        value[k] = op[k] === Op.MAX ? Math.max(a, b) : Math.min(a, b);
        if (a === b) replay.isTied = true;
        if (a === b && keepsSides) break;
        partial[p] = value[k] === a ? 1 : 0;
        partial[p + 1] = 1 - partial[p];
        break;
      }
      case 15 satisfies typeof Op.LESS:
      case 16 satisfies typeof Op.AT_MOST:
      case 17 satisfies typeof Op.EQUAL: {
        const b = value[operand[p + 1]];
        if (a === b) replay.isTied = true;
        if (a !== b) value[k] = a < b && op[k] !== Op.EQUAL ? 1 : 0;
        else if (!keepsSides) value[k] = op[k] === Op.LESS ? 0 : 1;
        replay.noteOutcomes(value[k]);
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
        if (a === 0) replay.isSingular = true;
        break;
      default:
        replayRare(graph, k, replay);
    }
  }
}

/** Whether every branch has gone as in the recording. */
export function guardsHold({ guards, value }: Graph): boolean {
  for (let i = 0; i < guards.length; i++)
    if (guards[i] < 0 ? value[~guards[i]] !== 0 : value[guards[i]] !== 1) return false;
  return true;
}

// A tie among the data is no kink in the function, so nobody reads this.
const UNHEEDED = /* @__PURE__ */ new Op.Replay('exact');

/** Computes what follows from the data in their slots. */
export function replayData(graph: Graph): void {
  replaySlots(graph, graph.first, graph.active, UNHEEDED);
  UNHEEDED.underflows.length = 0;
}

/** Whether a slope that has underflowed would have shown in the derivative, given the adjoints. */
export function hasLostSlope(graph: Graph, { underflows }: Op.Replay, adjoint: Float64Array): boolean {
  return underflows.some((k) => matters(graph, k, adjoint));
}

/** Whether slot k contributes more than rounding to the outputs. */
export function matters({ value, outputs }: Graph, k: number, adjoint: Float64Array): boolean {
  const total = outputs.reduce((sum, slot) => sum + Math.abs(adjoint[slot] * value[slot]), 0);
  return Math.abs(adjoint[k] * value[k]) > Number.EPSILON * total;
}
