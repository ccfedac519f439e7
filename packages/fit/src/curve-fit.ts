// Fitting a curve to data by least squares.
import { type HasDefinition, type Kind, OptxError, type Result, type Rows } from '@optx/core';
import { dot, mustBe, pack } from '@optx/core/toolkit';
import { type Constraints, type LeastSquaresOptions, type LossName, readLoss } from '@optx/lsq';
import { robustScatter } from '@optx/sparse/squares';
import { Attempts } from './attempts.js';
import { Budget, type Settings } from './budget.js';
import { checkpointed } from './checkpointed.js';
import { CONSTRAINT_OPTIONS, isConstrained, withRules } from './constraints.js';
import { buildFit, rankOf, scaled } from './covariance.js';
import { Curve } from './curve.js';
import { type Finished, runStages } from './curve-stages.js';
import { type Data, readData } from './data.js';
import { applyDomains, type Domains } from './domains.js';
import { normalLogLik, totalSquares } from './goodness.js';
import { readGrouping } from './groups.js';
import { refuseTooManyParameters } from './inverse.js';
import type { Callback } from './model-calls.js';
import { FIT_OPTIONS, readChoice, readOptions } from './options.js';
import { freeOf, readParameters } from './parameters.js';
import { scaleWarnings } from './robust.js';
import { withRunaways } from './runaways.js';
import type { CurveSolvers, SquaresMethod } from './solvers.js';
import { withSource } from './source.js';
import type { Steps } from './steps.js';
import type { CurveFit, Grouped } from './types.js';

/** The data and options of {@link curveFit}. */
export interface CurveFitOptions<P = number[], X = number>
  extends Omit<LeastSquaresOptions<P>, 'jacobian' | 'sparsity' | 'lossScale' | 'method'>,
    Constraints<P> {
  /** The predictors of each observation: a number, an array or a record of numbers. */
  x: ArrayLike<X | null | undefined>;
  /** The observed values. */
  y: ArrayLike<number | null | undefined>;
  /** The known standard deviation of each y or of all, or their covariance matrix. The errors then do not depend on the scatter. */
  sigma?: number | ArrayLike<number | null | undefined> | Rows;
  /** The known standard deviation of each x, or of all. It needs `sigma` too. */
  xSigma?: number | ArrayLike<number | null | undefined>;
  /** The size of weighted residual beyond which `loss` discounts it, or `'auto'` to take it from the scatter. Default 1. */
  lossScale?: number | 'auto';
  /** Whether to search for a better start. Default: only if no `method` is named, and the first run fails or fits badly. */
  search?: boolean;
  /** One of `optimr`'s methods, by name or as a solver, to minimise the sum. Default: `'leastSquares'`, or `'auto'` under constraints. */
  method?: string | HasDefinition | SquaresMethod;
  /** Relative inverse variances. A row of weight 0 is left out. */
  weights?: ArrayLike<number | null | undefined>;
  /** What to do with a row that holds null, undefined or NaN. Default: `'throw'`. */
  missing?: 'throw' | 'omit';
  /** Where the parameters live, in the shape of `par` or by path. */
  domain?: Domains<P>;
  /** The model's derivatives at one `x`: its row of the Jacobian. Absent: finite differences. */
  jacobian?: (x: Kind<X>, p: Kind<P>) => Kind<P> | ArrayLike<number>;
}

/** The options of {@link curveFit} for a model that gives all its heights in one call. */
export interface VectorFitOptions<P = number[], X = number> extends Omit<CurveFitOptions<P, X>, 'jacobian'> {
  /** Says that the model is `(xs, p) => ys`. */
  vectorized: true;
  /** The model's derivatives: a row for each of `xs`. Absent: finite differences. */
  jacobian?: (xs: Kind<X>[], p: Kind<P>) => ArrayLike<Kind<P> | ArrayLike<number>>;
}

/** Several data sets in one fit. `S` names the parameters that they share. */
export interface Groups<S> {
  /** The label of each row's data set. */
  groups: ArrayLike<string | number | null | undefined>;
  /** The parameters that have one value for all labels. Each of the others has one for each label. Default: none. */
  shared?: readonly S[];
}

