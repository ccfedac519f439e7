// Whether equations vanish: whether each is as small as the rounding of its own terms lets it be. Values alone decide,
// so a wrong Jacobian cannot fake a root.
import {
  type Context,
  EPSILON,
  type Outcome,
  type Routine,
  randomStream,
  type VectorFunction,
  zeros,
} from '@optx/core/toolkit';
import { TINY } from './chandrupatla.js';

// A move of this share of each parameter's magnitude is a few dozen roundings.
const NEAR = 32 * EPSILON;
// Only beside a root does a move of this share of the sizes change an equation by far more than it is off.
const FAR = 1e-4;
const FAR_MORE = 100;
// In one random direction the terms of some equation out of thousands would cancel.
const DIRECTIONS = 6;
// The spacings, as shares of the sizes, at which rounding is looked for. Coarser steps are the function's own.
const SPACINGS = [1e-15, 1e-13, 1e-11, 1e-9];
// A start that is all but 0 gives no size. Terms of about 1 are then looked for too, as from a start of 0, unless
// the equation bends over the wider spacing, which shows the size to be its own.
const SPACING_OF_ONES = 4e-15;
const WIDE_SPACING = 1e-3;
// A bend of this share of the equation is its shape. At wider spacings that shape may look like scatter.
const LEAST_BEND = 1e-6;
const POINTS = 12;
// An equation that is off by so many times its scatter is still within a few roundings.
const SCATTERS = 16;
// A scatter below this share of the values is their own rounding, which is gone where they are 0.
const OWN_ROUNDING = 1e4 * EPSILON;
// Equations that are this small just before they read 0 have underflowed.
export const UNDERFLOW = 1e-290;
// A tail spends more than this share of its way below that.
const TAIL = 0.01;
const MOST_BISECTIONS = 64;

/** The end of a run that found a root. */
export const ROOT: Outcome = {
  status: 'converged',
  reason: 'root',
  message: 'Converged: the equations vanish.',
  checked: true,
};

/** The end of a run that found none, and why. */
export const notARoot = (message: string): Outcome => ({
  status: 'stalled',
  reason: 'not-a-root',
  message,
  checked: true,
});

type Source = Pick<VectorFunction, 'evaluate'>;

/** A point, and the equations there in the user's units. */
export interface Point {
  x: Float64Array;
  residuals: Float64Array;
}

/** The equations at a multiple of one move from the point that is tested. */
type Ray = (multiple: number) => Routine<Float64Array>;

/** Probes along a ray, and then says of each equation whether it passed. */
type Test = (ray: Ray, residuals: Float64Array) => Routine<(i: number) => boolean>;

/** A slope changes the equation by as much as it is off over both of two stretches. A jump does so over one only. */
const isWithinReach: Test = function* (ray, residuals) {
  const [near, far] = [yield* ray(NEAR), yield* ray(4 * NEAR)];
  return (i) =>
    Math.min(Math.abs(near[i] - residuals[i]), Math.abs(far[i] - near[i])) >= Math.abs(residuals[i]);
};

const growsAway: Test = function* (ray, residuals) {
  const far = yield* ray(FAR);
  return (i) => Math.abs(far[i]) >= FAR_MORE * Math.abs(residuals[i]);
};

/**
 * Terms that no parameter moves, as the 1 in exp(x) − 1, show only by their rounding. It puts many values above the
 * chord of their neighbours and many below. A bend puts all on one side, and a jump one on each. An equation that shows
 * its shape instead is added to `smooth`, and passes no more.
 */
const isWithinScatter = (spacing: number, random: () => number, smooth: Set<number>): Test =>
  function* (ray, residuals) {
    // Even steps could keep pace with those of the rounding.
    const places = zeros(POINTS).map((_, k) => spacing * (k + 1 + random() / 2));
    const table: Float64Array[] = [];
    for (const place of places) table.push(yield* ray(place));
    return (i) => {
      const values = table.map((row) => row[i]);
      const misses = places.slice(2).map((end, k) => {
        const share = (places[k + 1] - places[k]) / (end - places[k]);
        return values[k + 1] - values[k] - share * (values[k + 2] - values[k]);
      });
      misses.sort();
      const scatter = Math.min(-misses[1], misses[misses.length - 2]);
      const ownRounding = OWN_ROUNDING * Math.max(...values.map(Math.abs));
      const off = Math.abs(residuals[i]);
      const isScattered = scatter > ownRounding && SCATTERS * scatter >= off;
      const bends = -scatter > Math.max(ownRounding, LEAST_BEND * off);
      const glides =
        new Set(values).size === POINTS && SCATTERS * (Math.max(...values) - Math.min(...values)) > off;
      if (bends || (glides && !isScattered && SCATTERS * ownRounding < off)) smooth.add(i);
      return isScattered && !smooth.has(i);
    };
  };

