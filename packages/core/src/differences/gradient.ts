// Gradients by differences that stay in the box: forward while they suffice, central after.
import { clamp, EPSILON, zeros } from '../math/vectors.js';
import type { Routine } from '../protocol.js';
import type { Task } from '../task/task.js';
import { BEND_CALLS, differenceAim, measureBend } from './bend.js';
import { Line } from './line.js';
import { refreshNoise } from './noise.js';

// A forward difference of fewer roundings of the value than this says nothing about the slope.
const LEAST_READABLE = 8 * EPSILON;

/** The usual forward step along a line: √ε of x, but not much less than that of its size. */
export const forwardStep = ({ task, grain, unit }: Line): number =>
  (task.differenceStep ?? 1.5e-8) * Math.max(grain / EPSILON, 0.01 * unit);

/** The curvature last measured along each axis; NaN where there is none. */
export function axisCurvatures(task: Task): Float64Array {
  task.axisCurvature ??= zeros(task.n).fill(NaN);
  return task.axisCurvature;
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
  let unread = n;

  function* forward(i: number): Routine {
    const line = new Line(task, x, i);
    const usual = forwardStep(line);
    const balanced = curvature ? 4 * Math.sqrt((EPSILON * Math.abs(value)) / curvature[i]) : NaN;
    let step = line.within(balanced >= 0 ? clamp(balanced, usual / 1000, usual * 1000) : usual);
    let rise = (yield task.value(line.at(step), true)) - value;
    if (rise === Infinity && Math.abs(step) <= Math.min(line.ahead, line.behind)) {
      step = -step;
      rise = (yield task.value(line.at(step), true)) - value;
    }
    const readable = Math.abs(rise) > LEAST_READABLE * Math.abs(value) && rise < Infinity;
    out[i] = readable ? rise / step : NaN;
    if (readable) unread--;
  }

  function* central(i: number): Routine {
    const known = axisCurvatures(task);
    const bend = yield* measureBend(new Line(task, x, i), value, differenceAim(task, value), known[i]);
    out[i] = bend.slope;
    if (remembers) known[i] = bend.curvature;
  }

  if (task.central) out.fill(NaN);
  else yield task.batch(n, 2, forward);
  if (unread === 0) return;
  yield* refreshNoise(task, x, value);
  if (unread === n && remembers) task.central = true;
  yield task.batch(n, BEND_CALLS, (i) => (Number.isNaN(out[i]) ? central(i) : 0));
}
