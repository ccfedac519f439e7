// With the standard coefficients a simplex can flatten, in a valley or against a bound, and then
// shrink to a point that is no minimum: McKinnon (1998), SIAM J. Optim. 9, 148.
import {
  axialSimplex,
  type Context,
  type Outcome,
  type Routine,
  type SimplexCoefficients,
  type Vertex,
} from '@optx/core/toolkit';
import { type Space, type StopTest, search } from './engine.js';
import { resumedShare } from './first-simplex.js';
import { edgesOf, thickness } from './shape.js';

// A simplex that fits a minimum's contours is this thin only at a condition number of a million.
const FLAT = 1e-3;
/** In sizes: enough to get clear of a collapse, without throwing away the way already made. */
export const RESTART_STEP = 1e-2;
// A step of more than this share of the box's width would be clipped at the next move.
const WIDEST_STEP = 0.25;

/** Whether a search from `start` made progress, by the standard of `test`, but ended too flat to be believed. */
export function endedFlat(space: Space, start: Vertex, simplex: Vertex[], test: StopTest): boolean {
  const [answer] = simplex;
  return !test([answer, start]) && thickness(edgesOf(simplex, (i) => space.size(answer.x, i))) < FLAT;
}

/** Searches from an axial simplex of `firstStep` sizes, and again after each that made progress but ended flat. */
export function* searchWithRestarts(
  context: Context,
  first: Vertex,
  firstStep: number,
  coefficients: SimplexCoefficients,
  test: StopTest,
): Routine<Outcome> {
  let start = first;
  for (let share = firstStep * resumedShare(context, first.x); ; share = RESTART_STEP) {
    const step = (i: number) =>
      Math.min(share * context.size(start.x, i), WIDEST_STEP * (context.upper[i] - context.lower[i]));
    const simplex = yield* axialSimplex(context, start.x, start.value, step);
    const outcome = yield* search(context, simplex, coefficients, test);
    if (outcome.reason === 'target' || !endedFlat(context, start, simplex, test)) return outcome;
    [start] = simplex;
  }
}
