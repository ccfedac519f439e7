// Gradients by differences that stay in the box: forward while they suffice, central after.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { clamp, copy, EPSILON, same, zeros } from '../math/vectors.js';
import { BEND_CALLS, differenceAim, measureBend } from './bend.js';
import { axisCurvatures, cacheOf } from './cache.js';
import { Line } from './line.js';
import { refreshNoise } from './noise.js';

// A forward difference of fewer roundings of the value than this says nothing about the slope.
const LEAST_READABLE = 8;
// Of the forward step: a solver that is about to stop still moves further than this.
const CREEP = 0.01;

/**
 * The usual forward step along a line: √ε of x, but not much less than that of its size. Where x is far larger than
 * its size, their geometric mean balances the rounding of the one against the curvature over the other.
 */
export function forwardStep({ context, grain, unit }: Line): number {
  const magnitude = grain / EPSILON;
  const length = magnitude > 2 * unit ? Math.sqrt(magnitude * unit) : Math.max(magnitude, 0.01 * unit);
  return (context.differenceStep ?? 1.5e-8) * length;
}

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

/** Whether `x` is far nearer to `last` than forward differences can tell. A solver that creeps so is following their error. */
const isUnresolved = (context: Context, x: Float64Array, last: Float64Array): boolean =>
  x.every((at, i) => Math.abs(at - last[i]) < CREEP * forwardStep(new Line(context, x, i)));

/** Fills `out` with the gradient at `x`. `curvature` estimates the Hessian's diagonal. */
export function* differenceGradient(
  context: Context,
  x: Float64Array,
  value: number,
  out: Float64Array,
  curvature?: Float64Array,
): Routine {
  const { n } = context;
  const cache = cacheOf(context);
  // A gradient that is itself a member of a batch must leave no trace for the others.
  const remembers = !context.batchNumber;
  const last = remembers ? cache.lastGradient : undefined;
  if (last && same(x, last.x)) return void copy(out, last.gradient);
  if (last && isUnresolved(context, x, last.x)) cache.central = true;
  const isForward = !cache.central;
  if (isForward)
    yield context.batch(n, 2, (i) => forward(new Line(context, x, i), value, curvature?.[i] ?? NaN, out, i));
  else out.fill(NaN);
  if (out.some(Number.isNaN)) {
    yield* refreshNoise(context, x, value);
    if (remembers && out.every(Number.isNaN)) cache.central = true;
    yield context.batch(n, BEND_CALLS, (i) =>
      Number.isNaN(out[i]) ? central(new Line(context, x, i), value, remembers, out, i) : 0,
    );
  }
  if (remembers && isForward)
    cache.lastGradient = { x: copy(last?.x ?? zeros(n), x), gradient: copy(last?.gradient ?? zeros(n), out) };
}
