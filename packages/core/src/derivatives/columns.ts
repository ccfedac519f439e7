// Columns of a Jacobian by differences that stay in the box. A forward step is tried first. Where its
// response is too faint or too strong, or more accuracy is wanted, the step is fitted to the response.

import type { Request, Routine } from '../contract/requests.js';
import { norm } from '../linalg/qr.js';
import { clamp, EPSILON, zeros } from '../math/vectors.js';
import { forwardStep } from './gradient.js';
import type { Line } from './line.js';

/** A function with many values, such as residuals or constraints. */
export interface VectorFunction {
  /** The length of its values at the start. */
  readonly firstLength: number;
  /** Asks for its values at `x`. The reply is Infinity if they are not all finite. */
  evaluate(x: Float64Array, out: Float64Array, difference: boolean): Request;
}

/** One column to fill, and the point that it belongs to. */
export interface Column {
  /** The point and the direction. */
  line: Line;
  /** The values at the point. */
  residuals: Float64Array;
  /** The length of the error in the residuals. */
  noise: number;
  /** Receives the slopes. */
  out: Float64Array;
}

// The relative error to expect in a forward difference.
const FORWARD_ERROR = 3e-8;
// A forward change of fewer times the noise has too few digits to steer by.
const LEAST_RESPONSE = 1e4;
// A forward change of a larger share of the first residuals may have left the linear range.
const MOST_RESPONSE = 1e-3;
// Central steps start at this many forward ones: about the cube root of the machine precision.
const CENTRAL_STEP = 400;
const GOOD_ENOUGH = 1e-9;
const MOST_TRIES = 8;
const MOST_CHANGE = 1000;

/** The most calls that one column takes. */
export const COLUMN_CALLS = 2 * MOST_TRIES + 1;

/** Turns the residuals one `step` away into slopes, in place, and returns the length of their change. */
function toSlopes(moved: Float64Array, residuals: Float64Array, step: number): number {
  const rate = 1 / step;
  let squares = 0;
  for (let i = 0; i < moved.length; i++) {
    const change = moved[i] - residuals[i];
    squares += change * change;
    moved[i] = change * rate;
  }
  return Math.sqrt(squares);
}

/** Fills a column from one call, and returns its relative error; Infinity if the step did not suit. */
export function* forwardColumn(
  source: VectorFunction,
  { line, residuals, noise, out }: Column,
): Routine<number> {
  const step = line.within(forwardStep(line));
  if ((yield source.evaluate(line.at(step), out, true)) === Infinity) return Infinity;
  const response = toSlopes(out, residuals, step);
  const suits = response > LEAST_RESPONSE * noise && response < MOST_RESPONSE * source.firstLength;
  return suits ? Math.max(FORWARD_ERROR, noise / response) : Infinity;
}

/** The lengths of the first and second differences over one step. */
interface Sample {
  step: number;
  first: number;
  second: number;
}

const roundingOf = ({ first }: Sample, noise: number): number => (first > 0 ? noise / first : Infinity);
const truncationOf = ({ first, second }: Sample, noise: number): number =>
  second > 4 * noise ? (second / first) ** 2 : 0;
const errorOf = (sample: Sample, noise: number): number =>
  roundingOf(sample, noise) + truncationOf(sample, noise);

/** The change of step that balances the two errors, or that makes rounding harmless if no bend shows. */
function stepFactor(sample: Sample, noise: number): number {
  const rounding = roundingOf(sample, noise);
  const factor = Math.min(Math.cbrt(rounding / truncationOf(sample, noise)), (10 * rounding) / GOOD_ENOUGH);
  return clamp(factor || MOST_CHANGE, 1 / MOST_CHANGE, MOST_CHANGE);
}

/** The noise that two samples betray. A true bend falls with the square of the step, and a slope stays. */
function noiseBetween(a: Sample, b: Sample): number {
  const [short, long] = a.step < b.step ? [a, b] : [b, a];
  const ratio = short.step / long.step;
  // Far beyond the linear range, the longer step says nothing about the shorter.
  if (!(long.second < 0.1 * long.first)) return 0;
  if (short.first === 0) return ratio * long.first;
  return short.second > ratio * long.second ? short.second / 2 : 0;
}

/**
 * Fills a column from a parabola through three points, centred if there is room. The step balances noise against
 * the bend. Returns the column's relative error, and the step for the next time.
 */
export function* centralColumn(
  source: VectorFunction,
  { line, residuals, noise: knownNoise, out }: Column,
  lastStep: number,
): Routine<{ error: number; step: number }> {
  const [near, far] = [zeros(out.length), zeros(out.length)];
  let { ahead, behind } = line;
  const longest = line.unit / 2;
  let length = Math.min(lastStep || CENTRAL_STEP * forwardStep(line), longest);
  let noise = knownNoise;
  let best: Sample | undefined;
  let wasFlat = false;
  out.fill(0);
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const centred = length <= Math.min(ahead, behind);
    const oneSided = ahead >= behind ? Math.min(length, ahead / 2) : -Math.min(length, behind / 2);
    const step = line.exact(centred ? length : oneSided);
    if (!step) break;
    const nearFails = (yield source.evaluate(line.at(step), near, true)) === Infinity;
    const farFails = (yield source.evaluate(line.at(centred ? -step : 2 * step), far, true)) === Infinity;
    if (nearFails || farFails) {
      // The edge of the function's domain is treated as a bound.
      if (step > 0 && (nearFails || !centred)) ahead = step / 16;
      if (step < 0 || (centred && farFails)) behind = Math.abs(step) / 16;
      continue;
    }
    // In place: `far` becomes the second difference, and `near` the first.
    for (let i = 0; i < out.length; i++) {
      const rise = near[i] - residuals[i];
      far[i] = far[i] - residuals[i] + (centred ? rise : -2 * rise);
      near[i] = rise - far[i] / 2;
    }
    const sample = { step: Math.abs(step), first: norm(near), second: norm(far) };
    wasFlat ||= sample.first === 0 && sample.second === 0;
    if (best) noise = Math.max(noise, noiseBetween(best, sample));
    if (!best || errorOf(sample, noise) <= errorOf(best, noise)) {
      best = sample;
      for (let i = 0; i < out.length; i++) {
        // A hinge such as max(0, x), at rest, has no slope here, though a longer step reaches its other piece.
        const isAtRest = wasFlat && residuals[i] === 0 && Math.abs(far[i]) >= Math.abs(near[i]);
        out[i] = isAtRest ? 0 : near[i] / step;
      }
    }
    // A response with no slope at all marks a turning point, where 0 is right.
    if (errorOf(best, noise) <= GOOD_ENOUGH || (sample.first === 0 && sample.second > 0 && tries === 0))
      break;
    length = clamp(best.step * stepFactor(best, noise), 16 * line.grain, longest);
    if ([best, sample].some((tried) => length < 3 * tried.step && 3 * length > tried.step)) break;
  }
  if (!best) return { error: 1, step: 0 };
  const error = clamp(errorOf(best, noise), EPSILON, 1);
  // Beginning with a long step would hide that next time.
  if (wasFlat && residuals.includes(0)) return { error, step: 0 };
  // Where so fine a difference shows no bend, a far longer step is safe. Nearly parallel columns need its digits.
  const isStraight = error <= GOOD_ENOUGH && truncationOf(best, noise) === 0;
  return { error, step: best.step * (isStraight ? MOST_CHANGE : 1) };
}
