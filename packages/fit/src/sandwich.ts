// The sandwich covariance, which holds when the model of the errors is wrong: White (1982), Econometrica 50, 1.
import { dot } from '@optx/core/toolkit';
import type { Poll } from './budget.js';
import { combine, tabulate, type Uncertainty } from './covariance.js';

/** `bread` is the inverse information, and `scores` has, for each interior parameter, each observation's slope. */
export function sandwich(bread: Uncertainty, scores: Float64Array[], poll: Poll): Uncertainty {
  const { moves = [] } = bread;
  // Summing along the independent moves keeps the digits that nearly parallel scores would cancel.
  const along = moves.map((move) => combine(scores, move, poll));
  const influenceOn = (j: number): Float64Array => {
    const weights = moves.length
      ? moves.map((move) => move[j])
      : scores.map((_, k) => bread.covariance(j, k));
    return combine(moves.length ? along : scores, weights, poll);
  };
  const influences = scores.map((_, j) => influenceOn(j));
  const n = scores.length;
  const matrix = tabulate(n, (j, k) => dot(influences[j], influences[k]), poll);
  return { ...bread, moves: undefined, covariance: (j, k) => matrix[j * n + k] };
}
