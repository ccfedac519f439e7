// The observed information of a likelihood, from second differences along its principal axes.
import type { Result } from '@optx/core';
import { zeros } from '@optx/core/toolkit';
import type { Poll } from './budget.js';
import { type Axis, axesOf, invert, type Uncertainty } from './covariance.js';
import { embed, interiorOf, type Parameters } from './parameters.js';
import { LEAST_INFORMATION, type Probe, proberAround } from './probes.js';
import { axisOf } from './slopes.js';
import type { Steps } from './steps.js';
import { tangentFrame } from './surface.js';

// If two axes have a larger correlation, the information is measured again along the principal axes just found.
const MOST_COUPLING = 0.3;
const MOST_PASSES = 3;
// A Hessian that was made from gradients serves as it is if every probe agrees with it to this fraction.
const CONFIRMED = 1e-4;

/** A likelihood around its maximum. */
export interface LikelihoodMaximum {
  /** Its Hessian gives the first axes. */
  result: Result<unknown>;
  estimate: Parameters;
  /** The user's start, which tells the size of a parameter whose estimate is 0. */
  start: Float64Array;
  /** Under constraints, their Lagrangian. */
  logLik(point: Float64Array): Steps<number>;
  knownNoise: number;
  /** The gradients of the constraints that bind, over the interior parameters. */
  normals: Float64Array[];
  poll: Poll;
}

/** Minus the Hessian's diagonal at a flat index, or 0 if that is not positive. */
const curvatureAt = ({ hessian = [] }: Result<unknown>, at: number): number =>
  Math.max(-hessian[at][at], 0) || 0;

/** The uncertainty of the estimate. */
export function* likelihoodUncertainty(maximum: LikelihoodMaximum): Steps<Uncertainty> {
  const { result, estimate, start } = maximum;
  // A fall of 1 is the natural unit of a log-likelihood, but one that has been scaled down never falls so far near its
  // maximum. It is measured in its own height, unless that proves to be small only because the maximum is 0.
  const heights = interiorOf(result.bdmsk).map(
    (at) => curvatureAt(result, at) * (estimate.point[at] ** 2 + start[at] ** 2) || 1,
  );
  const unit = Math.min(1, Math.max(Math.abs(result.value), Math.min(...heights)));
  const faultsOf = ({ deficiency, rough = [] }: Uncertainty): number => deficiency + rough.length;
  const own = yield* measureIn(unit, maximum);
  const natural = unit < 1 && faultsOf(own) ? yield* measureIn(1, maximum) : own;
  return faultsOf(natural) < faultsOf(own) ? natural : own;
}

function* measureIn(unit: number, maximum: LikelihoodMaximum): Steps<Uncertainty> {
  const { result, estimate, logLik, normals, poll } = maximum;
  const { value, bdmsk, hessian = [] } = result;
  const interior = interiorOf(bdmsk);
  const n = interior.length;
  const scale = interior.map((at) =>
    curvatureAt(result, at) ? Math.sqrt(unit / curvatureAt(result, at)) : Math.abs(estimate.point[at]) || 1,
  );
  const moveAlong = (direction: Float64Array): Float64Array =>
    embed(
      bdmsk,
      direction.map((part, j) => part * scale[j]),
    );
  const prober = yield* proberAround(
    estimate,
    value,
    logLik,
    unit,
    maximum.knownNoise,
    moveAlong(zeros(n).fill(1)),
  );

  // A parameter with no maximum of its own, such as the logit of a separated group, has only noise for a scale. That
  // noise would tilt every axis, so such a parameter is set aside first. One with kinks takes its scale from a long step.
  const idle: Axis[] = [];
  const rough: number[] = [];
  let runaways = 0;
  for (let j = 0; j < n; j++) {
    if (normals.some((normal) => normal[j])) continue;
    const direction = axisOf(j, n);
    const near = yield* prober.near(moveAlong(direction), Math.sign(curvatureAt(result, interior[j])));
    const far = near.isSmooth ? undefined : yield* prober.far(moveAlong(direction));
    if (far?.hasPeak) {
      rough.push(j);
      scale[j] *= far.length / Math.sqrt(far.difference);
    } else if (!near.hasPeak) {
      idle.push({ direction, information: 0 });
      if (far?.isFelt) runaways++;
    }
  }

  const guess = (j: number, k: number): number =>
    rough.length ? +(j === k) : (-hessian[interior[j]][interior[k]] * scale[j] * scale[k]) / unit || 0;
  const guessAlong = (axes: readonly Axis[]): number[][] =>
    axes.map(({ direction: a }, j) => {
      poll();
      const product = interior.map((_, k) => a.reduce((sum, part, i) => sum + part * guess(i, k), 0));
      return axes
        .slice(0, j + 1)
        .map(({ direction: b }) => product.reduce((sum, part, k) => sum + part * b[k], 0));
    });
  const held = [...normals, ...idle.map(({ direction }) => direction)];
  const tangents = held.length ? tangentFrame(held, scale, poll) : undefined;
  const guessed = tangents && guessAlong(tangents);
  let frame = axesOf(guessed?.length ?? n, guessed ? (j, k) => guessed[j][k] : guess, poll, tangents);

  for (let pass = 1; ; pass++) {
    const probes: Probe[] = [];
    for (const { direction, information } of frame) {
      // The least part of a parameter with kinks spoils short steps.
      const isRough = rough.some((j) => direction[j]);
      probes.push(yield* prober[isRough ? 'far' : 'near'](moveAlong(direction), information));
    }
    const isConfirmed = probes.every(
      ({ difference, length }, k) =>
        Math.abs(difference / length ** 2 / frame[k].information - 1) < CONFIRMED,
    );
    const rows =
      result.counts.gr && isConfirmed ? guessAlong(frame) : yield* prober.between(probes, !!rough.length);
    const ridges = probes.filter(({ hasPeak }) => !hasPeak).length;
    const isCoupled = rows.some((row, j) =>
      row.some((entry, k) => k < j && entry ** 2 > MOST_COUPLING ** 2 * row[j] * rows[k][k]),
    );
    frame = axesOf(frame.length, (j, k) => rows[j][k], poll, frame).sort(
      (a, b) => a.information - b.information,
    );
    if (isCoupled && pass < MOST_PASSES) continue;
    const inverse = invert(
      [...frame, ...idle],
      scale.map((length) => length / Math.sqrt(unit)),
      (axis) => frame.indexOf(axis) < ridges || !(axis.information > LEAST_INFORMATION),
      poll,
    );
    return { ...inverse, runaways, rough };
  }
}
