// Derivatives where nothing is known of a good step. A ladder of steps is tried, and the one whose central difference
// best agrees with both of its neighbours' is taken. That copes with rounded models and with features far narrower
// than the parameter is large, at the price of more calls than a solver could spend.
import { norm } from '@optx/core/linalg';
import { addScaled, zeros } from '@optx/core/toolkit';
import { interiorOf, type Parameters } from './parameters.js';
import type { Steps } from './steps.js';

/** A function of the flat parameters with many values. */
export type Values = (point: Float64Array) => Steps<Float64Array>;

/** A derivative, and a generous estimate of the length of its error. */
export interface Slopes {
  slopes: Float64Array;
  error: number;
}

const RATIO = 4;
// The first step, as a fraction of the parameters.
const FIRST_STEP = 2 ** -18;
// How many times the step may shrink, which reaches the parameters' last bits, and how many times it may grow.
const RUNGS = { down: 16, up: 30 };
// A relative error this small ends the search.
const EXACT = 1e-8;
// A difference with a larger relative error is not taken for a derivative.
const WORST = 0.5;
// Once the relative error is below this, the first step that does worse ends the search in its direction.
const SOUND = 1e-4;

/** The derivative of `count` values along `direction`, from steps within the bounds. It is 0 if no step shows one. */
export function* slopesAlong(
  values: Values,
  count: number,
  { point, lower, upper }: Parameters,
  direction: Float64Array,
): Steps<Slopes> {
  let [size, room] = [Infinity, Infinity];
  for (const [j, rate] of direction.entries()) {
    if (!rate) continue;
    size = Math.min(size, (Math.abs(point[j]) || 1) / Math.abs(rate));
    room = Math.min(room, Math.min(point[j] - lower[j], upper[j] - point[j]) / Math.abs(rate));
  }
  // A power of 2, so that a step in one parameter is exact.
  const first = 2 ** Math.floor(Math.log2(Math.min(FIRST_STEP * size, room / RATIO ** 2)));
  const known = new Map<number, Float64Array>();
  function* differenceAt(rung: number): Steps<Float64Array | undefined> {
    const step = first * RATIO ** rung;
    if (known.has(rung) || !(step < room)) return known.get(rung);
    const above = yield* values(addScaled(zeros(point.length), point, step, direction));
    const below = yield* values(addScaled(zeros(point.length), point, -step, direction));
    known.set(
      rung,
      above.map((value, i) => (value - below[i]) / (2 * step)),
    );
    return known.get(rung);
  }

  let best: Slopes = { slopes: zeros(count), error: 0 };
  let least = WORST;
  for (const [sign, rungs] of [
    [-1, RUNGS.down],
    [1, RUNGS.up],
  ]) {
    for (let k = sign > 0 ? 1 : 0; k <= rungs && least > EXACT; k++) {
      const shorter = yield* differenceAt(sign * k - 1);
      const slopes = yield* differenceAt(sign * k);
      const longer = yield* differenceAt(sign * k + 1);
      if (!shorter || !slopes || !longer) continue;
      const gap = (other: Float64Array): number => norm(addScaled(zeros(count), slopes, -1, other));
      const error = Math.max(gap(shorter), gap(longer));
      if (error / norm(slopes) < least) [best, least] = [{ slopes, error }, error / norm(slopes)];
      else if (least < SOUND) break;
    }
  }
  return best;
}

/** The derivative of `count` values with respect to each interior parameter, by the codes of a result. */
export function* slopesInInterior(
  values: Values,
  count: number,
  estimate: Parameters,
  bdmsk: number[],
): Steps<Float64Array[]> {
  const columns: Float64Array[] = [];
  for (const j of interiorOf(bdmsk))
    columns.push((yield* slopesAlong(values, count, estimate, axisOf(j, bdmsk.length))).slopes);
  return columns;
}

/** The direction of one parameter. */
export const axisOf = (j: number, length: number): Float64Array => zeros(length).fill(1, j, j + 1);
