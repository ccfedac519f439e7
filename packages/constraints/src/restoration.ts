// The search for a feasible point: Levenberg and Marquardt's method on the constraints that fail, with the affine
// scaling of Coleman and Li (1996), SIAM J. Optim. 6, 418, for the bounds and Nielsen's (1999) rule for the damping.
import { addScaled, type Context, clamp, dot, type Routine, same, zeros } from '@optx/core/toolkit';
import { multiply, multiplyTransposed } from '@optx/sparse';
import type { Constraints } from './constraints.js';
import { Face } from './face.js';
import { type Linearization, type Point, times } from './point.js';

const FIRST_DAMPING = 1e-3;
const MOST_DAMPING = 1e10;
// The search has ended at an infeasible point when so many steps have together gained less than this share.
const PATIENCE = 10;
const LEAST_GAIN = 0.01;

/** When to stop, and how near to go to the bounds. */
export interface RestorationGoal {
  /** Whether a point is good enough. */
  isMet(point: Point): boolean;
  /** The share of the way to a bound that one step may go. */
  reach: number;
}

/** Lessens the violation until the goal is met. Returns the last point, and whether it was. */
export function* restoreFeasibility(
  context: Context,
  constraints: Constraints,
  start: Linearization,
  { isMet, reach }: RestorationGoal,
): Routine<{ at: Linearization; isRestored: boolean }> {
  const { n, lower, upper } = context;
  const weights = constraints.scale.map((scale) => 1 / scale);
  const missesOf = (c: Float64Array): Float64Array =>
    c.map((each, i) => weights[i] * (i < constraints.equalities ? each : Math.min(each, 0)));
  const squaresOf = (c: Float64Array): number => missesOf(c).reduce((sum, miss) => sum + miss * miss, 0);
  const history: number[] = [];
  let at = start;
  for (let damping = FIRST_DAMPING; damping < MOST_DAMPING && !context.isInterrupted(); ) {
    const { x, c, jacobian } = at;
    const misses = missesOf(c);
    const squares = dot(misses, misses);
    if (squares === 0 || squares > (1 - LEAST_GAIN) * history[history.length - PATIENCE]) break;
    const slopes = multiplyTransposed(zeros(n), jacobian, times(misses, weights));
    const sizes = constraints
      .sizes(context, x)
      .map((size, j) => Math.sqrt(size * Math.min(size, slopes[j] > 0 ? x[j] - lower[j] : upper[j] - x[j])));
    const failing = weights.map((weight, i) => (i < constraints.equalities || c[i] < 0 ? weight : 0));
    const face = new Face(context, constraints, jacobian, sizes, failing, damping * Math.sqrt(squares));
    const step = face
      .correction(c)
      .map((move, j) => clamp(move, reach * (lower[j] - x[j]), reach * (upper[j] - x[j])));
    const promised =
      squares - squaresOf(addScaled(zeros(c.length), c, 1, multiply(zeros(c.length), jacobian, step)));
    const next = addScaled(step, x, 1, step);
    if (same(next, x)) break;
    const trial = promised > 0 ? yield* constraints.evaluate(context, next) : undefined;
    const ratio = trial && trial.value < Infinity ? (squares - squaresOf(trial.c)) / promised : 0;
    if (!trial || !(ratio > 1e-4)) {
      damping *= 8;
      continue;
    }
    damping *= Math.max(0.1, 1 - (2 * ratio - 1) ** 3);
    history.push(squares);
    at = yield* constraints.linearize(context, trial);
    yield context.iteration();
    if (isMet(at)) return { at, isRestored: true };
  }
  return { at, isRestored: false };
}
