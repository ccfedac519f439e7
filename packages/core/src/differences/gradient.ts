// Gradients by differences that stay in the box: forward while they suffice, central after.
import { clamp, EPSILON, zeros } from '../math/vectors.js';
import type { Routine } from '../protocol.js';
import type { Task } from '../task/task.js';
import { BEND_CALLS, differenceAim, measureBend } from './bend.js';
import { Line } from './line.js';
import { refreshNoise } from './noise.js';

// A forward difference of fewer roundings of the value than this says nothing about the slope.
const LEAST_READABLE = 8;

/** The usual forward step along a line: √ε of x, but not much less than that of its size. */
export const forwardStep = ({ task, grain, unit }: Line): number =>
  (task.differenceStep ?? 1.5e-8) * Math.max(grain / EPSILON, 0.01 * unit);

/** The curvature last measured along each axis; NaN where there is none. */
export function axisCurvatures(task: Task): Float64Array {
  task.axisCurvature ??= zeros(task.n).fill(NaN);
  return task.axisCurvature;
}

/** Sets `out[i]` to a forward difference, or to NaN if that is lost in rounding. */
function* forward(line: Line, value: number, curvature: number, out: Float64Array, i: number): Routine {
  const { task } = line;
  const usual = forwardStep(line);
  const balanced = 4 * Math.sqrt((EPSILON * Math.abs(value)) / curvature);
  let step = line.within(balanced >= 0 ? clamp(balanced, usual / 1000, usual * 1000) : usual);
  let rise = (yield task.value(line.at(step), true)) - value;
  if (rise === Infinity && Math.abs(step) <= Math.min(line.ahead, line.behind)) {
    step = -step;
    rise = (yield task.value(line.at(step), true)) - value;
  }
  out[i] = Math.abs(rise) > LEAST_READABLE * EPSILON * Math.abs(value) && rise < Infinity ? rise / step : NaN;
}

function* central(line: Line, value: number, remembers: boolean, out: Float64Array, i: number): Routine {
  const known = axisCurvatures(line.task);
  const bend = yield* measureBend(line, value, differenceAim(line.task, value), known[i]);
  out[i] = bend.slope;
  if (remembers) known[i] = bend.curvature;
}

/** Fills `out` with the gradient at `x`. `curvature` estimates the Hessian's diagonal. */
export function* differenceGradient(
  task: Task,
  x: Float64Array,
  value: number,
  out: Float64Array,
  curvature?: Float64Array,
): Routine {
  const { n } = task;
  // A gradient that is itself a member of a batch must leave no trace for the others.
  const remembers = task.ledger.batchDepth === 0;
  if (task.central) out.fill(NaN);
  else yield task.batch(n, 2, (i) => forward(new Line(task, x, i), value, curvature?.[i] ?? NaN, out, i));
  if (!out.some(Number.isNaN)) return;
  yield* refreshNoise(task, x, value);
  if (remembers && out.every(Number.isNaN)) task.central = true;
  yield task.batch(n, BEND_CALLS, (i) =>
    Number.isNaN(out[i]) ? central(new Line(task, x, i), value, remembers, out, i) : 0,
  );
}
