// The observed information of a likelihood, by Richardson's extrapolation of second differences along its
// principal axes. Steps are fitted to the decrease of the likelihood, and stay within the bounds and its domain.
import type { Result } from '@optx/core';
import { addScaled, clamp, EPSILON, zeros } from '@optx/core/toolkit';
import type { Poll } from './budget.js';
import { type Axis, axesOf, invert, type Uncertainty } from './covariance.js';
import { interiorOf, type Parameters } from './parameters.js';
import { axisOf } from './slopes.js';
import type { Steps } from './steps.js';
import { tangentFrame } from './surface.js';

/** A move from the estimate along one axis. */
interface Probe {
  move: Float64Array;
  length: number;
  /** The second difference, after Richardson's extrapolation. */
  extrapolated: number;
  /** Whether the likelihood is a parabola over the move. On a ridge, straight or curved, it is so over none. */
  isParabola: boolean;
}

// Steps aim at this second difference, which a parabola shows over a tenth of a standard error.
const AIMED_DIFFERENCE = 0.01;
// A step with this many times that difference is too long to trust, even if its half agrees with it by chance.
const MOST_OVERSHOOT = 100;
// A smaller second difference counts as none: on a curved ridge, it may come from being slightly off the crest.
const LEAST_DIFFERENCE = 1e-7;
// A second difference must also be this many times the noise, so that it has three digits.
const ABOVE_NOISE = 1e4;
// An axis with no parabola gets a short step, over which unit information would give this many least differences.
const RIDGE_DIFFERENCE = 100;
// The relative gap between the differences over a step and over its half. The first ends the search for a step, and the
// second is the most that is accepted. The extrapolation's error is about the square of the gap.
const AGREEMENT = 1e-3;
const WORST_AGREEMENT = 0.05;
// Information below this fraction of a single parameter's own cannot be told from none.
const LEAST_INFORMATION = 1e-12;
const MOST_TRIES = 16;
// If two axes have a larger correlation, the information is measured again along the principal axes just found.
const MOST_COUPLING = 0.3;
const MOST_PASSES = 3;

/** A likelihood around its maximum. */
export interface LikelihoodMaximum {
  /** Its rough Hessian gives the axes. */
  result: Result<unknown>;
  estimate: Parameters;
  /** Under constraints, their Lagrangian. */
  logLik(point: Float64Array): Steps<number>;
  knownNoise: number;
  /** Whether the Hessian gives the information too. The probes then only tell which axes are ridges. */
  isExact: boolean;
  /** The gradients of the constraints that bind, over the interior parameters. */
  normals: Float64Array[];
  poll: Poll;
}

