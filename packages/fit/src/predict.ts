// The fitted curve at new points, with its bands.
import { OptxError } from '@optx/core';
import { isList, mustBe } from '@optx/core/toolkit';
import { factorReader, readPredictor, refuseMissing } from './data.js';
import { estimateOf, propagate } from './derive.js';
import { readChoice, readLevel, readOptions } from './options.js';
import { criticalValue } from './quantiles.js';
import { readFit, type Source, sourceOf } from './source.js';
import { run, runAsync, type Steps, wait } from './steps.js';
import type { CurveFit, Estimate } from './types.js';

/** The options of {@link predict} for a band. */
export interface BandOptions {
  /** `'confidence'` brackets the curve; `'prediction'` brackets a new observation. */
  interval: 'confidence' | 'prediction';
  /** The confidence level. Default 0.95. */
  level?: number;
  /** Widens a confidence band to hold at every x at once, by Scheffé's method. */
  simultaneous?: boolean;
  /** The standard deviation of the new observations, if the fit had one `sigma` for each row. */
  sigma?: number | ArrayLike<number>;
  /** The weights of the new observations, if the fit had `weights`. */
  weights?: number | ArrayLike<number>;
}

type AnyCurveFit = CurveFit<unknown, unknown>;

/** The variance of a new observation at each of `count` points. */
function noiseOf(
  fit: AnyCurveFit,
  { weighting, common }: NonNullable<Source['curve']>,
  options: Record<string, unknown>,
  count: number,
): number[] {
  const other = weighting === 'sigma' ? 'weights' : 'sigma';
  const given = options[weighting] ?? common;
  if (given === undefined || options[other] !== undefined) {
    throw new OptxError(
      'invalid-argument',
      `A prediction band for this fit takes the ${weighting} of the new observations; pass ${weighting}.`,
    );
  }
  const factorAt = factorReader(weighting, given, count);
  const unit = weighting === 'sigma' ? 1 : fit.scatter;
  return Array.from({ length: count }, (_, row) => (unit / factorAt(row, refuseMissing)) ** 2);
}

function* predictions(
  fit: AnyCurveFit,
  xs: unknown,
  given: unknown,
  canWait: boolean,
): Steps<number[] | Estimate[]> {
  const { curve } = sourceOf(readFit(fit), 'predict', canWait);
  if (!curve)
    throw new OptxError('unsupported', 'predict needs a result of curveFit; for a likelihood, use derive.');
  if (!isList(xs)) mustBe('invalid-data', 'xs', 'an array', xs);
  const points = Array.from(xs, (x, row) => readPredictor(x, curve.like, `xs[${row}]`, refuseMissing));
  const options = readOptions(given, ['interval', 'level', 'simultaneous', 'sigma', 'weights']);
  const interval = readChoice(options.interval, 'interval', ['confidence', 'prediction']);
  const level = readLevel(options.level);
  const simultaneous = readChoice(options.simultaneous, 'simultaneous', [true, false]);
  if (simultaneous && interval !== 'confidence')
    mustBe('invalid-argument', 'interval', "'confidence' for a simultaneous band", interval);
  if (!interval) return yield* wait(curve.heights(points, structuredClone(fit.par)));

  const noise = interval === 'prediction' ? noiseOf(fit, curve, options, points.length) : [];
  const critical = criticalValue(fit, level, simultaneous ? Math.max(fit.nobs - fit.df, 1) : 1);
  const { values, variances } = yield* propagate(fit, (par) => curve.heights(points, par));
  return values.map((value, row) => estimateOf(value, variances[row] + (noise[row] ?? 0), critical));
}

/** The fitted curve at each of `xs`, with a confidence or prediction band. */
export function predict<P, X>(
  fit: CurveFit<P, X>,
  xs: ArrayLike<NoInfer<X>>,
  options: BandOptions,
): Estimate[];
/** The height of the fitted curve at each of `xs`. */
export function predict<P, X>(fit: CurveFit<P, X>, xs: ArrayLike<NoInfer<X>>): number[];
/** Heights or bands, as `options.interval` turns out to be absent or given. */
export function predict<P, X>(
  fit: CurveFit<P, X>,
  xs: ArrayLike<NoInfer<X>>,
  options?: Partial<BandOptions>,
): number[] | Estimate[];
export function predict(fit: AnyCurveFit, xs: unknown, options?: unknown): number[] | Estimate[] {
  return run(predictions(fit, xs, options, false));
}

/** The async twin of {@link predict} with a band, for a fit with an async model. */
export function predictAsync<P, X>(
  fit: CurveFit<P, X>,
  xs: ArrayLike<NoInfer<X>>,
  options: BandOptions,
): Promise<Estimate[]>;
/** The async twin of {@link predict}, for a fit with an async model. */
export function predictAsync<P, X>(fit: CurveFit<P, X>, xs: ArrayLike<NoInfer<X>>): Promise<number[]>;
/** The async twin of {@link predict}, where `options.interval` may be absent. */
export function predictAsync<P, X>(
  fit: CurveFit<P, X>,
  xs: ArrayLike<NoInfer<X>>,
  options?: Partial<BandOptions>,
): Promise<number[] | Estimate[]>;
export function predictAsync(
  fit: AnyCurveFit,
  xs: unknown,
  options?: unknown,
): Promise<number[] | Estimate[]> {
  return runAsync(predictions(fit, xs, options, true));
}
