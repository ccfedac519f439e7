// Confidence intervals for the parameters.
import { OptxError } from '@optx/core';
import { isList, type Layout, mustBe, pack, unknownName } from '@optx/core/toolkit';
import { readChoice, readLevel, readOptions } from './options.js';
import { parametersOf } from './parameters.js';
import { profileEnd } from './profile.js';
import { criticalValue } from './quantiles.js';
import { readFit, sourceOf } from './source.js';
import { run, runAsync, type Steps } from './steps.js';
import type { Fit, FitOf, Interval, Intervals } from './types.js';

/** The options of {@link confint}. */
export interface ConfintOptions {
  /** The confidence level. Default 0.95. */
  level?: number;
  /** `'wald'`, the default, is symmetric. `'profile'` follows the likelihood and the bounds, and fits again many times. */
  method?: 'wald' | 'profile';
  /** The parameters to give intervals for, by name or flat index. The others get NaN. Default: all. */
  parameters?: readonly (string | number)[];
  /** Stops the profiles, by throwing the signal's reason. */
  signal?: AbortSignal;
}

/** Which parameters the option `parameters` names. It takes what `fixed` does. */
function readChosen({ names }: Fit<unknown>, layout: Layout, given: unknown): boolean[] {
  if ((given ?? null) === null) return names.map(() => true);
  if (!Array.isArray(given)) mustBe('invalid-argument', 'parameters', 'an array of names or indices', given);
  const isChosen = names.map(() => false);
  for (const key of given) {
    const places = [...names.keys()].filter(
      (j) =>
        j === key || names[j] === key || names[j].startsWith(`${key}[`) || names[j].startsWith(`${key}.`),
    );
    if (!places.length && typeof key === 'string')
      unknownName('invalid-argument', 'name in parameters:', key, names);
    if (!places.length)
      mustBe('invalid-argument', 'An index in parameters', `from 0 to ${layout.size - 1}`, key);
    for (const j of places) isChosen[j] = true;
  }
  return isChosen;
}

function* intervalsOf(unread: Fit<unknown>, given: unknown, canWait: boolean): Steps<unknown> {
  const fit = readFit(unread);
  const options = readOptions(given, ['level', 'method', 'parameters', 'signal']);
  const critical = criticalValue(fit, readLevel(options.level));
  const source =
    readChoice(options.method, 'method', ['wald', 'profile']) === 'profile' &&
    sourceOf(fit, 'confint', canWait);
  if (source && Number.isNaN(source.unit) && fit.converged)
    throw new OptxError(
      'unsupported',
      "A robust or sandwich fit has no likelihood to profile; use method: 'wald'.",
    );

  const { layout, point } = parametersOf(fit);
  const isChosen = readChosen(fit, layout, options.parameters);
  const signal = (options.signal ?? undefined) as AbortSignal | undefined;
  if (signal && typeof signal.throwIfAborted !== 'function')
    mustBe('invalid-argument', 'signal', 'an AbortSignal', signal);
  const intervals: Interval[] = [];
  for (const [j, estimate] of point.entries()) {
    const reach = isChosen[j] ? critical * Math.sqrt(fit.covariance[j][j]) : NaN;
    const isProfiled = source && isChosen[j] && fit.converged && (reach > 0 || fit.bdmsk[j] < 0);
    intervals.push(
      isProfiled
        ? [
            yield* profileEnd(fit, source, j, -1, critical, signal),
            yield* profileEnd(fit, source, j, 1, critical, signal),
          ]
        : [estimate - reach, estimate + reach],
    );
  }
  // Each parameter's index, in the shape of `par`, is replaced by its interval.
  const replaced = (part: unknown): unknown => {
    if (typeof part === 'number') return intervals[part];
    if (isList(part)) return Array.from(part, replaced);
    return Object.fromEntries(Object.entries(part as object).map(([key, inner]) => [key, replaced(inner)]));
  };
  return replaced(
    pack(
      layout,
      point.map((_, j) => j),
    ),
  );
}

/** An interval `[lower, upper]` for each parameter, in the shape of `par`. */
export const confint = <P>(fit: FitOf<P>, options?: ConfintOptions): Intervals<P> =>
  run(intervalsOf(fit, options, false)) as Intervals<P>;

/** The async twin of {@link confint}, for the profiles of a fit with an async model. */
export const confintAsync = <P>(fit: FitOf<P>, options?: ConfintOptions): Promise<Intervals<P>> =>
  runAsync(intervalsOf(fit, options, true)) as Promise<Intervals<P>>;
