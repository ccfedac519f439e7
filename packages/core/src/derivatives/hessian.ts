// Hessians by differences, of the user's gradient or of values. They are taken along the principal
// axes of the last Hessian, where a narrow valley's weak curvature is not lost beside its strong one.

import type { Context, Derivatives, Oracle } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { symmetrize } from '../math/symmetrize.js';
import { addScaled, clamp, clone, copy, dot, EPSILON, same, zeroNonFinite, zeros } from '../math/vectors.js';
import { type Axes, principalAxes } from './axes.js';
import { BEND_CALLS, type Bend, differenceAim, measureBend } from './bend.js';
import { axisCurvatures, cacheOf } from './cache.js';
import { forwardStep } from './gradient.js';
import { Line } from './line.js';
import { refreshNoise } from './noise.js';

// Above this size, finding the principal axes takes longer than most objectives do.
const LARGEST_ROTATED = 50;
// A parameter this near a bound, as a share of its size, would leave an oblique direction no room.
const NEAR_BOUND = 1e-3;

/** The lines to difference along, with the curvature expected on each. `axes` is absent for the parameters' own. */
interface Frame {
  lines: Line[];
  expected: ArrayLike<number>;
  axes?: Axes;
}

function chooseFrame(context: Context, x: Float64Array, aim: number): Frame {
  const { n, lower, upper } = context;
  const { lastDerivatives: last, axisCurvature } = context.differences;
  if (!last || n > LARGEST_ROTATED || zeroNonFinite(last.hessian)) {
    const lines: Line[] = [];
    for (let i = 0; i < n; i++) lines.push(new Line(context, x, i));
    return { lines, expected: lines.map((_, i) => axisCurvature?.[i] ?? NaN) };
  }
  const nearBound = (i: number): boolean =>
    Math.min(x[i] - lower[i], upper[i] - x[i]) < NEAR_BOUND * context.size(x, i);
  const axes = principalAxes(context, x, last.hessian, 100 * aim, nearBound);
  return {
    lines: axes.directions.map((direction) => new Line(context, x, direction)),
    expected: axes.curvatures,
    axes,
  };
}

/** Turns the components of a vector along the axes into those along the parameters, in place. */
function unrotate({ scale, directions }: Axes, vector: Float64Array, first: number, stride: number): void {
  const sum = zeros(scale.length);
  directions.forEach((direction, k) => {
    addScaled(sum, sum, vector[first + k * stride], direction);
  });
  for (let i = 0; i < sum.length; i++) vector[first + i * stride] = sum[i] / scale[i] / scale[i];
}

/** A Hessian in the making, in its frame's components. */
interface Job extends Frame {
  context: Context;
  value: number;
  gradient: Float64Array;
  hessian: Float64Array;
  /** The second difference to aim at. */
  aim: number;
  precise: boolean;
}

/** Fills row k with the change of the gradient along line k. */
function* gradientRow(
  { context, lines, expected, axes, gradient, hessian, aim, precise }: Job,
  k: number,
): Routine {
  const { n } = context;
  const line = lines[k];
  const usual = forwardStep(line);
  const suited = Math.sqrt(aim / Math.abs(expected[k]));
  const step = line.within(
    suited >= 0 ? clamp(suited, precise ? usual : usual / 20, 1e-4 * line.unit) : usual,
  );
  const change = zeros(n);
  let span = step;
  yield context.gradient(line.at(step), NaN, change);
  const failed = !Number.isFinite(dot(change, change));
  let base = gradient;
  if ((precise || failed) && Math.abs(step) <= Math.min(line.ahead, line.behind)) {
    base = zeros(n);
    yield context.gradient(line.at(-step), NaN, base);
    if (failed) copy(change, gradient);
    else span *= 2;
  }
  addScaled(change, change, -1, base);
  for (let l = 0; l < n; l++)
    hessian[k * n + l] = (axes ? dot(axes.directions[l], change) : change[l]) / span;
}

/** Fills entry k of the gradient and of the diagonal, from two values or more. */
function* diagonalEntry(
  { context, lines, expected, value, gradient, hessian, aim, precise }: Job,
  bends: Bend[],
  k: number,
): Routine {
  bends[k] = yield* measureBend(
    lines[k],
    value,
    aim,
    expected[k],
    precise ? 1e-8 * lines[k].unit : undefined,
  );
  gradient[k] = bends[k].slope;
  hessian[k * context.n + k] = bends[k].curvature;
}

function corner(first: Line, firstStep: number, { direction }: Line, step: number): Float64Array {
  const point = first.at(firstStep);
  if (typeof direction !== 'number') return addScaled(point, point, step, direction);
  point[direction] += step;
  return point;
}

