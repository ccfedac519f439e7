// The chain rule over a graph that has been replayed: Griewank and Walther (2008), Evaluating Derivatives, ch. 3.
import type { Graph } from './compile.js';
import { times } from './operations.js';

/** Hands the adjoint of slot k on to its operands. */
export function pullBack({ start, operand, partial }: Graph, adjoint: Float64Array, k: number): void {
  const weight = adjoint[k];
  if (weight === 0) return;
  const end = start[k + 1];
  if (Number.isFinite(weight))
    for (let p = start[k]; p < end; p++) adjoint[operand[p]] += weight * partial[p];
  else for (let p = start[k]; p < end; p++) adjoint[operand[p]] += times(weight, partial[p]);
}

/** Carries the adjoints back to the inputs. */
export function sweepBack(graph: Graph, adjoint: Float64Array): Float64Array {
  const { active, size, start, operand, partial, kernels } = graph;
  if (kernels?.adjoint === adjoint) {
    kernels.sweepBack(adjoint);
    return adjoint;
  }
  // The edges lie in one run, so the usual case needs no look-up but the next start.
  for (let k = size - 1, p = start[size] - 1; k >= active; k--) {
    const weight = adjoint[k];
    const from = start[k];
    if (weight !== 0 && Number.isFinite(weight))
      for (; p >= from; p--) adjoint[operand[p]] += weight * partial[p];
    else {
      if (weight !== 0) pullBack(graph, adjoint, k);
      p = from - 1;
    }
  }
  return adjoint;
}

/** Fills `adjoint` with the derivative of the outputs' weighted sum by each slot. The weights default to 1. */
export function adjointsOf(graph: Graph, adjoint: Float64Array, weights?: ArrayLike<number>): Float64Array {
  const { outputs } = graph;
  adjoint.fill(0);
  for (let i = 0; i < outputs.length; i++) adjoint[outputs[i]] += weights ? weights[i] : 1;
  return sweepBack(graph, adjoint);
}

/** Fills `tangent` with the derivative of each slot along a direction of the inputs. */
export function sweepForward(graph: Graph, direction: ArrayLike<number>, tangent: Float64Array): void {
  const { active, size, start, operand, partial, kernels } = graph;
  tangent.fill(0, 0, active).set(direction);
  if (kernels?.tangent === tangent) {
    kernels.sweepForward(tangent);
    return;
  }
  for (let k = active; k < size; k++) {
    const end = start[k + 1];
    let sum = 0;
    for (let p = start[k]; p < end; p++) sum += partial[p] * tangent[operand[p]];
    if (Number.isNaN(sum)) {
      sum = 0;
      for (let p = start[k]; p < end; p++) sum += times(partial[p], tangent[operand[p]]);
    }
    tangent[k] = sum;
  }
}
