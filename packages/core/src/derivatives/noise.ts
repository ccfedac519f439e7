// The error in the objective's values, from a difference table along a short line:
// after Moré and Wild (2011), SIAM J. Sci. Comput. 33, 1292.

import type { Context } from '../contract/context.js';
import type { Request, Routine } from '../contract/requests.js';
import { isNearZero } from '../evaluate/scales.js';
import { unevenShare } from '../math/random.js';
import { EPSILON } from '../math/vectors.js';
import { cacheOf } from './cache.js';
import { Line } from './line.js';

const POINTS = 7;
// Of its size: a parameter near 0 is usually added to something larger, and is rounded as that is.
const LEAST_SHARE = 0.01;
// Of its size: the shortest line moves a smaller parameter by a noticeable part of itself.
const TINY = 1e-9;
const FIRST_SPACING = 1e-13;
const WIDEST_SPACING = 0.1;
// Up to this spacing a function has no shape to speak of, however small its value.
const SHAPELESS = 1e-6;
// On a wider line, a larger "error" than this share of the value is the function's shape.
const MOST_CREDIBLE = 1e-3;

/** The root mean square of the third differences over √20, or 0 if they are too regular to be noise. */
function scatter(values: number[]): number {
  const third = values.slice(3).map((last, k) => last - values[k] - 3 * (values[k + 2] - values[k + 1]));
  const [least, most] = [Math.min(...third), Math.max(...third)];
  // Beside a hinge they have one sign, but for rounding.
  const changesSign = Math.min(-least, most) > 1e-6 * Math.max(-least, most);
  return changesSign ? Math.hypot(...third) / Math.sqrt(20 * third.length) : 0;
}

/** By how much the rounding of the parameters changes the value at a minimum, from the curvature that the table shows. */
const roundingOfPoint = ([first, second, third]: number[], spacing: number): number =>
  Math.abs(first - 2 * second + third) * (EPSILON / spacing) ** 2;

function* sampleOne(line: Line, spacing: number, values: number[], k: number): Routine {
  values[k] = yield line.context.value(line.at(k * spacing), true);
}

/** Fills `values[k]` with the value at k spacings along the line, for k from 1 to `count`. */
const sample = (line: Line, spacing: number, values: number[], count: number): Request =>
  line.context.batch(count, 1, (k) => sampleOne(line, spacing, values, k + 1));

/**
 * Measures the noise over `length` of a line, and raises the context's estimate if it is far too low.
 * Rounding errors can vary so smoothly over the shortest line that only a longer one shows them.
 */
export function* reviseNoise(line: Line, length: number, value: number): Routine<boolean> {
  const values = [value];
  yield sample(line, length / (POINTS - 1), values, POINTS - 1);
  const error = scatter(values);
  const level = Math.abs(value);
  const wasTooLow = error > 10 * line.context.noise(value) && error < MOST_CREDIBLE * level;
  if (wasTooLow) cacheOf(line.context).measuredNoise = { error, level };
  return wasTooLow;
}

/** The error of the values near `x`, where each parameter counts as at least `leastShare` of its size. */
function* errorNear(context: Context, x: Float64Array, value: number, leastShare: number): Routine<number> {
  // Each rate points to its parameter's roomier side.
  const direction = x.map((element, i) => {
    const rate = Math.max(Math.abs(element), leastShare * context.size(x, i)) * (1 - 0.4 * unevenShare(i));
    return context.upper[i] - element >= element - context.lower[i] ? rate : -rate;
  });
  const line = new Line(context, x, direction);
  const values = [value];
  let spacing = FIRST_SPACING;
  let error = 0;

  for (; spacing <= WIDEST_SPACING; spacing *= 10) {
    // While even the far end has the same value, the points between are not worth their calls.
    values[POINTS - 1] = yield context.value(line.at((POINTS - 1) * spacing), true);
    if (values[POINTS - 1] === value) {
      spacing *= 10;
      continue;
    }
    yield sample(line, spacing, values, POINTS - 2);
    if (new Set(values).size < 4) continue;
    error = scatter(values);
    // Up a steep wall the rounding of x costs more than at its foot, as the root of the height. A check must not take it for more.
    if (context.leastSizes)
      error *= Math.min(
        1,
        Math.sqrt(Math.max(Math.abs(value), error) / Math.abs(values[POINTS - 1] - value)),
      );
    error = Math.max(error, roundingOfPoint(values, spacing));
    break;
  }
  const credible = MOST_CREDIBLE * Math.max(Math.abs(value), Math.abs(context.startValue - value));
  return error < (spacing > SHAPELESS ? credible : Infinity) ? error : 0;
}

/** Measures the noise at `x`, and leaves it where `context.noise` finds it. */
export function* measureNoise(context: Context, x: Float64Array, value: number): Routine {
  const level = Math.abs(value);
  let error = yield* errorNear(context, x, value, LEAST_SHARE);
  // A factor of 1e-20 may matter to its last digit. The line has then moved it by more than itself, and seen shape.
  const isInDoubt = error > MOST_CREDIBLE * level && !isNearZero(context, value);
  if (isInDoubt && x.some((at, i) => Math.abs(at) < TINY * context.size(x, i)))
    error = (yield* errorNear(context, x, value, 0)) || error;
  cacheOf(context).measuredNoise = { error, level };
}

/** Measures the noise again, unless the value has changed little since the last time. */
export function* refreshNoise(context: Context, x: Float64Array, value: number): Routine {
  const last = context.differences.measuredNoise?.level ?? NaN;
  const level = Math.abs(value);
  // Members of a batch must not depend on one another.
  if (!(level <= 4 * last && last <= 4 * level) && !context.batchNumber)
    yield* measureNoise(context, x, value);
}
