// Difference gradients with the steps of Stewart (1967), J. ACM 14, 72, which balance rounding against the
// curvature of the model. Departure: where a value that is not finite is in the way, core's own
// differences take over.
import { type Context, clamp, EPSILON, Line, type Routine } from '@optx/core/toolkit';
import type { PortState } from './state.js';

// A forward difference whose relative error would exceed this is replaced by a central one.
const FORWARD_ERROR = 1e-3;
// In sizes of the parameter.
const SHORTEST = 50 * EPSILON;
const LONGEST = 0.02;

/** The forward step that makes the errors of rounding and truncation equal. No argument is negative. */
export function forwardStep(slope: number, curvature: number, error: number): number {
  if (slope * slope >= curvature * error) {
    const step = 2 * Math.sqrt(error / curvature);
    return step * (1 - (curvature * step) / (3 * curvature * step + 4 * slope));
  }
  const step = 2 * Math.cbrt((error * slope) / (curvature * curvature));
  return step * (1 - (2 * slope) / (3 * curvature * step + 4 * slope));
}

/** The step over which the value changes by so much that its error is the share FORWARD_ERROR of that. */
function centralStep(slope: number, curvature: number, error: number): number {
  const change = error / FORWARD_ERROR;
  return (2 * change) / (slope + Math.sqrt(slope * slope + 2 * curvature * change));
}

/** Replaces `gradient[i]`, the slope at the last point, by a difference along that parameter's axis. */
function* difference(
  context: Context,
  state: PortState,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  curvature: number,
  i: number,
): Routine {
  const line = new Line(context, x, i);
  const slope = Math.abs(gradient[i]);
  const error = Math.max(
    state.control.diffG * Math.abs(value),
    context.noise(value),
    EPSILON * slope * Math.abs(x[i]),
  );
  const limited = (step: number): number => clamp(step || 0, SHORTEST * line.unit, LONGEST * line.unit);

  const forward = limited(forwardStep(slope, curvature, error));
  const central = line.exact(limited(centralStep(slope, curvature, error)));
  if (curvature * forward > 2 * FORWARD_ERROR * slope && central <= Math.min(line.ahead, line.behind)) {
    const ahead = yield context.value(line.at(central), true);
    gradient[i] = (ahead - (yield context.value(line.at(-central), true))) / (2 * central);
  } else {
    const step = line.within(forward);
    gradient[i] = ((yield context.value(line.at(step), true)) - value) / step;
  }
}

/** Replaces `gradient`, which is that of the last point, by the one at `x`. `diagonal` is the model's. */
export function* stewartGradient(
  context: Context,
  state: PortState,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  diagonal: Float64Array,
): Routine {
  yield context.batch(context.n, 2, (i) => difference(context, state, x, value, gradient, diagonal[i], i));
  if (!gradient.every(Number.isFinite)) yield context.gradient(x, value, gradient);
}
