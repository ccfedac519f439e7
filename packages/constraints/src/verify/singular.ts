// Where a binding constraint's gradient vanishes, branches of the feasible set may cross, as those of xy = 0 do at 0.
// Huge multipliers can then balance any slope, and the linearisation shows none of the branches.
import type { Context, Routine } from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import type { Linearization } from '../point.js';

// In sizes of the parameters.
const ASIDE = 1e-3;

/** If `at` is singular, a point beside it from which a solver can see the branches. It is offered once for each value. */
export function* findWayAround(
  context: Context,
  constraints: Constraints,
  at: Linearization,
): Routine<Float64Array | undefined> {
  const { blocks, multipliers, scale, singularValue } = constraints;
  const mayBind = blocks.some(({ offset, count }) =>
    multipliers.subarray(offset, offset + count).some(Boolean),
  );
  if (!mayBind || context.negligible(ASIDE * (singularValue - at.value), at.value)) return undefined;
  const { x, value, c } = yield* constraints.evaluate(context, constraints.near(context, at.x, ASIDE), true);
  // This short step has changed a constraint by more than its slopes would over the whole sizes.
  const isSingular = multipliers.some((each, i) => each !== 0 && Math.abs(c[i] - at.c[i]) > scale[i]);
  if (!isSingular || value === Infinity) return undefined;
  constraints.singularValue = at.value;
  return x;
}
