// The check from values alone. If a feasible point is a local minimum of the augmented Lagrangian
// (Rockafellar 1973, J. Optim. Theory Appl. 12, 555), no feasible point nearby is lower, since that function
// equals the objective there and nowhere exceeds it on the feasible set. So core's check is run on it.
import { type Context, derivedContext, type Report, type Routine, verify } from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import { type Linearization, largest, type Point } from '../point.js';

// The multipliers come from first derivatives, so the Lagrangian's minimum is known no better than this.
const FINEST_TOLERANCE = 1e-10;
// A miss by a constraint's scale costs this many heights: enough to outweigh any usual curvature across it.
const FIRST_PENALTY = 1e3;

function* meritAt(evaluation: Routine<Point>, merit: (point: Point) => number): Routine<number> {
  return merit(yield* evaluation);
}

/** Tests whether `at` is a minimum of the augmented Lagrangian, for the present multipliers. */
export function* verifyAugmented(
  context: Context,
  round: number,
  constraints: Constraints,
  at: Linearization,
): Routine<Report> {
  const { multipliers } = constraints;
  const fall = Math.abs(context.startValue - at.value);
  const steepest = largest(at.gradient, constraints.sizes(context, at.x));
  const height = steepest + Math.min(Math.abs(at.value), fall) + 1e-8 * fall || 1;
  const met = at.c.map((value, i) => (Math.abs(value) <= constraints.slack[i] ? 0 : value));
  const penalties = constraints.scale.map(
    (scale) => (FIRST_PENALTY * 10 ** round * (height + Math.min(fall, 1e6 * height))) / scale ** 2,
  );

  // Adding the height makes the check's relative tolerance a share of it.
  const merit = ({ value, c }: Point): number =>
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
    value: (x, difference) => meritAt(constraints.evaluate(context, x, difference), merit),
    known: { x: at.x, value: merit(at) },
    startValue: 2 * height,
    tolerance: Math.max(context.tolerance, FINEST_TOLERANCE),
  });
  const { verdict, kind, runaways } = yield* verify(lagrangian, round);
  const resumeFrom = verdict === 'lower' ? lagrangian.best.x : undefined;
  return { verdict: context.best.violation > 0 ? 'unclear' : verdict, kind, at, resumeFrom, runaways };
}