/** The uncertainty of the estimate. */
export function* likelihoodUncertainty(maximum: LikelihoodMaximum): Steps<Uncertainty> {
  const { result, logLik, knownNoise, isExact, normals, poll } = maximum;
  const { point, lower, upper } = maximum.estimate;
  const { value, hessian = [] } = result;
  const interior = interiorOf(result.bdmsk);
  const n = interior.length;
  const rough = (j: number, k: number): number => -hessian[interior[j]][interior[k]] || 0;
  const scale = interior.map((at, j) => (rough(j, j) > 0 ? rough(j, j) ** -0.5 : Math.abs(point[at]) || 1));
  const leastDifference = Math.max(
    LEAST_DIFFERENCE,
    ABOVE_NOISE * Math.max(EPSILON * Math.abs(value), knownNoise / 100),
  );
  const aim = Math.max(AIMED_DIFFERENCE, 100 * leastDifference);

  function* secondDifference(move: Float64Array, fraction: number): Steps<number> {
    const at = (sign: number): Float64Array => addScaled(zeros(point.length), point, sign * fraction, move);
    return value - (yield* logLik(at(1))) + (value - (yield* logLik(at(-1))));
  }

  function* extrapolate(move: Float64Array): Steps<{ whole: number; extrapolated: number }> {
    const whole = yield* secondDifference(move, 1);
    return { whole, extrapolated: (16 * (yield* secondDifference(move, 0.5)) - whole) / 3 };
  }

  /** Finds a step over which the likelihood is a parabola. Failing that, a short one shows how the axis is tilted. */
  function* probeAlong({ direction, information: expected }: Axis): Steps<Probe> {
    const unit = zeros(point.length);
    let longest = Math.sqrt(aim / LEAST_INFORMATION);
    interior.forEach((at, j) => {
      unit[at] = direction[j] * scale[j];
      const room = Math.min(point[at] - lower[at], upper[at] - point[at]);
      longest = Math.min(longest, room / 2 / Math.abs(unit[at]));
    });
    // Short enough that a ridge's own curvature does not pass for a tilt.
    const short = Math.min(Math.sqrt(RIDGE_DIFFERENCE * leastDifference), longest);
    let length = Math.min(Math.sqrt(aim / Math.abs(expected)), longest);
    let best: Probe | undefined;
    let leastDisagreement = WORST_AGREEMENT;
    for (let tries = 0; tries < MOST_TRIES && leastDisagreement > AGREEMENT; tries++) {
      const move = unit.map((rate) => rate * length);
      const { whole, extrapolated } = yield* extrapolate(move);
      const size = Number.isFinite(extrapolated) ? Math.abs(whole) : Infinity;
      if (size <= leastDifference && length >= longest) break;
      const disagreement = Math.abs(extrapolated - whole) / size;
      if (size > leastDifference && size < MOST_OVERSHOOT * aim && disagreement < leastDisagreement) {
        leastDisagreement = disagreement;
        best = { move, length, extrapolated, isParabola: true };
      }
      // Once a step has been too long, none may be as long again.
      if (size > leastDifference) longest = length / 4;
      length = Math.min(length * clamp(Math.sqrt(aim / size), 0.01, 100), longest);
    }
    if (best) return best;
    const move = unit.map((rate) => rate * short);
    return { move, length: short, extrapolated: (yield* extrapolate(move)).extrapolated, isParabola: false };
  }

  /** The lower triangle of the information along the probes. */
  function* informationAlong(probes: readonly Probe[]): Steps<number[][]> {
    const rows: number[][] = probes.map(() => []);
    for (const [j, a] of probes.entries()) {
      for (const b of probes.slice(0, j + 1)) {
        // Half way between two good points is in the domain too, if that is convex.
        const between = a === b ? a : yield* extrapolate(a.move.map((part, i) => (part + b.move[i]) / 2));
        const entry =
          (2 * between.extrapolated - (a.extrapolated + b.extrapolated) / 2) / (a.length * b.length);
        rows[j].push(Number.isFinite(entry) ? entry : 0);
      }
    }
    return rows;
  }

  const exactlyAlong = (axes: readonly Axis[]): number[][] =>
    axes.map(({ direction: a }, j) => {
      poll();
      const product = interior.map(
        (_, k) => a.reduce((sum, part, i) => sum + part * scale[i] * rough(i, k), 0) * scale[k],
      );
      return axes
        .slice(0, j + 1)
        .map(({ direction: b }) => product.reduce((sum, part, k) => sum + part * b[k], 0));
    });

  // A parameter that the likelihood ignores, such as the logit of a separated group, has only noise for a scale. That
  // noise would tilt every axis, so such a parameter is set aside first.
  const idle: Axis[] = [];
  for (let j = 0; j < n; j++) {
    const axis = { direction: axisOf(j, n), information: Math.max(rough(j, j), 0) * scale[j] ** 2 };
    if (normals.every((normal) => normal[j] === 0) && !(yield* probeAlong(axis)).isParabola)
      idle.push({ ...axis, information: 0 });
  }
  const held = [...normals, ...idle.map(({ direction }) => direction)];
  const tangents = held.length ? tangentFrame(held, scale, poll) : undefined;
  const roughly = tangents && exactlyAlong(tangents);
  let frame = roughly
    ? axesOf(roughly.length, (j, k) => roughly[j][k], poll, tangents)
    : axesOf(n, (j, k) => rough(j, k) * scale[j] * scale[k], poll);

  for (let pass = 1; ; pass++) {
    const probes: Probe[] = [];
    for (const axis of frame) probes.push(yield* probeAlong(axis));
    const rows = isExact ? exactlyAlong(frame) : yield* informationAlong(probes);
    const ridges = probes.filter(({ isParabola }) => !isParabola).length;
    const isCoupled = rows.some((row, j) =>
      row.some((entry, k) => k < j && entry ** 2 > MOST_COUPLING ** 2 * row[j] * rows[k][k]),
    );
    frame = axesOf(frame.length, (j, k) => rows[j][k], poll, frame).sort(
      (a, b) => a.information - b.information,
    );
    if (isCoupled && pass < MOST_PASSES) continue;
    return invert(
      [...frame, ...idle],
      scale,
      (axis) => frame.indexOf(axis) < ridges || !(axis.information > LEAST_INFORMATION),
      poll,
    );
  }
}
