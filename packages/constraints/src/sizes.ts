// How the constraints respond to each parameter, for core's measuring of the sizes.
import { type ConstraintResponse, type Context, zeros } from '@optx/core/toolkit';
import type { Constraints } from './constraints.js';
import type { Linearization } from './point.js';

/** The response of the constraints around `at`, each in units of its own scale. */
export function responseOf(
  context: Context,
  constraints: Constraints,
  at: Linearization,
): ConstraintResponse {
  const { starts, rows } = at.jacobian.structure;
  const { values } = at.jacobian;
  return {
    at,
    slopes() {
      constraints.rescale(context, at, at.jacobian);
      const slopes = zeros(context.n);
      for (let j = 0; j < context.n; j++)
        for (let k = starts[j]; k < starts[j + 1]; k++)
          slopes[j] = Math.max(slopes[j], Math.abs(values[k]) / constraints.scale[rows[k]]);
      return slopes;
    },
    *evaluate(x) {
      const { value, c } = yield* constraints.evaluate(context, x, true);
      const change = c.reduce(
        (most, each, i) => Math.max(most, Math.abs(each - at.c[i]) / constraints.scale[i]),
        0,
      );
      return { value, change };
    },
  };
}
