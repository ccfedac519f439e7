// The call, its options and its result.
import { type AutodiffOptions, BlockDerivatives } from '@optx/autodiff/block';
import type { Kind, Par } from '@optx/core';
import { checkedRecord, mustBe } from '@optx/core/toolkit';
import type { Fit, MleOptions } from '@optx/fit';
import { Estimation } from './estimation.js';
import { readParts } from './parts.js';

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
  const fit = new Estimation(density, parts, shared).run();
  if (parts.reml.length) fit.criterion = `Restricted likelihood (${[...parts.reml].sort().join(', ')})`;
  return fit as MixedFit<P, R | E>;
}
