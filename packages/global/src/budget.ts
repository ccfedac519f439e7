import type { Context } from '@optx/core/toolkit';

const CALLS_PER_PARAMETER = 2000;
// The check takes about n²/2 + 6n calls, and may have to be repeated. It never gets more than this share.
const LARGEST_RESERVE = 0.25;

/** Factors on core's default limits, which leave the whole default budget to the search. */
export const PATIENCE = { maxit: 1000, maxfeval: 30 };

/** The count of calls at which to stop looking for other minima. Of `maxfeval` it leaves enough to finish one. */
export function searchBudget({ n, problem }: Context): number {
  const { maxfeval = Infinity } = problem.control;
  if (maxfeval === Infinity) return CALLS_PER_PARAMETER * n;
  return maxfeval - Math.min(LARGEST_RESERVE * maxfeval, 100 + 30 * n + n * n);
}
