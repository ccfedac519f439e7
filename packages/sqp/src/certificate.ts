// The check of a constrained answer. If a feasible point is a local minimum of the augmented Lagrangian
// (Rockafellar 1973, J. Optim. Theory Appl. 12, 555), no feasible point nearby is lower, since that function
// equals the objective there and nowhere exceeds it on the feasible set. So core's check is run on it.
import {
  type Context,
  clone,
  derivedContext,
  type Report,
  type Routine,
  verify,
  zeros,
} from '@optx/core/toolkit';
import type { Constraints } from './constraints.js';
import { linearize } from './descent.js';
import { Metric, solveSubproblem, steepestChange } from './subproblem.js';

// The multipliers come from first derivatives, so the Lagrangian's minimum is known no better than this.
const FINEST_TOLERANCE = 1e-10;
// A miss by a constraint's scale costs this many heights: enough to outweigh any usual curvature across it.
const FIRST_PENALTY = 1e3;

function* meritAt(
  context: Context,
  constraints: Constraints,
  merit: (value: number, c: Float64Array) => number,
  x: Float64Array,
  difference: boolean,
): Routine<number> {
  const c = zeros(constraints.m);
  return merit(yield* constraints.evaluate(context, x, c, difference), c);
}

/** Tests whether the best point is a minimum under the constraints. */
export function* verifyConstrained(
  context: Context,
  round: number,
  constraints: Constraints,
): Routine<Report> {
  if (constraints.m === 0) return yield* verify(context, round);
  if (context.best.violation > 0) return { verdict: 'unclear', kind: 'none' };
  context.refineGradient();
  const at = yield* linearize(context, constraints, {
    x: clone(context.best.x),
    value: context.best.value,
    c: clone(constraints.atBest),
  });

  const fall = Math.abs(context.startValue - at.value);
  const height = steepestChange(context, at) + Math.min(Math.abs(at.value), fall) + 1e-8 * fall || 1;
  // With each constraint that holds taken as exactly met, the subproblem gives least-squares multipliers.
  const met = at.c.map((value, i) => (Math.abs(value) <= constraints.slack[i] ? 0 : value));
  const multipliers =
    solveSubproblem(context, constraints, new Metric(context, at.x, height), at, met)?.multipliers ??
    constraints.multipliers;
  constraints.multipliers = multipliers;
  const penalties = constraints.scale.map(
    (scale) => (FIRST_PENALTY * 10 ** round * (height + Math.min(fall, 1e6 * height))) / scale ** 2,
  );

  // Adding the height makes the check's relative tolerance a share of it.
  const merit = (value: number, c: Float64Array): number =>
    c.reduce(
      (sum, constraint, i) => {
        const offset = constraint - at.c[i] + met[i];
        const effective =
          i < constraints.equalities ? offset : Math.min(offset, multipliers[i] / penalties[i]);
        return sum + effective * ((penalties[i] * effective) / 2 - multipliers[i]);
      },
      value - at.value + height,
    );
  const lagrangian = derivedContext(context, {
    value: (x, difference) => meritAt(context, constraints, merit, x, difference),
    known: { x: at.x, value: merit(at.value, at.c) },
    startValue: 2 * height,
    tolerance: Math.max(context.tolerance, FINEST_TOLERANCE),
  });
  const { verdict, kind } = yield* verify(lagrangian, round);
  const resumeFrom = verdict === 'lower' ? lagrangian.best.x : undefined;
  return { verdict: context.best.violation > 0 ? 'unclear' : verdict, kind, at, resumeFrom };
}
