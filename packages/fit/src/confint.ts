// Confidence intervals for the parameters.
import { mustBe } from '@optx/core/toolkit';
import { profileParameter, profilerOf } from './courses.js';
import { readChoice, readLevel, readOptions } from './options.js';
import { inShapeOf, parametersOf, placesOf } from './parameters.js';
import { criticalValue } from './quantiles.js';
import { readFit } from './source.js';
import { run, runAsync, type Steps } from './steps.js';
import type { Fit, FitOf, Interval, Intervals } from './types.js';
import { waldInterval } from './wald.js';

/** The options of {@link confint}. */
export interface ConfintOptions {
  /** The confidence level. Default 0.95. */
  level?: number;
  /** `'wald'`, the default, comes from the standard error. `'profile'` follows the likelihood and the bounds, and fits again many times. */
  method?: 'wald' | 'profile';
  /** The parameters to give intervals for, by name or flat index. The others get NaN. Default: all. */
  parameters?: readonly (string | number)[];
  /** Stops the profiles, by throwing the signal's reason. */
  signal?: AbortSignal;
}

/** The flat indices that the option `parameters` names. It takes what `fixed` does. */
function readChosen({ names }: Fit<unknown>, given: unknown): number[] {
  if ((given ?? null) === null) return [...names.keys()];
  if (!Array.isArray(given)) mustBe('invalid-argument', 'parameters', 'an array of names or indices', given);
  return given.flatMap((key) => placesOf(names, key, 'parameters'));
}

function* intervalsOf(unread: Fit<unknown>, given: unknown, canWait: boolean): Steps<unknown> {
  const fit = readFit(unread);
  const options = readOptions(given, ['level', 'method', 'parameters', 'signal']);
  const critical = criticalValue(fit, readLevel(options.level));
  const isProfile = readChoice(options.method, 'method', ['wald', 'profile']) === 'profile';
  const refitter = isProfile && profilerOf(fit, 'confint', canWait, options.signal);
  const { layout, point } = parametersOf(fit);
  const intervals = Array.from(point, (): Interval => [NaN, NaN]);
  for (const j of new Set(readChosen(fit, options.parameters)))
    intervals[j] = refitter
      ? ((yield* profileParameter(refitter, j, critical)).map(({ end }) => end) as Interval)
      : waldInterval(fit, j, point[j], critical);
  return inShapeOf(layout, intervals);
}

/** An interval `[lower, upper]` for each parameter, in the shape of `par`. */
export const confint = <P>(fit: FitOf<P>, options?: ConfintOptions): Intervals<P> =>
  run(intervalsOf(fit, options, false)) as Intervals<P>;

/** The async twin of {@link confint}, for the profiles of a fit with an async model. */
export const confintAsync = <P>(fit: FitOf<P>, options?: ConfintOptions): Promise<Intervals<P>> =>
  runAsync(intervalsOf(fit, options, true)) as Promise<Intervals<P>>;
