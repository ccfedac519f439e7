// A function of the parameters, with its uncertainty.
import { profileQuantity, profilerOf } from './courses.js';
import { estimateOf, propagate, readQuantity } from './delta.js';
import { readChoice, readLevel, readOptions } from './options.js';
import { criticalValue } from './quantiles.js';
import { readFit } from './source.js';
import { run, runAsync, type Steps } from './steps.js';
import type { Estimate, Fit, FitOf } from './types.js';

/** The options of {@link derive}. */
export interface DeriveOptions {
  /** The confidence level. Default 0.95. */
  level?: number;
  /** `'wald'`, the default, is the delta method's symmetric interval. `'profile'` follows the likelihood, and fits again many times. */
  method?: 'wald' | 'profile';
  /** Stops a profile, by throwing the signal's reason. */
  signal?: AbortSignal;
}

function* derived(unread: Fit<unknown>, fn: unknown, given: unknown, canWait: boolean): Steps<Estimate> {
  const fit = readFit(unread);
  const quantity = readQuantity(fn);
  const options = readOptions(given, ['level', 'method', 'signal']);
  const critical = criticalValue(fit, readLevel(options.level));
  const isProfile = readChoice(options.method, 'method', ['wald', 'profile']) === 'profile';
  const { values, variances } = yield* propagate(fit, (par) => [quantity(par)]);
  const wald = estimateOf(values[0], variances[0], critical);
  if (!isProfile) return wald;
  const refitter = profilerOf(fit, 'derive', canWait, options.signal);
  const [below, above] = yield* profileQuantity(refitter, quantity, wald.standardError, critical);
  return { ...wald, lower: below.end, upper: above.end };
}

/** A function of the parameters, such as a half-life, with its standard error and interval. */
export function derive<P>(fit: FitOf<P>, quantity: (p: P) => number, options?: DeriveOptions): Estimate {
  return run(derived(fit, quantity, options, false));
}

/** The async twin of {@link derive}, for the profile of a fit with an async model. */
export function deriveAsync<P>(
  fit: FitOf<P>,
  quantity: (p: P) => number,
  options?: DeriveOptions,
): Promise<Estimate> {
  return runAsync(derived(fit, quantity, options, true));
}
