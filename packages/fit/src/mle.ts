// Maximum likelihood.
import type { Awaitable, HasDefinition, Kind, Options, Result } from '@optx/core';
import { carriedBy, carrying, flatten, mustBe, pack } from '@optx/core/toolkit';
import type { Constraints } from '@optx/lsq';
import { Budget, type Settings } from './budget.js';
import { checkpointed } from './checkpointed.js';
import { bindingAt, CONSTRAINT_OPTIONS, lagrangianOf, withSums } from './constraints.js';
import { buildFit, type Uncertainty } from './covariance.js';
import { applyDomains, type Domain, normalize } from './domains.js';
import { likelihoodUncertainty } from './information.js';
import type { Callback } from './model-calls.js';
import { readChoice, readOptions, SOLVER_OPTIONS } from './options.js';
import { readParameters } from './parameters.js';
import { sandwich } from './sandwich.js';
import { slopesInInterior } from './slopes.js';
import type { Solvers } from './solvers.js';
import { forRefit, movesOf, withSource } from './source.js';
import type { Steps } from './steps.js';
import { Terms } from './terms.js';
import type { Fit } from './types.js';

export type { Domain };

/** The log-likelihood: its total, or one term for each observation. */
export type LogLikelihood<P = number[]> = (p: Kind<P>) => number | ArrayLike<number>;

/** The options of {@link mle}. */
export interface MleOptions<P = number[]> extends Omit<Options<P>, 'gr'>, Constraints<P> {
  /** The domain of each parameter that has one, by name; for an array `par`, by position. */
  domain?: P extends ArrayLike<number> ? readonly (Domain | null)[] : { [K in keyof P]?: Domain };
  /** The number of observations, for BIC. Default: the number of terms, if `logLik` gives terms. */
  nobs?: number;
  /** The gradient of the total. Absent: finite differences. */
  gr?: Exclude<Options<P>['gr'], boolean>;
  /** One of `optimr`'s methods, by name or as a solver. Default: the automatic method. */
  method?: string | HasDefinition;
  /** `'sandwich'` gives errors that hold even if the likelihood has the wrong form. It needs terms. Default: `'information'`. */
  covariance?: 'information' | 'sandwich';
}

/** Whether the result's Hessian came from derivatives that `logLik` carries. */
const hasExactHessian = (
  { counts, warnings }: Result<unknown>,
  logLik: Callback,
  { gr, hess }: Settings,
): boolean =>
  !!carriedBy(logLik) &&
  !gr &&
  !hess &&
  counts.hess > 0 &&
  !warnings.some(({ code }) => code === 'no-autodiff');

function* maximize(
  { isAsync, minimize }: Solvers,
  par: unknown,
  logLik: Callback,
  given: unknown,
): Steps<Fit<unknown>> {
  if (typeof logLik !== 'function') mustBe('invalid-argument', 'logLik', 'a function', logLik);
  const own = ['gr', 'hess', 'domain', 'nobs', 'method', 'covariance'];
  const { domain, nobs, covariance, ...shared } = readOptions(given, [
    ...SOLVER_OPTIONS,
    ...CONSTRAINT_OPTIONS,
    ...own,
  ]);
  if (!(Number.isInteger(nobs ?? 1) && Number(nobs ?? 1) > 0))
    mustBe('invalid-argument', 'nobs', 'a whole number above 0', nobs);
  if (shared.gr === true) mustBe('invalid-argument', 'gr', 'a function', true);
  const isSandwich = readChoice(covariance, 'covariance', ['information', 'sandwich']) === 'sandwich';
  const parameters = readParameters(par, shared);
  const simplices = applyDomains(parameters, domain);
  const { layout, lower, upper } = parameters;
  const control: Settings = { ...(shared.control as object), maximize: true };
  const { concurrency } = logLik as { concurrency?: number };
  const settings = withSums({ concurrency, ...shared, control }, simplices, isAsync);

  // Differences step off a simplex, and are brought back. Derivatives that were given belong to logLik as it is.
  const rescales = simplices.length > 0 && !shared.gr && !shared.hess && !carriedBy(logLik);
  const terms = new Terms(isSandwich);
  const call = <T>(given: unknown, context: unknown, read: (returned: unknown) => T): Awaitable<T> => {
    const p = rescales ? pack(layout, normalize(flatten(layout, given), simplices)) : given;
    return isAsync ? (async () => read(await logLik(p, context)))() : read(logLik(p));
  };
  const total: Callback = (p, context) => call(p, context, terms.total);
  // The derivatives of a list are those of its sum.
  carrying(total, carriedBy(logLik));
  const solve = (start: unknown, options: Settings) => minimize(start, total, options);
  const budget = new Budget(settings, isAsync);
  const box = { lower: pack(layout, lower), upper: pack(layout, upper) };
  const solved = yield* budget.run((within) => solve(par, within), { ...settings, ...box, hessian: true });
  if (solved.status === 'bad-start' && terms.fault)
    solved.message = `${terms.fault} at the start. Check its data, or start elsewhere.`;

  const estimate = { ...parameters, point: flatten(layout, solved.par) };
  const readAt = <T>(point: Float64Array, read: (returned: unknown) => T): Steps<T> =>
    budget.require((context) => call(pack(layout, point), context, read));
  function* measure(): Steps<Uncertainty> {
    const { poll } = budget;
    const binding = yield* bindingAt(solved, estimate, settings, budget);
    const information = yield* likelihoodUncertainty({
      result: solved,
      estimate,
      logLik: yield* lagrangianOf((point) => readAt(point, terms.total), binding, solved, estimate, poll),
      knownNoise: Number(control.noise ?? 0),
      isExact: hasExactHessian(solved, logLik, shared) && !binding.curved.length,
      normals: binding.normals,
      poll,
    });
    if (!isSandwich) return information;
    const scores = yield* slopesInInterior(
      (point) => readAt(point, terms.each),
      terms.count,
      estimate,
      solved.bdmsk,
    );
    return sandwich(information, scores, poll);
  }
  const uncertainty =
    solved.converged && solved.hessian ? yield* budget.unlessInterrupted(measure()) : undefined;
  const result = budget.total(solved);
  if (!shared.hessian) delete result.hessian;
  const fit = buildFit(result, parameters, {
    uncertainty,
    nobs: Number(nobs ?? terms.count),
    logLik: result.value,
    distribution: 'normal',
    warns: control.dowarn !== false,
  });
  return withSource(fit, {
    isAsync,
    refit: (start, limits) => solve(start, { ...forRefit(settings), ...limits }),
    // A profile trusts the likelihood's form, which the sandwich doubts.
    unit: isSandwich ? NaN : -1 / 2,
    moves: movesOf(result, uncertainty),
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
