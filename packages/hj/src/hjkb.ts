// Hooke and Jeeves's search with steps that halve, as in Kelley (1999), Iterative Methods for Optimization,
// chapter 8, and with the axes in a random order, as in R's dfoptim. Here that order is seeded.
import type { Solver } from '@optx/core';
import { defineSolver, nonNegative, randomStream, shuffle } from '@optx/core/kit';
import { PATIENCE, patternSearch } from './pattern-search.js';

/** The controls of {@link hjkb}. */
export interface HjkbControl {
  /** Stop when nothing helps and no step is longer than this. Default 0: go on until the value has settled. */
  tol: number;
}

/** Hooke and Jeeves's pattern search with halving steps and a random order of the axes, set by `control.seed`. */
export const hjkb: Solver<HjkbControl> = /* @__PURE__ */ defineSolver<HjkbControl>({
  name: 'hjkb',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  patience: PATIENCE,
  controls: { tol: /* @__PURE__ */ nonNegative(0) },
  solve(task, x, value, { tol }) {
    const random = randomStream(task.problem.control.seed);
    return patternSearch(task, x, value, {
      reduction: 0.5,
      leastStep: tol,
      reorder: (order) => shuffle(order, random),
    });
  },
});
