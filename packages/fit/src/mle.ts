// Maximum likelihood, on the automatic method.
import {
  type Async,
  type Awaitable,
  type CallContext,
  type HasDefinition,
  type Kind,
  type Options,
  type Par,
  type Result,
  solveAsync,
} from '@optx/core';
import {
  ControlReader,
  carriedBy,
  carrying,
  declarationOf,
  EPSILON,
  flatten,
  interruptible,
  isList,
  isRecord,
  mustBe,
  namesOf,
  pack,
  runSync,
  SOLVER,
  startRun,
  unknownName,
} from '@optx/core/toolkit';
import { auto } from '@optx/optimr';
import { checkpointed } from './checkpointed.js';
import { buildFit } from './covariance.js';
import { likelihoodUncertainty } from './information.js';
import { readChoice, readOptions, SOLVER_OPTIONS } from './options.js';
import { type Parameters, readParameters } from './parameters.js';
import { forRefit, withSource } from './source.js';
import { run, runAsync, type Steps, wait } from './steps.js';
import type { Fit } from './types.js';

/** Where a parameter lives: above 0, or strictly between 0 and 1. */
export type Domain = 'positive' | 'probability';

/** The log-likelihood: its total, or one term for each observation. */
export type LogLikelihood<P = number[]> = (p: Kind<P>) => number | ArrayLike<number>;

/** The options of {@link mle}. */
export interface MleOptions<P = number[]> extends Omit<Options<P>, 'gr'> {
  /** The domain of each parameter that has one, by name; for an array `par`, by position. */
  domain?: P extends ArrayLike<number> ? readonly (Domain | null)[] : { [K in keyof P]?: Domain };
  /** The number of observations, for BIC. Default: the number of terms, if `logLik` gives terms. */
  nobs?: number;
  /** The gradient of the total. Absent: finite differences. */
  gr?: Exclude<Options<P>['gr'], boolean>;
  /** A solver to use in the place of the automatic method. */
  method?: HasDefinition;
}

type Callback = (...args: unknown[]) => unknown;

/** What differs between the synchronous call and its twin. */
interface Engine {
  isAsync: boolean;
  solve(solver: HasDefinition, par: never, fn: never, options: never): Awaitable<Result<unknown>>;
  /** Calls the user's function, and reads what it returned. */
  call(
    user: Callback,
    par: unknown,
    context: unknown,
    read: (returned: unknown) => number,
  ): Awaitable<number>;
  /** The value of `work`, or nothing if the signal fires or the seconds pass first. */
  within(
    work: (signal?: AbortSignal) => Awaitable<number>,
    signal: AbortSignal | undefined,
    seconds: number,
  ): Awaitable<number | undefined>;
}

// The open ends of the domains. The square of the first, and its reciprocal, are still ordinary numbers.
const ALMOST_ZERO = 1e-100;
const ALMOST_ONE = 1 - EPSILON / 2;

/** Narrows the bounds to the domains. */
function applyDomains({ layout, point, lower, upper }: Parameters, domain: unknown): void {
  if ((domain ?? null) === null) return;
  const { fields, record, size } = layout;
  if (record ? !isRecord(domain) : !isList(domain) || domain.length !== size)
    mustBe('invalid-argument', 'domain', record ? 'a record like par' : `an array of length ${size}`, domain);
  const names = namesOf(layout);
  for (const [key, given] of Object.entries(domain as object)) {
    const { offset, length } = record
      ? (fields.find((field) => field.key === key) ??
        unknownName(
          'invalid-argument',
          'parameter in domain:',
          key,
          fields.map((field) => field.key),
        ))
      : { offset: Number(key), length: 1 };
    const kind = readChoice(given, record ? `domain.${key}` : `domain[${key}]`, ['positive', 'probability']);
    for (let j = offset; kind && j < offset + length; j++) {
      const expected = kind === 'positive' ? 'above 0' : 'between 0 and 1';
      if (!(point[j] > 0 && (kind === 'positive' || point[j] < 1)))
        mustBe('invalid-par', `The start of ${names[j]}`, expected, point[j]);
      lower[j] = Math.max(lower[j], ALMOST_ZERO);
      if (kind === 'probability') upper[j] = Math.min(upper[j], ALMOST_ONE);
    }
  }
}

/** Reads what `logLik` returns, and remembers what its first terms showed. */
class Terms {
  count = NaN;
  /** The first term that was not finite at the start, in words. */
  fault: string | undefined;

  readonly total = (returned: unknown): number => {
    if (typeof returned === 'number') return returned;
    if (!isList(returned) || !returned.length)
      mustBe(
        'invalid-return',
        'logLik(p)',
        'a number, or an array with a term for each observation',
        returned,
      );
    const isFirst = Number.isNaN(this.count);
    if (isFirst) this.count = returned.length;
    if (returned.length !== this.count)
      mustBe('invalid-return', 'logLik(p)', `of length ${this.count} at every call`, returned);
    // Kahan's sum, since the standard errors come from small differences of the total.
    let sum = 0;
    let lost = 0;
    for (let row = 0; row < returned.length; row++) {
      const term = returned[row];
      if (typeof term !== 'number') mustBe('invalid-return', `logLik(p)[${row}]`, 'a number', term);
      if (isFirst && !Number.isFinite(term)) this.fault ??= `logLik is ${term} for row ${row}`;
      const next = sum + (term - lost);
      lost = next - sum - (term - lost);
      sum = next;
    }
    return sum;
  };
}

