// Second derivatives. The Hessian is a sum over the nonlinear operations: the adjoint of each, times its second
// derivative by two operands, times the outer product of their gradients (Griewank and Walther 2008, ch. 7).
import { type Graph, isConstant, operandsOf } from './compile.js';
import { planRows, type RowPlan, sweepRows } from './jacobian.js';
import * as Op from './operations.js';
import { matters } from './replay.js';
import { type Formula, RULES } from './rules.js';
import { sweepBack, sweepForward } from './sweeps.js';
import { type Entries, EntryList } from './triplets.js';

const { times } = Op;

/** Whether an operation can have a second derivative by its operands i and j. */
const isCurved = (op: number, i: number, j: number): boolean =>
  op === Op.HYPOT || op === Op.CALL || !!RULES[op].second[i + j];

const isPiecewiseLinear = (op: number): boolean => op === Op.SUM || (op >= Op.ABS && op <= Op.SELECT);

/** The terms of the sum: term t belongs to `slot[t]`, and its operands are on the edges `left[t]` and `right[t]`. */
export interface Terms {
  slot: number[];
  left: number[];
  right: number[];
}

/** The terms of a graph's Hessian. */
export function termsOf(graph: Graph): Terms {
  const { active, size, op, start, operand } = graph;
  const terms: Terms = { slot: [], left: [], right: [] };
  for (let k = active; k < size; k++) {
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

/** Whether a term's weight has left the range of numbers, although the term itself may well be of ordinary size. */
const isOutOfRange = (weight: number, a: number, b: number): boolean =>
  Number.isFinite(weight) ? Math.abs(weight) < 1e-300 && Math.abs(a * b) > 1e100 : a !== 0 && b !== 0;

/** The weight of each term, given the adjoints. It is NaN where it cannot be held as a number. */
export function weighTerms(
  graph: Graph,
  { slot, left, right }: Terms,
  adjoint: Float64Array,
  weights: Float64Array = new Float64Array(slot.length),
): Float64Array {
  const { op, start, operand, partial, value } = graph;
  let args: number[] = [];
  for (let t = 0; t < slot.length; t++) {
    const k = slot[t];
    weights[t] = 0;
    if (adjoint[k] === 0) continue;
    const p = start[k];
    const i = left[t] - p;
    const j = right[t] - p;
    let bend: number;
    if (op[k] === Op.CALL) {
      if (k !== slot[t - 1]) args = operandsOf(graph, k);
      bend = (graph.calls.get(k) as Op.Call).bend(args, i, j);
    } else if (op[k] === Op.HYPOT) bend = ((i === j ? 1 : 0) - partial[p + i] * partial[p + j]) / value[k];
    else {
      const formula = RULES[op[k]].second[i + j] as Formula;
      bend = formula(value[operand[p]], value[k], value[operand[start[k + 1] - 1]]);
    }
    weights[t] = times(adjoint[k], bend);
    const isLost =
      op[k] !== Op.CALL && isOutOfRange(weights[t], value[operand[left[t]]], value[operand[right[t]]]);
    if (isLost && matters(graph, k, adjoint)) weights[t] = NaN;
  }
  return weights;
}

/** The Hessian times `vector`, by a forward sweep and a reverse one. It lies in `adjoint`, and `tangent` is scratch. */
export function multiply(
  graph: Graph,
  { left, right }: Terms,
  weights: Float64Array,
  vector: ArrayLike<number>,
  [tangent, adjoint]: Float64Array[],
): Float64Array {
  const { inputs, operand } = graph;
  sweepForward(graph, vector, tangent);
  adjoint.fill(0);
  for (let t = 0; t < weights.length; t++)
    adjoint[operand[left[t]]] += times(weights[t], tangent[operand[right[t]]]);
  return sweepBack(graph, adjoint).subarray(0, inputs);
}

/** How to sum the outer products, a row of the Hessian at a time. */
export interface OuterPlan {
  /** The gradients of the terms' operands, and the row of each such slot among them. */
  gradients: RowPlan;
  rowOf: Int32Array;
  /** For each input, pairs of a term and the entry for that input in the gradient of its left operand. */
  meetings: number[][];
  /** The Hessian's entries, row by row. */
  pattern: Pick<Entries, 'rows' | 'columns'>;
}

// A product costs about this many passes over the edges, and less on the kernels.
const PRODUCT_COST = 4;
const KERNEL_PRODUCT_COST = 0.5;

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
  if (work > (graph.kernels ? KERNEL_PRODUCT_COST : PRODUCT_COST) * inputs * (operand.length + size))
    return undefined;
  const meetings = Array.from({ length: inputs }, (): number[] => []);
  left.forEach((p, t) => {
    const row = rowOf[operand[p]];
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++) meetings[columns[at]].push(t, at);
  });
  const pattern = new EntryList();
  const seenBy = new Int32Array(inputs).fill(-1);
  for (const [i, pairs] of meetings.entries()) {
    for (let pair = 0; pair < pairs.length; pair += 2) {
      const row = rowOf[operand[right[pairs[pair]]]];
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++) {
        if (seenBy[columns[at]] !== i) pattern.add(i, columns[at], 0);
        seenBy[columns[at]] = i;
      }
    }
  }
  const { rows, columns: entries } = pattern.finish();
  return { gradients, rowOf, meetings, pattern: { rows, columns: entries } };
}

/** The Hessian, with both triangles. `adjoint` is scratch. */
export function sumOuterProducts(
  graph: Graph,
  { right }: Terms,
  weights: Float64Array,
  { gradients, rowOf, meetings, pattern }: OuterPlan,
  adjoint: Float64Array,
): Entries {
  const { rowStart, columns } = gradients;
  const slopes = sweepRows(graph, gradients, adjoint);
  const values = new Float64Array(pattern.rows.length);
  const sums = new Float64Array(graph.inputs);
  let entry = 0;
  for (const [i, pairs] of meetings.entries()) {
    for (let pair = 0; pair < pairs.length; pair += 2) {
      const factor = times(weights[pairs[pair]], slopes[pairs[pair + 1]]);
      if (factor === 0) continue;
      const row = rowOf[graph.operand[right[pairs[pair]]]];
      for (let at = rowStart[row], end = rowStart[row + 1]; at < end; at++)
        if (slopes[at] !== 0) sums[columns[at]] += factor * slopes[at];
    }
    for (; pattern.rows[entry] === i; entry++) {
      values[entry] = sums[pattern.columns[entry]];
      sums[pattern.columns[entry]] = 0;
    }
  }
  return { ...pattern, values };
}

/** Adds the lower triangle of the Hessian to a dense matrix whose rows are `width` apart. `adjoint` is scratch. */
export function addOuterProducts(
  graph: Graph,
  { left, right }: Terms,
  weights: Float64Array,
  { gradients, rowOf }: OuterPlan,
  adjoint: Float64Array,
  [dense, width]: [Float64Array, number],
): void {
  const { rowStart, columns } = gradients;
  const slopes = sweepRows(graph, gradients, adjoint);
  for (let t = 0; t < weights.length; t++) {
    const first = rowOf[graph.operand[left[t]]];
    const second = rowOf[graph.operand[right[t]]];
    for (let at = rowStart[first]; at < rowStart[first + 1]; at++) {
      const factor = times(weights[t], slopes[at]);
      if (factor === 0) continue;
      const i = columns[at];
      for (let next = rowStart[second], end = rowStart[second + 1]; next < end && columns[next] <= i; next++)
        dense[i * width + columns[next]] += factor * slopes[next];
    }
  }
}
