// Samples an equation over an interval, more densely wherever a cubic through the neighbours mispredicts it.
import { type Context, type Routine, unevenShare } from '@optx/core/toolkit';
import { resolutionAt, type Sample } from '../chandrupatla.js';
import type { Equation } from '../equation.js';
import { UNDERFLOW } from '../vanishing.js';

const PARTS = 128;
// Towards 0, the first grid also has so many points in each of so many decades.
const PER_DECADE = 3;
const DECADES = 16;
// Of the largest value in a gap: a larger miss leaves room for a root between them.
const MOST_MISS = 0.02;
// Of the range of the values around a gap: a larger miss is the trace of a narrow feature, such as a pole.
const MOST_SURPRISE = 0.1;
// Of the values: a smaller miss may be the error with which they were computed.
const FAINT = 1e-6;
// A jump or a pole is never predicted, and is left to the search for roots after so many halvings.
const MOST_HALVINGS = 24;
// A noisy equation is never predicted anywhere.
const MOST_SAMPLES = 50_000;

/** The samples in rising order, and whether they have shown the equation's shape. */
export interface Survey {
  samples: Sample[];
  isResolved: boolean;
}

function* sampleInto(equation: Equation, x: number, samples: Sample[], k: number): Routine {
  samples[k] = yield* equation.sample(x);
}

/** The equation at several places, whose calls may overlap. */
export function* sampleAll(context: Context, equation: Equation, places: number[]): Routine<Sample[]> {
  const samples: Sample[] = [];
  yield context.batch(places.length, 1, (k) => sampleInto(equation, places[k], samples, k));
  return samples;
}

/** Sorts samples, and drops those that repeat a place. */
export const inOrder = (samples: Sample[]): Sample[] =>
  samples.sort((a, b) => a.x - b.x).filter(({ x }, k) => x !== samples[k - 1]?.x);

/** Uneven, so that no period can keep pace with it. */
function firstGrid(lower: number, upper: number): number[] {
  const places = [lower, upper, 0];
  for (let k = 1; k < PARTS; k++) {
    const share = (k + (unevenShare(k) - 0.5) / 2) / PARTS;
    places.push((1 - share) * lower + share * upper);
  }
  const reach = Math.max(-lower, upper) / (PARTS / 4);
  for (let k = 0; k < PER_DECADE * DECADES; k++)
    places.push(...[1, -1].map((sign) => sign * reach * 10 ** (-k / PER_DECADE)));
  return places.filter((x) => x >= lower && x <= upper);
}

/** How far the polynomial through some points is from another. */
function missOf(known: Sample[], { x, f }: Sample): number {
  let predicted = 0;
  for (const point of known)
    predicted += known.reduce(
      (term, other) => (other === point ? term : (term * (x - other.x)) / (point.x - other.x)),
      point.f,
    );
  return Math.abs(f - predicted);
}

/** Whether the `known` samples around a gap predict the one in its `middle`. */
function isPredicted(known: Sample[], middle: Sample, ends: Sample[]): boolean {
  const height = Math.max(...[middle, ...ends].map(({ f }) => Math.abs(f)));
  const values = known.map(({ f }) => f);
  const range = Math.max(...values) - Math.min(...values);
  const allowed = Math.min(MOST_MISS * height, MOST_SURPRISE * range + FAINT * height);
  if (height < UNDERFLOW || missOf(known, middle) <= allowed) return true;
  // A steep tail is no polynomial, but its logarithm is near one.
  const inLogs = ({ x, f }: Sample): Sample => ({ x, f: Math.log(f / middle.f) });
  const logs = known.map(inLogs);
  return logs.some(({ f }) => Math.abs(f) > 1) && missOf(logs, inLogs(middle)) <= MOST_MISS;
}

/** Whether gap k needs more samples, now that its `middle` is known. */
function isInDoubt(samples: Sample[], k: number, middle: Sample, halvings: number): boolean {
  const ends = samples.slice(k, k + 2);
  const numbers = [middle, ...ends].filter(({ f }) => !Number.isNaN(f)).length;
  // The edge of the domain is followed to its last digit, as a root may lie on it.
  if (numbers < 3) return numbers > 0 && halvings < 4 * MOST_HALVINGS;
  const known = samples.slice(Math.max(k - 1, 0), k + 3).filter(({ f }) => Number.isFinite(f));
  return halvings < MOST_HALVINGS && Number.isFinite(middle.f) && !isPredicted(known, middle, ends);
}

/** Samples the equation between the bounds. */
export function* survey(context: Context, equation: Equation): Routine<Survey> {
  let samples = inOrder(yield* sampleAll(context, equation, firstGrid(context.lower[0], context.upper[0])));
  /** The left ends of the gaps that are still in doubt. */
  let doubted = new Set(samples);
  for (let halvings = 0; doubted.size && samples.length < MOST_SAMPLES; halvings++) {
    const gaps = [...samples.keys()].filter(
      (k) => doubted.has(samples[k]) && samples[k + 1]?.x - samples[k].x > 8 * resolutionAt(samples[k].x),
    );
    const middles = yield* sampleAll(
      context,
      equation,
      gaps.map((k) => 0.47 * samples[k].x + 0.53 * samples[k + 1].x),
    );
    const missed = new Set(gaps.filter((k, place) => isInDoubt(samples, k, middles[place], halvings)));
    doubted = new Set();
    // Beside a miss, a right prediction may be luck.
    for (const [place, k] of gaps.entries())
      if ([k - 1, k, k + 1].some((near) => missed.has(near))) doubted.add(samples[k]).add(middles[place]);
    samples = inOrder([...samples, ...middles]);
  }
  return { samples, isResolved: doubted.size === 0 };
}
