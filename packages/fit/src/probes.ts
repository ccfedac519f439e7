// Second differences of a likelihood along a line. Steps are fitted to its fall, and stay within the bounds and its
// domain. Short steps with Richardson's extrapolation serve where it is smooth, and long ones where it has kinks.
import { addScaled, clamp, EPSILON, zeros } from '@optx/core/toolkit';
import type { Parameters } from './parameters.js';
import type { Steps } from './steps.js';

/** A move from the estimate along one line. */
export interface Probe {
  move: Float64Array;
  length: number;
  /** The second difference over the move. */
  difference: number;
  /** Whether the likelihood falls on both sides as it does from a peak. On a ridge, straight or curved, it does not. */
  hasPeak?: boolean;
  /** Whether it is a parabola to several digits, or at all short steps a power between the second and the fourth. */
  isSmooth?: boolean;
  /** Whether it changes at all. */
  isFelt?: boolean;
}

/** Probes around one estimate. Lengths are in units of `line`, along which the information is `expected`. */
export interface Prober {
  /** Finds a step over which the likelihood is a parabola. Failing that, a short one shows how the line is tilted. */
  near(line: Float64Array, expected: number): Steps<Probe>;
  /** Finds the step of about two standard errors. */
  far(line: Float64Array): Steps<Probe>;
  /** The lower triangle of the information along some probes. */
  between(probes: readonly Probe[], isRough: boolean): Steps<number[][]>;
}

/** Information below this fraction of a single parameter's own cannot be told from none. */
export const LEAST_INFORMATION = 1e-12;
// Short steps aim at the second difference that a parabola shows over a tenth of a standard error, and long ones at
// that over two: the reach of a 95% interval.
const NEAR_AIM = 0.01;
const FAR_AIM = 4;
// A step with this many times its aim is too long to trust, even if its half agrees with it by chance.
const MOST_OVERSHOOT = 100;
// A smaller second difference counts as none: on a curved ridge, it may come from being slightly off the crest.
const LEAST_DIFFERENCE = 1e-7;
// A second difference must also be this many times the noise, and the aim this many times the least difference.
const ABOVE_NOISE = 100;
// The relative gap between the differences over a step and over its half. The first ends the search for a step, and the
// second is the most that is accepted. The extrapolation's error is about the square of the gap.
const AGREEMENT = 1e-3;
const WORST_AGREEMENT = 0.05;
// Twice the step gives 2 times the fall from a kink, 4 times from a parabola, and 16 times along a curved ridge.
const STEEPEST_PEAK = 10;
// Over this fraction of a standard error, or of a parameter, all that departs from a parabola is noise.
const NOISE_STEP = 1e-4;
const MOST_TRIES = 16;

