// Core's check under constraints. If a feasible point is a local minimum of the augmented Lagrangian
// (Rockafellar 1973, J. Optim. Theory Appl. 12, 555), no feasible point nearby is lower, since that function
// equals the objective there and nowhere exceeds it on the feasible set.
import {
  type Context,
  derivedContext,
  LARGEST_DENSE,
  type Report,
  type Routine,
  verify,
} from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import { type Linearization, lagrangianGradient, largest } from '../point.js';

// The multipliers come from first derivatives, so the Lagrangian's minimum is known no better than this.
const FINEST_TOLERANCE = 1e-10;
// A miss by a constraint's scale costs this many heights: enough to outweigh any usual curvature across it.
const FIRST_PENALTY = 1e3;

/** Whether no constraint holds the best point in place, so that the augmented Lagrangian is the objective there. */
export const isFree = ({ equalities, multipliers }: Constraints): boolean =>
  equalities === 0 && !multipliers.some(Boolean);

/** Tests whether `at` is a minimum of the augmented Lagrangian, for the present multipliers. */
export function* verifyAugmented(
  context: Context,
  round: number,
  constraints: Constraints,
  at: Linearization,
): Routine<Report> {
  const { multipliers } = constraints;
  const decrease = Math.abs(context.startValue - at.value);
  const steepest = largest(at.gradient, constraints.sizes(context, at.x));
  const height = steepest + Math.min(Math.abs(at.value), decrease) + 1e-8 * decrease || 1;
  const penalties = constraints.scale.map(
    (scale) => (FIRST_PENALTY * 10 ** round * (height + Math.min(decrease, 1e6 * height))) / scale ** 2,
  );
  // A constraint that holds to within its slack counts as met exactly.
  const shifts = at.c.map((value, i) => (Math.abs(value) <= constraints.slack[i] ? value : 0));
  const residual = (c: Float64Array, i: number): number =>
    Math.min(c[i] - shifts[i], i < constraints.equalities ? Infinity : multipliers[i] / penalties[i]);
  const penalty = (c: Float64Array): number =>
    multipliers.reduce(
      (sum, each, i) => sum + residual(c, i) * ((penalties[i] * residual(c, i)) / 2 - each),
      0,
    );
  // A free point is judged just as it would be without constraints. Elsewhere the tolerance is relative to the height.
  const free = isFree(constraints);
  const level = free ? at.value : height;

  function* value(x: Float64Array, difference: boolean): Routine<number> {
    const point = yield* constraints.evaluate(context, x, difference);
    return (free ? point.value : point.value - at.value + height) + penalty(point.c);
  }
  function* gradient(x: Float64Array, out: Float64Array): Routine<number> {
    const c = yield* constraints.valuesAt(context, x);
    const estimates = multipliers.map((each, i) => each - penalties[i] * residual(c, i));
    yield context.gradient(x, NaN, out);
    if (!estimates.some(Boolean)) return 0;
    out.set(
      lagrangianGradient({ gradient: out, jacobian: yield* constraints.jacobian(context, x, c) }, estimates),
    );
    return 0;
  }
  // A differenced Jacobian makes a poor Hessian, but in a large problem differences of values cost too much.
  const hasGradient =
    free || context.n > LARGEST_DENSE ? context.exactGradient : constraints.isExact(context);
  const lagrangian = derivedContext(context, {
    value,
    gradient: hasGradient ? gradient : undefined,
    known: { x: at.x, value: level + penalty(at.c) },
    startValue: level + (free ? decrease : height),
    tolerance: Math.max(context.tolerance, free ? 0 : FINEST_TOLERANCE),
  });
  const { verdict, kind, runaways } = yield* verify(lagrangian, round);
  return { verdict, kind, at, runaways, resumeFrom: verdict === 'lower' ? lagrangian.best.x : undefined };
}