function* maximize(engine: Engine, par: unknown, logLik: Callback, given: unknown): Steps<Fit<unknown>> {
  if (typeof logLik !== 'function') mustBe('invalid-argument', 'logLik', 'a function', logLik);
  const { domain, nobs, method, ...shared } = readOptions(given, [
    ...SOLVER_OPTIONS,
    'gr',
    'hess',
    'domain',
    'nobs',
    'method',
  ]);
  const solver = (method ?? auto) as HasDefinition;
  if (!solver[SOLVER]) mustBe('invalid-argument', 'method', 'a solver, such as nvm from @optx/vm', method);
  if (!(Number.isInteger(nobs ?? 1) && Number(nobs ?? 1) > 0))
    mustBe('invalid-argument', 'nobs', 'a whole number above 0', nobs);
  if (shared.gr === true) mustBe('invalid-argument', 'gr', 'a function', true);
  const parameters = readParameters(par, shared);
  applyDomains(parameters, domain);
  const { layout, lower, upper } = parameters;
  const control: Record<string, unknown> = { ...(shared.control as object), maximize: true };
  const settings: Record<string, unknown> = {
    concurrency: (logLik as { concurrency?: number }).concurrency,
    ...shared,
    control,
  };

  const terms = new Terms();
  const total: Callback = (p, context) => engine.call(logLik, p, context, terms.total);
  // The derivatives of a list are those of its sum.
  carrying(total, carriedBy(logLik));
  const solve = (start: unknown, options: unknown) =>
    engine.solve(solver, start as never, total as never, options as never);
  const result = yield* wait(
    solve(par, { ...settings, lower: pack(layout, lower), upper: pack(layout, upper), hessian: true }),
  );
  if (result.status === 'bad-start' && terms.fault)
    result.message = `${terms.fault} at the start. Check its data, or start elsewhere.`;

  const signal = shared.signal as AbortSignal | undefined;
  const { maxSeconds, noise } = new ControlReader(declarationOf(solver)).read(control);
  const deadline = performance.now() + 1000 * (maxSeconds - result.seconds);
  let interrupted = false;
  function* totalAt(point: Float64Array): Steps<number> {
    const evaluate = (inner?: AbortSignal): Awaitable<number> => {
      result.counts.fn++;
      result.counts.differences++;
      return total(pack(layout, point), { signal: inner }) as Awaitable<number>;
    };
    const seconds = (deadline - performance.now()) / 1000;
    const value = interrupted ? undefined : yield* wait(engine.within(evaluate, signal, seconds));
    interrupted = value === undefined;
    return value ?? NaN;
  }
  const estimate = { ...parameters, point: flatten(layout, result.par) };
  const isExact =
    !!carriedBy(logLik) &&
    !shared.gr &&
    !shared.hess &&
    result.counts.hess > 0 &&
    !result.warnings.some(({ code }) => code === 'no-autodiff');
  const uncertainty =
    result.converged && result.hessian
      ? yield* likelihoodUncertainty(result, estimate, totalAt, noise, isExact)
      : undefined;
  if (!shared.hessian) delete result.hessian;
  const fit = buildFit(result, parameters, {
    uncertainty: interrupted ? undefined : uncertainty,
    nobs: Number(nobs ?? terms.count),
    logLik: result.value,
    distribution: 'normal',
    warns: control.dowarn !== false,
  });
  return withSource(fit, {
    isAsync: engine.isAsync,
    refit: (start, limits) => solve(start, { ...forRefit(settings), ...limits }),
    unit: -1 / 2,
  });
}

const fitWithCheckpoint = (
  engine: Engine,
  par: unknown,
  fn: unknown,
  options: unknown,
): Steps<Fit<unknown>> =>
  checkpointed({ name: 'mle', par, fn, options }, (logLik, given) =>
    maximize(engine, par, logLik as Callback, given),
  );

/** Maximises `logLik` from `par`. The standard errors come from the observed information. */
export function mle<P extends Par<P>>(
  par: P,
  logLik: LogLikelihood<P>,
  options?: MleOptions<NoInfer<P>>,
): Fit<P> {
  const engine: Engine = {
    isAsync: false,
    solve: (solver, start, fn, settings) => runSync(startRun(declarationOf(solver), start, fn, settings)),
    call: (user, p, _, read) => read(user(p)),
    within: (work, signal, seconds) => (signal?.aborted || seconds <= 0 ? undefined : work()),
  };
  return run(fitWithCheckpoint(engine, par, logLik, options)) as Fit<P>;
}

/** The async twin of {@link mle}: callbacks may return promises. */
export function mleAsync<P extends Par<P>>(
  par: P,
  logLik: (p: Kind<P>, context: CallContext) => Awaitable<number | ArrayLike<number>>,
  options?: Async<Omit<MleOptions<NoInfer<P>>, 'method'>> & Pick<MleOptions, 'method'>,
): Promise<Fit<P>> {
  const engine: Engine = {
    isAsync: true,
    solve: solveAsync,
    call: async (user, p, context, read) => read(await user(p, context)),
    within: interruptible,
  };
  return runAsync(fitWithCheckpoint(engine, par, logLik, options)) as Promise<Fit<P>>;
}
