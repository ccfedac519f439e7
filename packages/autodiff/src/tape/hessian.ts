// Second derivatives. The Hessian is a sum over the nonlinear operations: the adjoint of each, times its second
// derivative by two operands, times the outer product of their gradients (Griewank and Walther 2008, ch. 7).
import type { Graph } from './compile.js';
import { planRows, type RowPlan, sweepRows } from './jacobian.js';
import { opaqueBend } from './opaque.js';
import * as Op from './operations.js';
import { isConstant, operandsOf } from './replay.js';
import { sweepBack, sweepForward } from './sweeps.js';
import { type Entries, EntryList } from './triplets.js';

const { times } = Op;

/** Whether an operation can have a second derivative by its operands i and j. */
function isCurved(op: number, i: number, j: number): boolean {
  if (op === Op.MULTIPLY) return i !== j;
  return op === Op.DIVIDE ? i + j > 0 : true;
}

const isPiecewiseLinear = (op: number): boolean =>
  op === Op.SUM || op === Op.REMAINDER || (op >= Op.ABS && op <= Op.SELECT);

/** The second derivative of slot k by its operands i and j. */
function bendOf(graph: Graph, k: number, i: number, j: number): number {
  const { op, start, operand, partial, value } = graph;
  const p = start[k];
  const y = value[k];
  const a = value[operand[p]];
  const b = p + 1 < start[k + 1] ? value[operand[p + 1]] : 0;
  switch (op[k]) {
    case Op.MULTIPLY:
      return 1;
    case Op.SQUARE:
      return 2;
    case Op.DIVIDE:
      return (i === j ? 2 * y : -1) / (b * b);
    case Op.POWER:
      if (i !== j) return times(a ** (b - 1), 1 + b * Math.log(a));
      return i ? times(y, Math.log(a) ** 2) : times(b * (b - 1), a ** (b - 2));
    case Op.ATAN2:
      return (i !== j ? a * a - b * b : (i ? 2 : -2) * a * b) / (a * a + b * b) ** 2;
    case Op.HYPOT:
      return ((i === j ? 1 : 0) - partial[p + i] * partial[p + j]) / y;
    case Op.OPAQUE:
      return opaqueBend(graph.opaque.get(k) as Op.Opaque, operandsOf(graph, k), y, i, j);
    default:
      return Op.ELEMENTARY[op[k] - Op.EXP][2](a, y);
  }
}

/** The terms of the sum: term t belongs to `slot[t]`, and its operands are on the edges `left[t]` and `right[t]`. */
export interface Terms {
  slot: number[];
  left: number[];
  right: number[];
}

/** The terms of a graph's Hessian. */
export function termsOf(graph: Graph): Terms {
  const { first, size, op, start, operand } = graph;
  const terms: Terms = { slot: [], left: [], right: [] };
  for (let k = first; k < size; k++) {
    if (isPiecewiseLinear(op[k])) continue;
    for (let p = start[k]; p < start[k + 1]; p++) {
      for (let q = start[k]; q < start[k + 1]; q++) {
        if (isConstant(graph, operand[p]) || isConstant(graph, operand[q])) continue;
        if (!isCurved(op[k], p - start[k], q - start[k])) continue;
        terms.slot.push(k);
        terms.left.push(p);
        terms.right.push(q);
      }
    }
  }
  return terms;
}

/** The weight of each term, given the adjoints. */
export function weighTerms(graph: Graph, { slot, left, right }: Terms, adjoint: Float64Array): Float64Array {
  const weights = new Float64Array(slot.length);
  for (let t = 0; t < slot.length; t++) {
    const k = slot[t];
    if (adjoint[k] !== 0)
      weights[t] = times(adjoint[k], bendOf(graph, k, left[t] - graph.start[k], right[t] - graph.start[k]));
  }
  return weights;
}

/** The Hessian times `vector`, by a forward sweep and a reverse one. `tangent` and `adjoint` are scratch. */
export function multiply(
  graph: Graph,
  { left, right }: Terms,
  weights: Float64Array,
  vector: ArrayLike<number>,
  [tangent, adjoint]: Float64Array[],
): Float64Array {
  const { inputs, first, operand } = graph;
  tangent.fill(0, 0, first).set(vector);
  sweepForward(graph, tangent);
  adjoint.fill(0);
  for (let t = 0; t < weights.length; t++)
    adjoint[operand[left[t]]] += times(weights[t], tangent[operand[right[t]]]);
  return sweepBack(graph, adjoint).slice(0, inputs);
}

/** How to sum the outer products, a row of the Hessian at a time. */
export interface OuterPlan {
  /** The gradients of the terms' operands, and the row of each such slot among them. */
  gradients: RowPlan;
  rowOf: Int32Array;
  /** For each input, pairs of a term and the entry for that input in the gradient of its left operand. */
  meetings: number[][];
}

// A product costs about this many passes over the edges.
const PRODUCT_COST = 4;

/** The plan for a sparse Hessian, unless a product for each column is cheaper. */
export function planOuterProducts(graph: Graph, { left, right }: Terms): OuterPlan | undefined {
  const { inputs, size, operand } = graph;
  const rowOf = new Int32Array(size).fill(-1);
  const slots: number[] = [];
  for (const p of left) if (rowOf[operand[p]] < 0) rowOf[operand[p]] = slots.push(operand[p]) - 1;
  const gradients = planRows(graph, slots);
  if (!gradients) return undefined;
  const { rowStart, columns } = gradients;
  const lengthAt = (p: number): number => rowStart[rowOf[operand[p]] + 1] - rowStart[rowOf[operand[p]]];
  const work = left.reduce((sum, p, t) => sum + lengthAt(p) * lengthAt(right[t]), 0);
  if (work > PRODUCT_COST * inputs * (operand.length + size)) return undefined;
  const meetings = Array.from({ length: inputs }, (): number[] => []);
  left.forEach((p, t) => {
    const row = rowOf[operand[p]];
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++) meetings[columns[at]].push(t, at);
  });
  return { gradients, rowOf, meetings };
}

/** The Hessian, with both triangles. `adjoint` is scratch. */
export function sumOuterProducts(
  graph: Graph,
  { right }: Terms,
  weights: Float64Array,
  { gradients, rowOf, meetings }: OuterPlan,
  adjoint: Float64Array,
): Entries {
  const { rowStart, columns } = gradients;
  const slopes = sweepRows(graph, gradients, adjoint);
  const hessian = new EntryList();
  const sums = new Float64Array(graph.inputs);
  const seenBy = new Int32Array(graph.inputs).fill(-1);
  meetings.forEach((pairs, i) => {
    const filled: number[] = [];
    for (let pair = 0; pair < pairs.length; pair += 2) {
      const factor = times(weights[pairs[pair]], slopes[pairs[pair + 1]]);
      const row = rowOf[graph.operand[right[pairs[pair]]]];
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++) {
        const j = columns[at];
        if (seenBy[j] !== i) filled.push(j);
        seenBy[j] = i;
        sums[j] += times(factor, slopes[at]);
      }
    }
    for (const j of filled) {
      hessian.add(i, j, sums[j]);
      sums[j] = 0;
    }
  });
  return hessian.finish();
}
