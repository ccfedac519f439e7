// The two kinds of profile. A parameter is held by its bounds. A derived quantity is drawn along by a penalty: wherever
// it comes to rest, the fit is the best for that value, so the point lies on the profile and no constraint is needed.
import { OptxError, type Result } from '@optx/core';
import { clamp, clone, flatten, pack } from '@optx/core/toolkit';
import { anchorOf } from './anchor.js';
import { Refitter, readSignal } from './refit.js';
import { sourceOf } from './source.js';
import type { Steps } from './steps.js';
import type { Fit } from './types.js';
import { type Course, type Side, type Station, Walk } from './walk.js';

// The penalty's scale, as a fraction of the quantity's standard error. A stiffer one would make the fits slow.
const SLACK = 0.1;
// An error below this fraction of its estimate comes of exact data.
const EXACT = 1e-12;

/** The refitter of a fit that has a likelihood, for the public function `call`. */
export function profilerOf(fit: Fit<unknown>, call: string, canWait: boolean, signal: unknown): Refitter {
  const source = sourceOf(fit, call, canWait);
  if (Number.isNaN(source.unit) && fit.converged && fit.df !== 0)
    throw new OptxError(
      'unsupported',
      "A robust or sandwich fit has no likelihood to profile; use method: 'wald'.",
    );
  return new Refitter(fit, source, readSignal(signal));
}

function stationOf(
  { fit, source, estimate }: Refitter,
  result: Result<unknown>,
): Omit<Station, 'distance' | 'value'> {
  const isDefined =
    result.status !== 'bad-start' && result.status !== 'infeasible' && Number.isFinite(result.value);
  return {
    point: flatten(estimate.layout, result.par),
    deviance: isDefined ? (result.value - fit.value) / source.unit : Infinity,
    converged: result.converged || result.reason === 'plateau',
  };
}

function* bothSides(
  refitter: Refitter,
  critical: number,
  point: Float64Array,
  value: number,
  courseOf: (sign: 1 | -1) => Omit<Course, 'origin' | 'sign'>,
): Steps<Side[]> {
  const { fit, source } = refitter;
  const origin = { distance: 0, value, point, deviance: 0, converged: true };
  const sides: Side[] = [];
  for (const sign of [-1, 1] as const) {
    const course = { ...courseOf(sign), origin, sign };
    if (course.bound === value) sides.push({ end: value, how: 'bound', stations: [] });
    else if (!(fit.converged || fit.reason === 'plateau') || Number.isNaN(source.unit + critical + value))
      sides.push({ end: NaN, how: 'failed', stations: [] });
    else if (source.unit === 0 || course.spread < EXACT * Math.abs(value))
      sides.push({
        end: value + sign * critical * (source.unit && course.spread),
        how: 'found',
        stations: [],
      });
    else sides.push(yield* new Walk(refitter, course, critical).toEnd());
  }
  return sides;
}

/** The lower and the upper side of the profile of parameter `j`. */
export function* profileParameter(refitter: Refitter, j: number, critical: number): Steps<Side[]> {
  const { fit, source, estimate } = refitter;
  const { lower, upper } = estimate;
  const point = yield* anchorOf(refitter);
  const spread = refitter.spreadsAt(point)[j];
  // One that was brought back has shown all that it can gain, and further out would find only rounding.
  const isSpent = (k: number, sign: number): boolean =>
    !refitter.isOpen(j) && sign * estimate.point[k] > 2 * Math.abs(point[k]) && refitter.isOpen(k);
  const limits = [lower, upper].map((bounds, side) =>
    bounds.map((bound, k) => (isSpent(k, side ? 1 : -1) ? estimate.point[k] : bound)),
  );
  const simplex = source.simplices.find((members) => members.includes(j));
  const most = simplex ? Math.min(upper[j], 1) : upper[j];
  return yield* bothSides(refitter, critical, point, point[j], (sign) => ({
    name: fit.names[j],
    spread,
    error: Math.sqrt(fit.covariance[j][j]),
    tangent: point.map((_, k) =>
      refitter.isOpen(j) || refitter.isOpen(k)
        ? 0
        : (sign * fit.covariance[j][k]) / fit.covariance[j][j] || 0,
    ),
    bound: sign > 0 ? most : lower[j],
    *visit(distance, guess, isQuick) {
      const value = clamp(point[j] + sign * distance, lower[j], most);
      const [start, low, high] = [guess, ...limits].map((vector) => clone(vector).fill(value, j, j + 1));
      // The rest of a simplex share what is left.
      const others = simplex?.filter((k) => k !== j && lower[k] < upper[k]) ?? [];
      const [sum, free] = [simplex ?? [], others].map((members) =>
        members.reduce((total, k) => total + start[k], 0),
      );
      for (const k of others) start[k] = clamp((start[k] / free) * (1 - (sum - free)), lower[k], upper[k]);
      const result = yield* refitter.solve(start, { lower: low, upper: high, isQuick });
      return { ...stationOf(refitter, result), distance, value };
    },
  }));
}

/** The same for a function of the parameters, whose standard error may be NaN. */
export function* profileQuantity(
  refitter: Refitter,
  quantity: (par: unknown) => number,
  standardError: number,
  critical: number,
): Steps<Side[]> {
  const { layout, lower, upper } = refitter.estimate;
  const point = yield* anchorOf(refitter);
  const centre = quantity(pack(layout, point));
  // Without an error, the quantity's response to its parameters tells the length of a first step.
  const responses = refitter.spreadsAt(point).map((spread, j) => {
    const step = upper[j] - point[j] > spread ? spread : -spread;
    const moved = clone(point).fill(clamp(point[j] + step, lower[j], upper[j]), j, j + 1);
    return Math.abs(quantity(pack(layout, moved)) - centre) || 0;
  });
  const spread = Math.min(
    standardError || Infinity,
    Math.hypot(...responses) * point.length || Math.abs(centre) || 1,
  );
  return yield* bothSides(refitter, critical, point, centre, (sign) => {
    let [slack, furthest] = [SLACK * spread, 0];
    return {
      name: 'the quantity',
      spread,
      error: standardError,
      tangent: point.map(() => 0),
      bound: sign * Infinity,
      *visit(distance, start, isQuick, inner) {
        // The slack grows with a long profile, but stays as it is within a bracket.
        if (distance > furthest && inner.deviance < critical ** 2 / 4)
          slack = SLACK * Math.max(spread, Math.abs(inner.value - centre) / critical);
        furthest = Math.max(furthest, distance);
        const penalty = (par: unknown): number => (quantity(par) - (centre + sign * distance)) / slack;
        const result = yield* refitter.solve(start, { penalty, isQuick });
        const station = stationOf(refitter, result);
        const deviance = station.deviance < Infinity ? station.deviance - penalty(result.par) ** 2 : Infinity;
        return { ...station, deviance, distance, value: quantity(result.par) };
      },
    };
  });
}
