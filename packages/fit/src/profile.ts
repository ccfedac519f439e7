// The profile of a parameter, or of a function of the parameters.
import { mustBe } from '@optx/core/toolkit';
import { profileParameter, profileQuantity, profilerOf } from './courses.js';
import { propagate, readQuantity } from './delta.js';
import { readLevel, readOptions } from './options.js';
import { placesOf } from './parameters.js';
import { criticalValue } from './quantiles.js';
import { readFit } from './source.js';
import { run, runAsync, type Steps } from './steps.js';
import type { Fit, FitOf, Profile } from './types.js';
import type { Side } from './walk.js';

/** The options of {@link profile}. */
export interface ProfileOptions {
  /** The confidence level. Default 0.95. */
  level?: number;
  /** Stops the work, by throwing the signal's reason. */
  signal?: AbortSignal;
}

function* profileOf(unread: Fit<unknown>, what: unknown, given: unknown, canWait: boolean): Steps<Profile> {
  const fit = readFit(unread);
  const options = readOptions(given, ['level', 'signal']);
  const critical = criticalValue(fit, readLevel(options.level));
  const refitter = profilerOf(fit, 'profile', canWait, options.signal);
  let estimate: number;
  let sides: Side[];
  if (typeof what === 'function') {
    const quantity = readQuantity(what);
    const { values, variances } = yield* propagate(fit, (par) => [quantity(par)]);
    estimate = values[0];
    sides = yield* profileQuantity(refitter, quantity, Math.sqrt(variances[0]), critical);
  } else {
    const places = placesOf(fit.names, what, 'profile');
    if (places.length > 1)
      mustBe(
        'invalid-argument',
        'The parameter to profile',
        `one number, such as ${fit.names[places[0]]}`,
        what,
      );
    estimate = refitter.estimate.point[places[0]];
    sides = yield* profileParameter(refitter, places[0], critical);
  }
  const [below, above] = sides;
  const stations = [...below.stations, { value: estimate, deviance: 0 }, ...above.stations];
  return {
    estimate,
    lower: below.end,
    upper: above.end,
    ends: { lower: below.how, upper: above.how },
    threshold: critical ** 2,
    points: stations.map(({ value, deviance }) => ({ value, deviance })).sort((a, b) => a.value - b.value),
  };
}

/** The profile of a parameter, by its name or flat index, or of a function of the parameters. It fits again many times. */
export const profile = <P>(
  fit: FitOf<P>,
  of: string | number | ((p: P) => number),
  options?: ProfileOptions,
): Profile => run(profileOf(fit, of, options, false));

/** The async twin of {@link profile}, for a fit with an async model. */
export const profileAsync = <P>(
  fit: FitOf<P>,
  of: string | number | ((p: P) => number),
  options?: ProfileOptions,
): Promise<Profile> => runAsync(profileOf(fit, of, options, true));
