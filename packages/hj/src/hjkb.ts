// Hooke and Jeeves's search with steps that halve, as in Kelley (1999), Iterative Methods for Optimization,
// chapter 8, and with the axes in a random order, as in R's dfoptim. Here that order is seeded.
import { type Method, nonNegative, randomStream, shuffle } from '@optx/core/toolkit';
import { PATIENCE, patternSearch } from './pattern-search.js';

/** The controls of {@link hjkb}. */
export interface HjkbControl {
  /** Stop when nothing helps and no step is longer than this. Default 0: go on until the value has settled. */
  tol: number;
}

export const hjkbMethod: Method<HjkbControl> = {
  name: 'hjkb',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  patience: PATIENCE,
  controls: { tol: /* @__PURE__ */ nonNegative(0) },
  solve(context, x, value, { tol }) {
    const random = randomStream(context.problem.control.seed);
    return patternSearch(context, x, value, {
      reduction: 0.5,
      leastStep: tol,
      reorder: (order) => shuffle(order, random),
    });
  },
};