/** The equations that do not vanish at a point. One that is no larger than `ftol` does. */
export function* unmetAt(
  context: Context,
  source: Source,
  { x, residuals }: Point,
  ftol: number,
): Routine<number[]> {
  const { lower, upper } = context;
  const random = randomStream(context.problem.control.seed);
  const magnitudes = x.map((element) => Math.max(Math.abs(element), TINY / NEAR));
  const sizes = magnitudes.map((magnitude, j) => Math.max(magnitude, context.size(x, j)));

  /** Those of the `open` equations that pass none of the tests, each of which gets a direction of its own. */
  function* failing(open: number[], tests: Test[], lengths: Float64Array): Routine<number[]> {
    let left = open;
    for (let k = 0; left.length && k < tests.length; k++) {
      // Moves go towards the farther bound, but every other one the opposite way, since the domain may end on one side.
      const direction = x.map((element, j) => {
        const sign = upper[j] - element >= element - lower[j] ? 1 : -1;
        const room = Math.max(upper[j] - element, element - lower[j]);
        return (k % 2 ? -sign : sign) * Math.min(lengths[j], room / (2 * FAR)) * (0.5 + random());
      });
      const passes = yield* tests[k](function* (multiple) {
        const moved = zeros(residuals.length);
        const point = x.map((element, j) => element + multiple * direction[j]);
        yield source.evaluate(point, moved, true);
        return moved.map((value) => (Number.isFinite(value) ? value : NaN));
      }, residuals);
      left = left.filter((i) => !passes(i));
    }
    return left;
  }

  const open = Array.from(residuals.keys()).filter((i) => !(Math.abs(residuals[i]) <= ftol));
  // A size that is too large may lead out of the domain, and a magnitude that is too small shows nothing.
  const levelNearby = yield* failing(open, [growsAway, growsAway], magnitudes);
  const level = yield* failing(levelNearby, Array(DIRECTIONS).fill(growsAway), sizes);
  const beyondReach = yield* failing(open, Array(DIRECTIONS).fill(isWithinReach), magnitudes);
  const ones = sizes.map((size) => Math.max(size, 1));
  const stillLevel = yield* failing(level, [growsAway, growsAway], ones);
  if (stillLevel.length) return [...new Set([...level, ...beyondReach])];

  const smooth = new Set<number>();
  const scatterAt = (spacing: number): Test => isWithinScatter(spacing, random, smooth);
  const doubted = [...new Set([...level, ...(yield* failing(beyondReach, SPACINGS.map(scatterAt), sizes))])];
  if (sizes.every((size) => size * Math.max(...SPACINGS) > SPACING_OF_ONES)) return doubted;
  yield* failing(doubted, [scatterAt(WIDE_SPACING)], sizes);
  return yield* failing(doubted, [scatterAt(SPACING_OF_ONES)], ones);
}

/** Whether an equation that reads 0 at `zero.x` only dies away on the way there from `outside`, as exp(−x) does. */
export function* underflows(source: Source, outside: Point, zero: Point): Routine<boolean> {
  const residuals = zeros(zero.residuals.length);
  let suspects = Array.from(residuals.keys()).filter((i) => !zero.residuals[i] && outside.residuals[i]);
  let [flat, rising] = [0, 1];
  for (let k = 0; suspects.length && k < MOST_BISECTIONS; k++) {
    const share = k === 0 ? FAR : (flat + rising) / 2;
    const point = zero.x.map((element, j) => element + share * (outside.x[j] - element));
    yield source.evaluate(point, residuals, true);
    if (suspects.some((i) => residuals[i] && Math.abs(residuals[i]) <= UNDERFLOW)) return true;
    const stillZero = suspects.filter((i) => residuals[i] === 0);
    if (stillZero.length || k === 0) [flat, suspects] = [share, stillZero];
    else rising = share;
    if (rising - flat < TAIL * (1 - rising)) break;
  }
  return false;
}
