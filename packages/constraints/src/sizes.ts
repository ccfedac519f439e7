// The sizes of the parameters under constraints: core measures them, and is told here how the constraints respond.
import { type Context, distrustTinyStart, measureSizes, type Routine, zeros } from '@optx/core/toolkit';
import { multiply } from '@optx/sparse';
import type { Constraints } from './constraints.js';
import type { Linearization } from './point.js';

// Of its violation: a constraint that changes by less over all the sizes cannot be met within them.
const OUT_OF_REACH = 1e-4;

/** Whether some constraint is violated by far more than the parameters can mend over their sizes. */
function isOutOfReach(
  context: Context,
  constraints: Constraints,
  { x, c, jacobian }: Linearization,
): boolean {
  const magnitudes = { ...jacobian, values: jacobian.values.map(Math.abs) };
  const reaches = multiply(zeros(c.length), magnitudes, constraints.sizes(context, x));
  return c.some(
    (each, i) => constraints.miss(each, i) > Math.max(reaches[i] / OUT_OF_REACH, constraints.slack[i]),
  );
}

/** Measures the sizes around a linearisation, and returns it as it is under them. */
export function* linearizeAtTrueSizes(
  context: Context,
  constraints: Constraints,
  first: Linearization,
): Routine<Linearization> {
  // At a start that is all but 0 the objective may be as tiny as the parameters, and so agree with their sizes.
  const isStranded = isOutOfReach(context, constraints, first);
  if (isStranded) distrustTinyStart(context);
  const at = yield* constraints.linearize(context, first, isStranded);
  const { starts, rows } = at.jacobian.structure;
  const { scale } = constraints;
  yield* measureSizes(context, {
    at,
    slopes() {
      constraints.rescale(context, at, at.jacobian);
      const slopes = zeros(context.n);
      for (let j = 0; j < context.n; j++)
        for (let k = starts[j]; k < starts[j + 1]; k++)
          slopes[j] = Math.max(slopes[j], Math.abs(at.jacobian.values[k]) / scale[rows[k]]);
      return slopes;
    },
    *evaluate(x) {
      const { value, c } = yield* constraints.evaluate(context, x, true);
      return {
        value,
        change: c.reduce((most, each, i) => Math.max(most, Math.abs(each - at.c[i]) / scale[i]), 0),
      };
    },
  });
  return yield* constraints.linearize(context, at, !!context.differences.lengths);
}
