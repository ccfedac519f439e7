// Profile intervals: Bates and Watts (1988), Nonlinear Regression Analysis and Its Applications, section 6.1.
// One parameter is moved and the others fitted again, until the root of the deviance reaches the critical value.
import { OptxError } from '@optx/core';
import { clamp, clone, flatten, pack } from '@optx/core/toolkit';
import { parametersOf } from './parameters.js';
import type { Source } from './source.js';
import { type Steps, wait } from './steps.js';
import type { Fit } from './types.js';

// The tolerance of an end: on the root of the deviance relative to the critical value, and on its place relative to
// its distance from the estimate.
const ACCURACY = 1e-7;
// A profile that is still low so many first steps away is taken to have no end.
const FURTHEST = 1e8;
const MOST_GROWTH = 4;
const MOST_FITS = 100;
// A deviance below this is no rounding error: the fit was a local optimum only.
const CLEARLY_BETTER = -1e-3;

/** One end of the interval of parameter `j`: a bound or ±Infinity if the data allow it, and NaN if a refit fails. */
export function* profileEnd(
  fit: Fit<unknown>,
  source: Source,
  j: number,
  sign: 1 | -1,
  critical: number,
  signal?: AbortSignal,
): Steps<number> {
  const { layout, point, lower, upper } = parametersOf(fit);
  const centre = point[j];
  const bound = sign > 0 ? upper[j] : lower[j];
  const room = Math.abs(bound - centre);
  let start = point;

  /** The root of the deviance less the critical value; Infinity outside the likelihood's domain. */
  function* excessAt(distance: number): Steps<number> {
    const [from, low, high] = [start, lower, upper].map(clone);
    from[j] =
      low[j] =
      high[j] =
        distance === room ? bound : clamp(centre + sign * distance, lower[j], upper[j]);
    const refit = yield* wait(
      source.refit(pack(layout, from), { lower: pack(layout, low), upper: pack(layout, high), signal }),
    );
    signal?.throwIfAborted();
    if (refit.status === 'bad-start' || refit.status === 'infeasible') return Infinity;
    const deviance = (refit.value - fit.value) / source.unit;
    if (deviance < CLEARLY_BETTER) {
      throw new OptxError(
        'not-the-optimum',
        `Profiling ${fit.names[j]} found a better fit. Fit again from ${JSON.stringify(refit.par)}.`,
      );
    }
    const excess = Math.sqrt(Math.max(deviance, 0)) - critical;
    if (excess < 0) start = flatten(layout, refit.par);
    // A refit that failed still proves a point to be inside, but not outside.
    return excess < 0 || refit.converged || refit.reason === 'plateau' ? excess : NaN;
  }

  const first = critical * Math.sqrt(fit.covariance[j][j]) || 0.01 * Math.max(Math.abs(centre), 1);
  let [inside, outside, failed] = [0, Infinity, false];
  let last = { distance: 0, excess: -critical };
  let distance = Math.min(first, room / 2);
  for (let fits = 0; fits < MOST_FITS; fits++) {
    if (inside === room || inside > FURTHEST * first) return bound;
    const excess = yield* excessAt(distance);
    if (excess < 0) inside = distance;
    else [outside, failed] = [distance, Number.isNaN(excess)];
    if (Math.abs(excess) <= ACCURACY * critical) return centre + sign * distance;
    if (outside - inside <= ACCURACY * inside) return failed ? NaN : centre + sign * inside;

    // The root of the deviance is nearly straight, so the secant serves wherever it stays in the bracket.
    const secant = distance - (excess * (distance - last.distance)) / (excess - last.excess);
    last = { distance, excess };
    if (outside === Infinity)
      distance = Math.min(secant > inside ? secant : Infinity, MOST_GROWTH * inside, room);
    else distance = secant > inside && secant < outside ? secant : (inside + outside) / 2;
  }
  return NaN;
}
