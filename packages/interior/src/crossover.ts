// From the last interior point to one that meets its active bounds and constraints exactly.
import { Face, largest } from '@optx/constraints';
import { clone, type Routine } from '@optx/core/toolkit';
import type { BarrierProblem, Iterate } from './barrier.js';

// In units of w. A bound that is further away is not active, whatever its multiplier.
const FURTHEST = 1e-4;

/** Makes the best of these the answer: the point on the active set, or else `at` with its constraints restored. */
export function* crossOver(problem: BarrierProblem, at: Iterate): Routine {
  const { context, constraints, n, places, signs, slackOffset } = problem;
  const { point } = at;
  const multipliers = problem.multipliers(at.y);
  constraints.settle(context, point, multipliers);

  const x = clone(point.x);
  const sizes = constraints.sizes(context, x);
  const weights = constraints.scale.map((scale, i) => (i < constraints.equalities ? 1 / scale : 0));
  const steepest = Math.min(1, largest(at.gradient));
  places.forEach((j, k) => {
    // Each gap times its multiplier is μ, so for an active bound the gap is by far the smaller.
    if (at.gaps[k] > FURTHEST || at.gaps[k] * steepest > at.z[k]) return;
    if (j >= n) weights[j - slackOffset] = 1 / constraints.scale[j - slackOffset];
    else [x[j], sizes[j]] = [(signs[k] > 0 ? context.lower : context.upper)[j], 0];
  });
  const active = yield* new Face(context, constraints, point.jacobian, sizes, weights).restore(x);
  if (active) constraints.settle(context, active, multipliers);
  if (active || constraints.violationOf(point.c) === 0) return;

  weights.fill(0, constraints.equalities);
  const restored = yield* new Face(context, constraints, point.jacobian, sizes, weights).restore(point.x);
  if (restored) constraints.settle(context, restored, multipliers);
}
