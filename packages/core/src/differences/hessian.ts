// Hessians by differences, of the user's gradient or of values. They are taken along the principal
// axes of the last Hessian, where a narrow valley's weak curvature is not lost beside its strong one.
import { symmetrize } from '../math/symmetrize.js';
import { addScaled, clamp, clone, copy, dot, EPSILON, zeroNonFinite, zeros } from '../math/vectors.js';
import type { Routine } from '../protocol.js';
import type { Task } from '../task/task.js';
import { type Axes, principalAxes } from './axes.js';
import { BEND_CALLS, type Bend, differenceAim, measureBend } from './bend.js';
import { axisCurvatures, forwardStep } from './gradient.js';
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

function chooseFrame(task: Task, x: Float64Array, aim: number): Frame {
  const { n, lower, upper, lastDerivatives: last } = task;
  if (!last || n > LARGEST_ROTATED || zeroNonFinite(last.hessian)) {
    const lines: Line[] = [];
    for (let i = 0; i < n; i++) lines.push(new Line(task, x, i));
    return { lines, expected: lines.map((_, i) => task.axisCurvature?.[i] ?? NaN) };
  }
  const nearBound = (i: number): boolean =>
    Math.min(x[i] - lower[i], upper[i] - x[i]) < NEAR_BOUND * task.size(x, i);
  const axes = principalAxes(task, x, last.hessian, 100 * aim, nearBound);
  return {
    lines: axes.directions.map((direction) => new Line(task, x, direction)),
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
  task: Task;
  value: number;
  gradient: Float64Array;
  hessian: Float64Array;
  /** The second difference to aim at. */
  aim: number;
  precise: boolean;
}

/** Fills row k with the change of the gradient along line k. */
function* gradientRow(
  { task, lines, expected, axes, gradient, hessian, aim, precise }: Job,
  k: number,
): Routine {
  const { n } = task;
  const line = lines[k];
  const usual = forwardStep(line);
  const suited = Math.sqrt(aim / Math.abs(expected[k]));
  const step = line.within(
    suited >= 0 ? clamp(suited, precise ? usual : usual / 20, 1e-4 * line.unit) : usual,
  );
  const change = zeros(n);
  let span = step;
  yield task.gradient(line.at(step), NaN, change);
  const failed = !Number.isFinite(dot(change, change));
  let base = gradient;
  if ((precise || failed) && Math.abs(step) <= Math.min(line.ahead, line.behind)) {
    base = zeros(n);
    yield task.gradient(line.at(-step), NaN, base);
    if (failed) copy(change, gradient);
    else span *= 2;
  }
  addScaled(change, change, -1, base);
  for (let l = 0; l < n; l++)
    hessian[k * n + l] = (axes ? dot(axes.directions[l], change) : change[l]) / span;
}

/** Fills entry k of the gradient and of the diagonal, from two values or more. */
function* diagonalEntry(
  { task, lines, expected, value, gradient, hessian, aim, precise }: Job,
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
  hessian[k * task.n + k] = bends[k].curvature;
}

function corner(first: Line, firstStep: number, { direction }: Line, step: number): Float64Array {
  const point = first.at(firstStep);
  if (typeof direction !== 'number') return addScaled(point, point, step, direction);
  point[direction] += step;
  return point;
}

/** Fills the entries (k, l) and (l, k), from one more value. */
function* crossEntry(
  { task, lines, value, hessian, precise }: Job,
  bends: Bend[],
  k: number,
  l: number,
): Routine {
  const a = bends[k];
  const b = bends[l];
  let twist = (yield task.value(corner(lines[k], a.step, lines[l], b.step), true)) - value - a.rise - b.rise;
  // The opposite corner cancels the error of first order in the step.
  if (precise && !Number.isNaN(a.riseBehind + b.riseBehind)) {
    const opposite = yield task.value(corner(lines[k], -a.step, lines[l], -b.step), true);
    twist = (twist + opposite - value - a.riseBehind - b.riseBehind) / 2;
  }
  hessian[k * task.n + l] = hessian[l * task.n + k] = Number.isFinite(twist)
    ? twist / a.step / b.step || 0
    : 0;
}

/** Fills the gradient and the Hessian at `x`. `precise` doubles the calls, for a Hessian that the user will see. */
export function* differenceHessian(
  task: Task,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  hessian: Float64Array,
  precise = false,
): Routine {
  const { n, exactGradient } = task;
  if (!exactGradient) yield* refreshNoise(task, x, value);
  let aim = differenceAim(task, value);
  if (precise && !exactGradient)
    aim = Math.max(aim, Math.min(Math.sqrt(task.noise(value) * Math.abs(value)), 1e3 * aim));
  const { lines, expected, axes } = chooseFrame(task, x, aim);
  const job: Job = { task, lines, expected, axes, value, gradient, hessian, aim, precise };
  if (exactGradient) {
    yield task.gradient(x, value, gradient);
    yield task.batch(n, 2, (k) => gradientRow(job, k));
  } else {
    const bends: Bend[] = [];
    yield task.batch(n, BEND_CALLS, (k) => diagonalEntry(job, bends, k));
    yield task.batch(n * n, 2, (at) =>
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
    for (let i = 0; i < n; i++) axisCurvatures(task)[i] = hessian[i * n + i];
}

/** Fills `out` with the Hessian at `x` times `vector`, from one more gradient. `vector` must not be blocked both ways. */
export function* hessianTimes(
  task: Task,
  x: Float64Array,
  gradient: Float64Array,
  vector: Float64Array,
  out: Float64Array,
): Routine {
  const line = new Line(task, x, vector);
  // Differenced gradients are less exact, so their difference needs a longer step.
  const step = line.within(task.exactGradient ? forwardStep(line) : Math.cbrt(EPSILON) * 10 * line.unit);
  if (task.exactGradient) yield task.gradient(line.at(step), NaN, out);
  else if ((yield task.valueAndGradient(clone(line.at(step)), out)) === Infinity) out.fill(NaN);
  for (let i = 0; i < out.length; i++) out[i] = (out[i] - gradient[i]) / step;
}