/** The options that may be given for all groups, or by label. */
type ByGroup = 'lower' | 'upper' | 'bdmsk' | 'domain';
/** The options that speak of every group's parameters. */
type OfAll = ByGroup | 'fixed' | 'eq' | 'ineq' | 'eqJacobian' | 'ineqJacobian' | 'onIteration' | 'control';

/** The options `O` with {@link Groups}. Bounds and domains may be for all groups or by label; constraints get every group's parameters. */
export type GroupedOptions<O, P, S> = Omit<O, OfAll> &
  Groups<S> &
  Pick<CurveFitOptions<Grouped<P, S>>, Exclude<OfAll, ByGroup>> & {
    [K in ByGroup]?: CurveFitOptions<{ [N in keyof P]: P[N] | Record<string, P[N]> }>[K];
  };

const OWN_OPTIONS = [
  'x',
  'y',
  'sigma',
  'xSigma',
  'weights',
  'missing',
  'jacobian',
  'vectorized',
  'search',
  'groups',
  'shared',
];

// The outcomes of a fit that was interrupted before any run could be made.
const ABORTED = {
  convergence: 5,
  status: 'stopped',
  reason: 'aborted',
  message: 'The signal stopped the run.',
} as const;
const OUT_OF_TIME = {
  convergence: 1,
  status: 'limit',
  reason: 'maxSeconds',
  message: 'The run reached its limit; raise control.maxSeconds.',
} as const;

function requireEnoughRows({ y, length }: Data, free: number): void {
  const needed = Math.max(1, free);
  if (y.length >= needed) return;
  const have = y.length < length ? `${y.length} usable of ${length}` : length;
  throw new OptxError(
    'invalid-data',
    `x and y need at least ${needed} rows for ${free} free parameters, but have ${have}. Add data, or fix a parameter.`,
  );
}

/** The solver's result in the words of a curve fit, without the fields of least squares. */
function resultOf(
  { solved, residuals }: Finished,
  data: Data,
  { signal, search }: Settings,
): Result<unknown> {
  const { jacobian, sparseJacobian, jacobianErrors, residuals: _, ...result } = solved;
  // Without the factor of the correlations even the start has no value, through no fault of the model.
  if (Number.isNaN(data.correlation?.[0]))
    return { ...result, ...((signal as AbortSignal | undefined)?.aborted ? ABORTED : OUT_OF_TIME) };
  const faulty = result.status === 'bad-start' ? residuals.findIndex((r) => !Number.isFinite(r)) : -1;
  if (faulty >= 0)
    result.message = `The model is ${residuals[faulty]} at row ${data.rows[faulty]} for the starting parameters. ${search ? 'No other start was found; check that row.' : 'Start elsewhere, or pass search: true.'}`;
  return result;
}

/** y less the curve at each observation. */
function* missesOf({ curve, budget }: Attempts, { solved, residuals }: Finished): Steps<Float64Array> {
  const { y, factors, correlation, xSigma } = curve.data;
  if (!correlation && !xSigma) return residuals.map((r, i) => 0 - r / factors[i]);
  const heights = yield* budget.call((context) => curve.perform(curve.heights(solved.par, context)));
  return residuals.map((_, i) => y[i] - (heights?.[i] ?? NaN));
}