/** Measures the noise along `scales`, a move of about a standard error in each parameter. Falls are counted in `unit`. */
export function* proberAround(
  { point, lower, upper }: Parameters,
  value: number,
  logLik: (point: Float64Array) => Steps<number>,
  unit: number,
  knownNoise: number,
  scales: Float64Array,
): Steps<Prober> {
  const room = point.map((at, j) => Math.min(at - lower[j], upper[j] - at) / 2);
  const roomAlong = (line: Float64Array): number =>
    line.reduce((most, rate, j) => (rate ? Math.min(most, room[j] / Math.abs(rate)) : most), Infinity);

  function* fall(line: Float64Array, length: number): Steps<number> {
    return (value - (yield* logLik(addScaled(zeros(point.length), point, length, line)))) / unit;
  }

  /** The second differences over a step and over its half, and whether both ends of the step lie lower. */
  function* differences(line: Float64Array, length: number): Steps<[number, number, boolean]> {
    const [ahead, behind] = [yield* fall(line, length), yield* fall(line, -length)];
    const half = (yield* fall(line, length / 2)) + (yield* fall(line, -length / 2));
    return [ahead + behind, half, ahead > 0 && behind > 0];
  }

  const extrapolated = ([whole, half]: [number, number, boolean]): number => (16 * half - whole) / 3;

  let noise = Math.max(ABOVE_NOISE * EPSILON * Math.abs(value), knownNoise) / unit;
  const tiny = scales.map((scale, j) => Math.min(scale, Math.abs(point[j]), room[j]));
  for (const length of [NOISE_STEP, NOISE_STEP / 3]) {
    const [whole, half] = yield* differences(tiny, length);
    if (Number.isFinite(whole + half)) noise = Math.max(noise, Math.abs(half - whole / 4));
  }
  const least = Math.max(LEAST_DIFFERENCE, ABOVE_NOISE * noise);
  const aim = Math.max(NEAR_AIM, ABOVE_NOISE * least);
  const probeOf = (line: Float64Array, length: number, difference: number): Probe => ({
    move: line.map((rate) => rate * length),
    length,
    difference,
  });

  return {
    *near(line, expected) {
      let longest = Math.min(Math.sqrt(aim / LEAST_INFORMATION), roomAlong(line));
      // Short enough that a ridge's own curvature does not pass for a tilt.
      const short = Math.min(Math.sqrt(ABOVE_NOISE * least), longest);
      let length = Math.min(Math.sqrt(aim / Math.abs(expected)), longest);
      let best: Probe | undefined;
      let leastGap = WORST_AGREEMENT;
      let powers = 0;
      for (let tries = 0; tries < MOST_TRIES && leastGap > AGREEMENT; tries++) {
        const found = yield* differences(line, length);
        const [whole, half, falls] = found;
        const difference = extrapolated(found);
        const size = Number.isFinite(difference) ? Math.abs(whole) : Infinity;
        if (size <= least && length >= longest) break;
        const gap = Math.abs(difference - whole) / size;
        if (falls && size > least && size < MOST_OVERSHOOT * aim && gap < leastGap) {
          leastGap = gap;
          best = { ...probeOf(line, length, difference), hasPeak: true };
        }
        if (size > least && size < FAR_AIM * aim)
          powers += whole > 3.8 * half && whole < 17 * half ? 1 : -MOST_TRIES;
        // Once a step has been too long, none may be as long again.
        if (size > least) longest = length / 4;
        length = Math.min(length * clamp(Math.sqrt(aim / size), 0.01, 100), longest);
      }
      best ??= probeOf(line, short, extrapolated(yield* differences(line, short)));
      return { ...best, isSmooth: leastGap <= AGREEMENT || powers > 1 };
    },

    *far(line) {
      const goal = Math.max(FAR_AIM, least);
      let longest = roomAlong(line);
      let length = Math.min(2, longest);
      let isFelt = false;
      for (let tries = 0; ; tries++) {
        const [whole, half, falls] = yield* differences(line, length);
        const size = Number.isFinite(whole) ? Math.abs(whole) : Infinity;
        isFelt ||= size > least;
        if (size > 2 * goal) longest = length / 1.2;
        const isClose = size < 2 * goal && (size > goal / 1.5 || length >= longest);
        if (isClose || tries > MOST_TRIES) {
          const hasPeak = isClose && falls && size > least && whole < STEEPEST_PEAK * half;
          return { ...probeOf(line, length, whole), hasPeak, isFelt };
        }
        length = Math.min(length * clamp(Math.sqrt(goal / size), 0.1, 100), longest);
      }
    },

    *between(probes, isRough) {
      const rows: number[][] = probes.map(() => []);
      for (const [j, a] of probes.entries()) {
        for (const b of probes.slice(0, j)) {
          // Half way between two good points is in the domain too, if that is convex.
          const halfWay = (sign: number) =>
            differences(addScaled(zeros(point.length), a.move, sign, b.move), 0.5);
          const joint = yield* halfWay(1);
          const product = isRough
            ? joint[0] - (yield* halfWay(-1))[0]
            : 2 * extrapolated(joint) - (a.difference + b.difference) / 2;
          rows[j].push(product / (a.length * b.length));
        }
        rows[j].push(a.difference / a.length ** 2);
      }
      return rows.map((row) => row.map((entry) => (Number.isFinite(entry) ? entry : 0)));
    },
  };
}
