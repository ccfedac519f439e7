// The sandwich covariance, which holds when the model of the errors is wrong: White (1982), Econometrica 50, 1.
import { dot } from '@optx/core/toolkit';
import { combine, type Uncertainty } from './covariance.js';

/** `bread` is the inverse information, and `scores` has, for each interior parameter, each observation's slope. */
export function sandwich(bread: Uncertainty, scores: Float64Array[]): Uncertainty {
  const { moves } = bread;
  // Summing along the independent moves keeps the digits that nearly parallel scores would cancel.
  const along = moves?.map((move) => combine(scores, move));
  // Each observation's influence on each parameter.
  const influences = scores.map((_, j) =>
    moves && along?.length
      ? combine(
          along,
          moves.map((move) => move[j]),
        )
      : combine(
          scores,
          scores.map((_, k) => bread.covariance(j, k)),
        ),
  );
  return { ...bread, moves: undefined, covariance: (j, k) => dot(influences[j], influences[k]) };
}
