// Maximum likelihood.
import type { HasDefinition, Kind, Options } from '@optx/core';
import { carriedBy, flatten, isList, mustBe, pack } from '@optx/core/toolkit';
import type { Constraints } from '@optx/lsq';
import { Budget, type Settings } from './budget.js';
import { checkpointed } from './checkpointed.js';
import { bindingAt, CONSTRAINT_OPTIONS, isConstrained, lagrangianOf, withRules } from './constraints.js';
import { buildFit, type Uncertainty } from './covariance.js';
import { applyDomains, type Domain, type Domains, normalize } from './domains.js';
import { likelihoodUncertainty } from './information.js';
import { Likelihood } from './likelihood.js';
import type { Callback } from './model-calls.js';
import { FIT_OPTIONS, readChoice, readOptions } from './options.js';
import { readParameters } from './parameters.js';
import { sandwich } from './sandwich.js';
import { slopesInInterior } from './slopes.js';
import { snapToBounds } from './snap.js';
import type { Solvers } from './solvers.js';
import { withSource } from './source.js';
import type { Steps } from './steps.js';
import type { Fit } from './types.js';

export type { Domain, Domains };

/** The log-likelihood: its total, or one term for each observation. */
export type LogLikelihood<P = number[]> = (p: Kind<P>) => number | ArrayLike<number>;

/** The options of {@link mle}. */
export interface MleOptions<P = number[]> extends Omit<Options<P>, 'gr'>, Constraints<P> {
  /** Where the parameters live, in the shape of `par` or by path. */
  domain?: Domains<P>;
  /** How many observations each term stands for. A term of weight 0 is left out. */
  weights?: ArrayLike<number>;
  /** The number of observations, for BIC. Default: the number of terms, or the sum of their weights. */
  nobs?: number;
  /** The gradient of the total. Absent: finite differences. */
  gr?: Exclude<Options<P>['gr'], boolean>;
  /** One of `optimr`'s methods, by name or as a solver. Default: the automatic method. */
  method?: string | HasDefinition;
  /** `'sandwich'` gives errors that hold even if the likelihood has the wrong form. It needs terms. Default: `'information'`. */
  covariance?: 'information' | 'sandwich';
}

function readWeights(given: unknown): number[] | undefined {
  if ((given ?? null) === null) return undefined;
  if (!isList(given)) mustBe('invalid-data', 'weights', 'an array', given);
  return Array.from(given as number[], (weight, row) =>
    Number.isFinite(weight) && weight >= 0
      ? weight
      : mustBe('invalid-data', `weights[${row}]`, 'at least 0', weight),
  );
}

function* maximize(solvers: Solvers, par: unknown, logLik: Callback, given: unknown): Steps<Fit<unknown>> {
  if (typeof logLik !== 'function') mustBe('invalid-argument', 'logLik', 'a function', logLik);
  const own = ['gr', 'hess', 'weights', 'nobs', 'method', 'covariance'];
  const options = readOptions(given, [...FIT_OPTIONS, ...CONSTRAINT_OPTIONS, ...own]);
  const { domain, nobs, covariance, weights: unread, ...shared } = options;
  if (!(Number.isInteger(nobs ?? 1) && Number(nobs ?? 1) > 0))
    mustBe('invalid-argument', 'nobs', 'a whole number above 0', nobs);
  if (shared.gr === true) mustBe('invalid-argument', 'gr', 'a function', true);
  const isSandwich = readChoice(covariance, 'covariance', ['information', 'sandwich']) === 'sandwich';
  const weights = readWeights(unread);
  const { isAsync, minimize } = solvers;
  const parameters = readParameters(par, shared);
  const rules = applyDomains(parameters, domain);
  const { layout, lower, upper } = parameters;
  const control: Settings = { ...(shared.control as object), maximize: true };
  const { concurrency } = logLik as { concurrency?: number };
  const settings = withRules({ concurrency, ...shared, control }, rules, isAsync);

  // Differences step off a simplex, and are brought back. Derivatives that were given belong to logLik as it is.
  const { simplices } = rules;
  const rescales = simplices.length > 0 && !shared.gr && !shared.hess && !carriedBy(logLik);
  const likelihood = new Likelihood(
    logLik,
    isAsync,
    isSandwich ? "covariance: 'sandwich'" : weights && 'weights',
    (p) => (rescales ? pack(layout, normalize(flatten(layout, p), simplices)) : p),
  );
  const total = likelihood.total(weights);
  const budget = new Budget(settings, isAsync);
  const box = { lower: pack(layout, lower), upper: pack(layout, upper) };
  const solved = yield* budget.run((within) => minimize(par, total, within), {
    ...settings,
    ...box,
    hessian: true,
  });
  if (solved.status === 'bad-start' && likelihood.fault)
    solved.message = `${likelihood.fault} at the start. Check its data, or start elsewhere.`;

  const at =
    <T>(fn: Callback) =>
    (point: Float64Array) =>
      budget.require((context) => fn(pack(layout, point), context)) as Steps<T>;
  function* measure(): Steps<Uncertainty> {
    const { poll } = budget;
    const point = yield* snapToBounds(solved, parameters, at(total), isConstrained(settings));
    const estimate = { ...parameters, point };
    const binding = yield* bindingAt(solved, estimate, settings, budget);
    const information = yield* likelihoodUncertainty({
      result: solved,
      estimate,
      start: parameters.point,
      logLik: lagrangianOf(at(total), binding),
      knownNoise: Number(control.noise ?? 0),
      normals: binding.normals,
      poll,
    });
    if (!isSandwich) return information;
    const { count } = likelihood;
    // A term that stands for several observations adds its score's square as many times.
    const read = (terms: unknown) =>
      Float64Array.from({ length: count }, (_, row) => {
        const weight = weights?.[row] ?? 1;
        return weight && Math.sqrt(weight) * (terms as number[])[row];
      });
    const terms = at<Float64Array>((p, context) => likelihood.call(p, context, read));
    return sandwich(information, yield* slopesInInterior(terms, count, estimate, solved.bdmsk), poll);
  }
  const hasEnded = solved.converged || solved.reason === 'plateau';
  const measured = hasEnded && solved.hessian ? yield* budget.unlessInterrupted(measure()) : undefined;
  // On a plateau the others have errors only if the parameters that run away have been found.
  const uncertainty = solved.converged || measured?.deficiency ? measured : undefined;
  const result = budget.total(solved);
  if (!shared.hessian) delete result.hessian;
  const fit = buildFit(result, parameters, {
    uncertainty,
    nobs: Number(nobs ?? weights?.reduce((sum, weight) => sum + weight, 0) ?? likelihood.count),
    logLik: result.value,
    distribution: 'normal',
    warns: control.dowarn !== false,
  });
  return withSource(fit, {
    solvers,
    settings,
    start: parameters.point,
    simplices,
    // A profile trusts the likelihood's form, which the sandwich doubts.
    unit: isSandwich ? NaN : -1 / 2,
    uncertainty,
    likelihood,
    weights,
  });
}

/** The steps of `mle` and its async twin, on an entry's solvers. */
export const fitLikelihood = (
  solvers: Solvers,
  par: unknown,
  fn: unknown,
  options: unknown,
): Steps<Fit<unknown>> =>
  checkpointed({ name: 'mle', par, fn, options }, (logLik, given) =>
    maximize(solvers, par, logLik as Callback, given),
  );
