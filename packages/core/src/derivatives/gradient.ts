// Gradients by differences that stay in the box: forward while they suffice, central after.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { clamp, EPSILON } from '../math/vectors.js';
import { BEND_CALLS, differenceAim, measureBend } from './bend.js';
import { axisCurvatures, cacheOf } from './cache.js';
import { Line } from './line.js';
import { refreshNoise } from './noise.js';

// A forward difference of fewer roundings of the value than this says nothing about the slope.
const LEAST_READABLE = 8;

/** The usual forward step along a line: √ε of x, but not much less than that of its size. */
export const forwardStep = ({ context, grain, unit }: Line): number =>
  (context.differenceStep ?? 1.5e-8) * Math.max(grain / EPSILON, 0.01 * unit);

/** Sets `out[i]` to a forward difference, or to NaN if that is lost in rounding. */
function* forward(line: Line, value: number, curvature: number, out: Float64Array, i: number): Routine {
  const { context } = line;
  const usual = forwardStep(line);
  const balanced = 4 * Math.sqrt((EPSILON * Math.abs(value)) / curvature);
  let step = line.within(balanced >= 0 ? clamp(balanced, usual / 1000, usual * 1000) : usual);
  let rise = (yield context.value(line.at(step), true)) - value;
  if (rise === Infinity && Math.abs(step) <= Math.min(line.ahead, line.behind)) {
    step = -step;
    rise = (yield context.value(line.at(step), true)) - value;
  }
  out[i] = Math.abs(rise) > LEAST_READABLE * EPSILON * Math.abs(value) && rise < Infinity ? rise / step : NaN;
}

function* central(line: Line, value: number, remembers: boolean, out: Float64Array, i: number): Routine {
  const known = axisCurvatures(line.context);
  const bend = yield* measureBend(line, value, differenceAim(line.context, value), known[i]);
  out[i] = bend.slope;
  if (remembers) known[i] = bend.curvature;
}

/** Fills `out` with the gradient at `x`. `curvature` estimates the Hessian's diagonal. */
export function* differenceGradient(
  context: Context,
  x: Float64Array,
  value: number,
  out: Float64Array,
  curvature?: Float64Array,
): Routine {
  const { n } = context;
  // A gradient that is itself a member of a batch must leave no trace for the others.
  const remembers = !context.batchNumber;
  if (context.differences.central) out.fill(NaN);
  else
    yield context.batch(n, 2, (i) => forward(new Line(context, x, i), value, curvature?.[i] ?? NaN, out, i));
  if (!out.some(Number.isNaN)) return;
  yield* refreshNoise(context, x, value);
  if (remembers && out.every(Number.isNaN)) cacheOf(context).central = true;
  yield context.batch(n, BEND_CALLS, (i) =>
    Number.isNaN(out[i]) ? central(new Line(context, x, i), value, remembers, out, i) : 0,
  );
}
