// A model with random effects as a call of `mle`.
import { type AutodiffOptions, BlockDerivatives } from '@optx/autodiff/block';
import type { Kind, Par } from '@optx/core';
import { checkedRecord, flatten, mustBe, pack, SharedLimits } from '@optx/core/toolkit';
import { type Fit, type MleOptions, mle } from '@optx/fit';
import { approach } from './approach.js';
import { effectsAt } from './effects.js';
import { Laplace } from './laplace.js';
import { Likelihood } from './likelihood.js';
import { type Parts, readParts } from './parts.js';
import { edgesOf, type Region } from './region.js';

const OF_MLE = [
  'domain',
  'lower',
  'upper',
  'fixed',
  'eq',
  'ineq',
  'linear',
  'nobs',
  'method',
  'control',
  'hessian',
  'onIteration',
  'signal',
  'log',
] as const;

/** The options of {@link fitMixed}. Those that it shares with `mle` speak of the estimated parameters alone. */
export interface MixedOptions<P, R extends keyof P = never, E extends keyof P = never>
  extends Pick<MleOptions<Omit<P, NoInfer<R | E>>>, (typeof OF_MLE)[number]>,
    Pick<AutodiffOptions, 'scope' | 'maxOperations'> {
  /** The fields of `par` that are random effects. */
  random: readonly R[];
  /** The fields that are fixed effects to be integrated out too, which gives the restricted likelihood. */
  reml?: readonly E[];
}

/** A fit whose `par` has the fields of `P` but those, `R`, that were integrated out. */
export interface MixedFit<P, R extends keyof P> extends Fit<Omit<P, R>> {
  /** The modes of the random effects, and the estimates of those in `reml`. */
  random: Kind<Pick<P, R>>;
  /** Their standard deviations, with `par` taken as known. */
  randomErrors: Kind<Pick<P, R>>;
}

type Settings = Record<string, unknown>;

const maximize = mle as (start: unknown, logLik: (p: unknown) => number, options: Settings) => Fit<unknown>;

/** Options for a call of `mle` that the user should not hear of. */
const UNHEARD: Settings = { log: () => {}, onIteration: undefined };

/** Has `mle` validate its options and apply the domains, on a likelihood that ends the fit at once. */
function regionOf(start: unknown, options: Settings): Region {
  const { names, bounds } = maximize(start, () => NaN, { ...options, ...UNHEARD });
  return { names, ...bounds, domain: options.domain };
}

/** The outcome of a fit that time or the signal ended before it had a first value. `mle` takes that for a bad start. */
function interruption(start: unknown, options: Settings): Partial<Fit<unknown>> {
  const { status, reason, message, convergence } = maximize(start, () => 0, { ...options, ...UNHEARD });
  return { status, reason, message, convergence };
}

/** The fit of the estimated parameters, with the effects at its answer. */
function estimate(density: BlockDerivatives, parts: Parts, options: Settings): Fit<unknown> {
  const { layout, start: par } = parts.fixed;
  const region = regionOf(par, options);
  const limits = new SharedLimits(options);
  const narrowed = (): Settings => ({ ...options, control: limits.narrow(options.control) });
  let inner: SharedLimits | undefined = limits;
  const laplace = new Laplace(density, parts, () => !!inner?.isInterrupted());

  const naive = flatten(layout, par);
  // The approach knows nothing of the user's own constraints.
  const start =
    (options.eq ?? options.ineq ?? options.linear) ? naive : approach(laplace, region, limits, naive);
  const likelihood = new Likelihood(laplace, edgesOf(region, start));
  const settings = narrowed();
  const logLik = (p: unknown): number => {
    // This clock starts after the solver's, so that the solver is out of time whenever a search for a mode is.
    if (inner === limits) inner = new SharedLimits(settings);
    return likelihood.value(flatten(layout, p));
  };
  const gr = (p: unknown): Float64Array => likelihood.gradient(flatten(layout, p));
  const fit = maximize(pack(layout, start), logLik, { ...settings, gr });
  if (fit.status === 'bad-start')
    Object.assign(
      fit,
      limits.isInterrupted() ? interruption(par, narrowed()) : { message: laplace.fault || fit.message },
    );

  const effects = effectsAt(laplace, likelihood, flatten(layout, fit.par));
  // Later profiles share the likelihood, but not this call's limits.
  inner = undefined;
  limits.add(fit);
  return Object.assign(fit, effects, { counts: limits.counts, seconds: limits.seconds });
}

/**
 * Maximises the likelihood of a model with random effects. `logDensity` is the joint log density of the data and
 * those effects, and they are integrated out by the Laplace approximation.
 */
export function fitMixed<P extends Par<P>, R extends keyof P & string, E extends keyof P & string = never>(
  par: P,
  logDensity: (p: Kind<P>) => number,
  options: MixedOptions<NoInfer<P>, R, E>,
): MixedFit<P, R | E> {
  if (typeof logDensity !== 'function') mustBe('invalid-argument', 'logDensity', 'a function', logDensity);
  const given = checkedRecord('options', options ?? {}, [
    'random',
    'reml',
    'scope',
    'maxOperations',
    ...OF_MLE,
  ]);
  const { random, reml, scope, maxOperations, ...shared } = given;
  const parts = readParts(par, given);
  const recording = { scope, maxOperations } as AutodiffOptions;
  const density = new BlockDerivatives(
    logDensity,
    parts.layout,
    parts.integrated.places,
    'logDensity',
    recording,
  );
  const fit = estimate(density, parts, shared);
  if (parts.reml.length) fit.criterion = `Restricted likelihood (${[...parts.reml].sort().join(', ')})`;
  return fit as MixedFit<P, R | E>;
}