/** Fills the entries (k, l) and (l, k), from one more value. */
function* crossEntry(
  { context, lines, value, hessian, precise }: Job,
  bends: Bend[],
  k: number,
  l: number,
): Routine {
  const a = bends[k];
  const b = bends[l];
  let twist =
    (yield context.value(corner(lines[k], a.step, lines[l], b.step), true)) - value - a.rise - b.rise;
  // The opposite corner cancels the error of first order in the step.
  if (precise && !Number.isNaN(a.riseBehind + b.riseBehind)) {
    const opposite = yield context.value(corner(lines[k], -a.step, lines[l], -b.step), true);
    twist = (twist + opposite - value - a.riseBehind - b.riseBehind) / 2;
  }
  hessian[k * context.n + l] = hessian[l * context.n + k] = Number.isFinite(twist)
    ? twist / a.step / b.step || 0
    : 0;
}

/** Fills the gradient and the Hessian at `x`. `precise` doubles the calls, for a Hessian that the user will see. */
export function* differenceHessian(
  context: Context,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  hessian: Float64Array,
  precise = false,
): Routine {
  const { n, exactGradient } = context;
  if (!exactGradient) yield* refreshNoise(context, x, value);
  let aim = differenceAim(context, value);
  if (precise && !exactGradient)
    aim = Math.max(aim, Math.min(Math.sqrt(context.noise(value) * Math.abs(value)), 1e3 * aim));
  const { lines, expected, axes } = chooseFrame(context, x, aim);
  const job: Job = { context, lines, expected, axes, value, gradient, hessian, aim, precise };
  if (exactGradient) {
    yield context.gradient(x, value, gradient);
    yield context.batch(n, 2, (k) => gradientRow(job, k));
  } else {
    const bends: Bend[] = [];
    yield context.batch(n, BEND_CALLS, (k) => diagonalEntry(job, bends, k));
    yield context.batch(n * n, 2, (at) =>
      at % n < Math.floor(at / n) ? crossEntry(job, bends, Math.floor(at / n), at % n) : 0,
    );
  }
  if (axes) {
    if (!exactGradient) unrotate(axes, gradient, 0, 1);
    for (let k = 0; k < n; k++) unrotate(axes, hessian, k * n, 1);
    for (let i = 0; i < n; i++) unrotate(axes, hessian, i, n);
  }
  symmetrize(hessian, n);
  if (!exactGradient || n > LARGEST_ROTATED)
    for (let i = 0; i < n; i++) axisCurvatures(context)[i] = hessian[i * n + i];
}

/** Fills the gradient and the Hessian at `x`: from the last time, from the oracle, or else by differences. */
export function* derivativesAt(
  context: Context,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  hessian: Float64Array,
  oracle: Oracle = context.oracle,
): Routine {
  const cache = cacheOf(context);
  const last = cache.lastDerivatives;
  if (last && !last.isDoubted && same(x, last.x)) {
    copy(gradient, last.gradient);
    copy(hessian, last.hessian);
    return;
  }
  const remember = (isDoubted: boolean): Derivatives => ({
    x: clone(x),
    value,
    gradient: clone(gradient),
    hessian: last ? copy(last.hessian, hessian) : clone(hessian),
    isDoubted,
  });
  if (!oracle.hessian || !(yield* oracle.hessian(context, x, value, gradient, hessian))) {
    // The axes of the oracle's guess are better to difference along than the parameters' own.
    if (oracle.hessian) cache.lastDerivatives ??= remember(true);
    yield differenceHessian(context, x, value, gradient, hessian);
  }
  cache.lastDerivatives = remember(false);
}

/** Fills `out[i]` with the slope along axis i from one more value, given the curvature along it. */
function* slopeFromOne(line: Line, value: number, curvature: number, out: Float64Array, i: number): Routine {
  const step = line.within(Math.sqrt(differenceAim(line.context, value) / curvature));
  out[i] = ((yield line.context.value(line.at(step), true)) - value) / step - (curvature * step) / 2;
}

/** Fills `out` with the gradient at a point close to where the curvatures along the axes were measured. */
function* gradientNearby(context: Context, point: Float64Array, out: Float64Array): Routine {
  const curvatures = context.differences.axisCurvature;
  const value = yield context.value(point);
  if (value === Infinity) out.fill(NaN);
  else if (!curvatures?.every((curvature) => curvature > 0)) yield context.gradient(point, value, out);
  else
    yield context.batch(context.n, 1, (i) =>
      slopeFromOne(new Line(context, point, i), value, curvatures[i], out, i),
    );
}

/** Fills `out` with the Hessian at `x` times `vector`, from one more gradient. `vector` must not be blocked both ways. */
export function* hessianTimes(
  context: Context,
  x: Float64Array,
  gradient: Float64Array,
  vector: Float64Array,
  out: Float64Array,
): Routine {
  const line = new Line(context, x, vector);
  // Differenced gradients are less exact, so their difference needs a longer step.
  const step = line.within(context.exactGradient ? forwardStep(line) : Math.cbrt(EPSILON) * 10 * line.unit);
  if (context.exactGradient) yield context.gradient(line.at(step), NaN, out);
  else yield* gradientNearby(context, clone(line.at(step)), out);
  for (let i = 0; i < out.length; i++) out[i] = (out[i] - gradient[i]) / step;
}
