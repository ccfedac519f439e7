// The fitted curve at new points, with its bands.
import { isList, mustBe } from '@optx/core/toolkit';
import { predictorReader, refuseMissing } from './data.js';
import { estimateOf, propagate } from './delta.js';
import { curveOf, noiseOf, readGroups } from './new-points.js';
import { readChoice, readLevel, readOptions } from './options.js';
import { criticalValue } from './quantiles.js';
import { readFit } from './source.js';
import { run, runAsync, type Steps, wait } from './steps.js';
import type { CurveFit, Estimate } from './types.js';

/** The options of {@link predict} for heights alone. */
export interface PredictOptions {
  /** If the fit had `groups`: the label of the curve, or one for each point. */
  group?: string | number | ArrayLike<string | number>;
}

/** The options of {@link predict} for a band. */
export interface BandOptions extends PredictOptions {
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

function* predictions(
  fit: AnyCurveFit,
  xs: unknown,
  given: unknown,
  canWait: boolean,
): Steps<number[] | Estimate[]> {
  const { curve, source } = curveOf(readFit(fit), 'predict', canWait);
  if (!isList(xs)) mustBe('invalid-data', 'xs', 'an array', xs);
  const read = predictorReader(xs, 'xs', curve.data.x[0]);
  const points = Array.from(xs, (_, row) => read(row, refuseMissing));
  const options = readOptions(given, ['interval', 'level', 'simultaneous', 'sigma', 'weights', 'group']);
  const groups = readGroups(curve, options.group, points.length);
  function* listAt(par: unknown): Steps<number[]> {
    return Array.from(yield* curve.heightsAt(points, groups, par));
  }
  const interval = readChoice(options.interval, 'interval', ['confidence', 'prediction']);
  const level = readLevel(options.level);
  const simultaneous = readChoice(options.simultaneous, 'simultaneous', [true, false]);
  if (simultaneous && interval !== 'confidence')
    mustBe('invalid-argument', 'interval', "'confidence' for a simultaneous band", interval);
  if (!interval) return yield* wait(curve.perform(listAt(structuredClone(fit.par))));

  const noise = interval === 'prediction' ? noiseOf(fit, source, options, points.length) : [];
  const critical = criticalValue(fit, level, simultaneous ? Math.max(fit.nobs - fit.df, 1) : 1);
  const { values, variances } = yield* propagate(fit, (par) => curve.perform(listAt(par)));
  return values.map((value, row) => estimateOf(value, variances[row] + (noise[row] ?? 0), critical));
}

/** The fitted curve at each of `xs`, with a confidence or prediction band. */
export function predict<P, X>(
  fit: CurveFit<P, X>,
  xs: ArrayLike<NoInfer<X>>,
  options: BandOptions,
): Estimate[];
/** The height of the fitted curve at each of `xs`. */
export function predict<P, X>(
  fit: CurveFit<P, X>,
  xs: ArrayLike<NoInfer<X>>,
  options?: PredictOptions & { interval?: never },
): number[];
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
export function predictAsync<P, X>(
  fit: CurveFit<P, X>,
  xs: ArrayLike<NoInfer<X>>,
  options?: PredictOptions & { interval?: never },
): Promise<number[]>;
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
