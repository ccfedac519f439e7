// The last solve's Hessian, for the next. From values a new one takes n²/2 calls, and testing an old one 2n.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { principalAxes } from '../derivatives/axes.js';
import { BEND_CALLS, type Bend, differenceAim, measureBend } from '../derivatives/bend.js';
import { cacheOf } from '../derivatives/cache.js';
import { Line } from '../derivatives/line.js';
import { cholesky, solveLower, solveLowerTransposed } from '../linalg/cholesky.js';
import { randomStream } from '../math/random.js';
import { addScaled, clone, zeros } from '../math/vectors.js';
import { LARGEST_DENSE } from '../problem/controls.js';
import { FIRM_CURVATURE } from '../verify/thresholds.js';

// With fewer parameters a new Hessian costs no more than the test.
const FEWEST = 8;
// In sizes: a parameter this near a bound keeps its own axis.
const NEAR_BOUND = 1e-3;
// On axes of curvature 1, a saddle needs cross terms whose sum over random signs has a spread of 2 or more. So many
// such sums all but never have a root mean square below this.
const PROBES = 12;
const MOST_TWIST = 0.5;

/** The inverse of a positive definite matrix; nothing for any other. */
export function inverseOf(matrix: Float64Array, n: number): Float64Array | undefined {
  const lower = clone(matrix);
  if (n > LARGEST_DENSE || cholesky(lower, n) < n) return undefined;
  const inverse = zeros(n * n);
  for (let i = 0; i < n; i++) {
    const row = inverse.subarray(i * n, (i + 1) * n).fill(1, i, i + 1);
    solveLower(lower, row);
    solveLowerTransposed(lower, row);
  }
  return inverse;
}

function* bendInto(bends: Bend[], k: number, ...measure: Parameters<typeof measureBend>): Routine {
  bends[k] = yield* measureBend(...measure);
}

/** Sets `twists[k]` to what the cross terms add on a move along all these axes at once, in units of what one axis adds. */
function* measureTwist(
  context: Context,
  x: Float64Array,
  value: number,
  axes: [Float64Array, Bend][],
  twists: number[],
  k: number,
): Routine {
  const aim = differenceAim(context, value);
  const random = randomStream(context.problem.control.seed + k + 1);
  const point = clone(x);
  let modelled = 0;
  for (const [direction, { slope, curvature }] of axes) {
    const step = (random() < 0.5 ? -1 : 1) * Math.sqrt((2 * aim) / curvature);
    addScaled(point, point, step, direction);
    modelled += step * slope + aim;
  }
  twists[k] = ((yield context.value(point, true)) - value - modelled) / aim;
}

/**
 * Measures the slopes and the curvatures along the axes of an `old` Hessian. If those are still the
 * function's axes, and firm ones, it leaves the result where the check finds it.
 */
export function* reuseHessian(context: Context, x: Float64Array, value: number, old: Float64Array): Routine {
  const { n, lower, upper, oracle, differences } = context;
  const isCheapAnyway = n < FEWEST || context.exactGradient || oracle.hessian || differences.lastDerivatives;
  if (isCheapAnyway || context.problem.control.check) return;
  const isApart = (i: number): boolean =>
    Math.min(x[i] - lower[i], upper[i] - x[i]) < NEAR_BOUND * context.size(x, i);
  const { scale, directions, curvatures } = principalAxes(
    context,
    x,
    old,
    100 * differenceAim(context, value),
    isApart,
  );
  const free = [...x.keys()].filter((k) => !isApart(k));
  if (!free.every((k) => curvatures[k] > FIRM_CURVATURE)) return;

  const aim = differenceAim(context, value);
  const bends: Bend[] = [];
  yield context.batch(n, BEND_CALLS, (k) =>
    bendInto(bends, k, new Line(context, x, directions[k]), value, aim, curvatures[k]),
  );
  if (!free.every((k) => bends[k].curvature > FIRM_CURVATURE)) return;
  const axes = free.map((k): [Float64Array, Bend] => [directions[k], bends[k]]);
  const twists: number[] = [];
  yield context.batch(PROBES, 1, (k) => measureTwist(context, x, value, axes, twists, k));
  if (!(Math.hypot(...twists) < MOST_TWIST * Math.sqrt(PROBES))) return;

  const [gradient, hessian] = [zeros(n), zeros(n * n)];
  bends.forEach(({ slope, curvature }, k) => {
    const dual = directions[k].map((part, i) => part / scale[i] ** 2);
    addScaled(gradient, gradient, slope, dual);
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) hessian[i * n + j] += curvature * dual[i] * dual[j];
  });
  cacheOf(context).lastDerivatives = { x: clone(x), value, gradient, hessian };
}