function* fitOnce(
  solvers: CurveSolvers,
  par: unknown,
  model: unknown,
  given: unknown,
): Steps<CurveFit<unknown, unknown>> {
  if (typeof model !== 'function') mustBe('invalid-argument', 'model', 'a function (x, p) => y', model);
  const options = readOptions(given, [
    ...FIT_OPTIONS,
    ...CONSTRAINT_OPTIONS,
    ...OWN_OPTIONS,
    'loss',
    'lossScale',
    'method',
  ]);
  const {
    x,
    y,
    sigma,
    xSigma,
    weights,
    missing,
    jacobian,
    vectorized,
    search,
    groups,
    shared: _,
    domain,
    ...unread
  } = options;
  if (typeof (jacobian ?? model) !== 'function')
    mustBe('invalid-argument', 'jacobian', 'a function', jacobian);
  const { isAsync } = solvers;
  const budget = new Budget(unread, isAsync);
  const data = readData(options, budget.isInterrupted);
  if (data.labels) requireEnoughRows(data, 1);
  const grouping = readGrouping(par, data.labels, options);
  const spread = (setting: unknown): unknown => grouping?.spread(setting) ?? setting;
  const box = { lower: spread(unread.lower), upper: spread(unread.upper), bdmsk: spread(unread.bdmsk) };
  const start = grouping?.start ?? par;
  const parameters = readParameters(start, { ...unread, ...box });
  const rules = applyDomains(parameters, spread(domain));
  if (domain)
    for (const side of ['lower', 'upper'] as const) box[side] = pack(parameters.layout, parameters[side]);
  const shared = withRules({ ...unread, ...box }, rules, isAsync);
  const free = freeOf(parameters).length;
  refuseTooManyParameters(free);
  requireEnoughRows(data, isConstrained(shared) ? 1 : free);
  const functions = {
    model: model as Callback,
    jacobian: jacobian as Callback | undefined,
    layout: parameters.layout,
    grouping,
    isAsync,
    vectorized: !!readChoice(vectorized, 'vectorized', [true, false]),
  };
  const curve = new Curve(functions, data, solvers);
  const control: Record<string, unknown> = { polish: true, ...(shared.control as object) };
  const attempts = new Attempts(curve, parameters, budget);
  const first = { ...shared, method: shared.method ?? undefined, control };
  const searches = readChoice(search, 'search', [true, false]);
  const finished = yield* withRunaways(attempts, yield* runStages(attempts, start, first, searches));
  const misses = yield* missesOf(attempts, finished);
  for (const xs of [data.x, ...curve.batches.map(({ xs }) => xs)]) curve.calls.requireUnchanged(xs);

  const { residuals, uncertainty: unscaled, settings } = finished;
  const result = budget.total(resultOf(finished, data, options));
  const loss = readLoss(settings);
  const lossScale = Number(settings.lossScale ?? 1);
  const knowsScatter = (sigma ?? null) !== null;
  const nobs = data.rows.length;
  const df = nobs - rankOf(result, unscaled);
  const observed = df > 0 ? result.value / df : NaN;
  const variance = knowsScatter ? 1 : observed;
  // The sandwich holds the scatter already, and needs only the allowance for what was fitted.
  const inflation = loss ? (df > 0 ? nobs / df : NaN) : variance;
  const uncertainty = unscaled && scaled(unscaled, inflation);

  const warns = control.dowarn !== false;
  const warn = (code: string, message: string) => warns && result.warnings.push({ code, message });
  if (data.missing) warn('rows-omitted', `Missing values left out ${data.missing} of ${data.length} rows.`);
  if (unscaled && Number.isNaN(inflation))
    warn(
      'no-scatter',
      'No standard errors: the curve has a parameter for each row. Add data, or give sigma.',
    );
  if (warns && loss && unscaled)
    result.warnings.push(...scaleWarnings(settings.loss as LossName, lossScale, residuals, nobs - df));

  const fit = buildFit(result, parameters, {
    uncertainty,
    nobs,
    logLik: loss || data.xSigma ? NaN : normalLogLik(data, result.value, knowsScatter),
    distribution: knowsScatter && !loss ? 'normal' : 't',
    warns,
  });
  const byRow = new Array<number>(data.length).fill(NaN);
  for (let i = 0; i < nobs; i++) byRow[data.rows[i]] = misses[i];
  const weighted = data.xSigma ? misses.map((miss, i) => miss * data.factors[i]) : residuals;
  return withSource(
    {
      ...fit,
      residuals: byRow,
      scatter: loss ? robustScatter(residuals) : Math.sqrt(observed),
      rSquared: 1 - dot(weighted, weighted) / (totalSquares(data) || NaN),
      ...(loss && { lossScale }),
    },
    {
      solvers,
      settings,
      start: parameters.point,
      simplices: rules.simplices,
      unit: loss ? NaN : variance,
      uncertainty,
      curve,
      weighting: { sigma, weights },
    },
  );
}

/** The steps of `curveFit` and its async twin, on an entry's solvers. */
export const fitCurve = (
  solvers: CurveSolvers,
  par: unknown,
  fn: unknown,
  options: unknown,
): Steps<CurveFit<unknown, unknown>> =>
  checkpointed({ name: 'curveFit', par, fn, options, ofRows: ['fn', 'jacobian'] }, (model, given) =>
    fitOnce(solvers, par, model, given),
  );
