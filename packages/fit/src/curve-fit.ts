// Fitting a curve to data by least squares.
import { type Async, type AsyncCallback, type Awaitable, type Kind, OptxError, type Par } from '@optx/core';
import { carriedBy, carrying, mustBe, unpack, zeros } from '@optx/core/toolkit';
import {
  type LeastSquaresOptions,
  type LeastSquaresResult,
  leastSquares,
  leastSquaresAsync,
  readLoss,
} from '@optx/lsq';
import { buildFit, rankOf } from './covariance.js';
import { curveUncertainty, robustScatter } from './curve-errors.js';
import { type Data, readData } from './data.js';
import { refuseTooManyParameters } from './inverse.js';
import { readOptions, SOLVER_OPTIONS } from './options.js';
import { type Parameters, readParameters } from './parameters.js';
import { forRefit, withSource } from './source.js';
import { run, runAsync, type Steps, wait } from './steps.js';
import type { CurveFit, Model, Predictor } from './types.js';

/** The data and options of {@link curveFit}. */
export interface CurveFitOptions<P = number[], X = number>
  extends Omit<LeastSquaresOptions<P>, 'jacobian' | 'sparsity'> {
  /** The predictors of each observation: a number, an array or a record of numbers. */
  x: ArrayLike<X | null | undefined>;
  /** The observed values. */
  y: ArrayLike<number | null | undefined>;
  /** The known standard deviation of each y, or of all. The errors then do not depend on the scatter. */
  sigma?: number | ArrayLike<number | null | undefined>;
  /** Relative inverse variances. A row of weight 0 is left out. */
  weights?: ArrayLike<number | null | undefined>;
  /** What to do with a row that holds null, undefined or NaN. Default: `'throw'`. */
  missing?: 'throw' | 'omit';
  /** The model's derivatives at one `x`: its row of the Jacobian. Absent: finite differences. */
  jacobian?: (x: Kind<X>, p: Kind<P>) => Kind<P> | ArrayLike<number>;
}

type Callback = (...args: unknown[]) => unknown;

/** What a user's function gave for the x at this index. */
type Returned = (index: number) => unknown;

/** What differs between the synchronous call and its twin. */
interface Engine {
  isAsync: boolean;
  solve(par: never, residuals: never, options: never): Awaitable<LeastSquaresResult<unknown>>;
  /** Calls a user's function at each x, and reads what they all returned. */
  over<T>(
    xs: readonly unknown[],
    user: Callback,
    par: unknown,
    context: unknown,
    read: (returned: Returned) => T,
  ): Awaitable<T>;
}

function requireEnoughRows({ y, length }: Data, { lower, upper }: Parameters, knowsScatter: boolean): void {
  const free = lower.filter((bound, j) => bound < upper[j]).length;
  const needed = Math.max(1, knowsScatter ? free : free + 1);
  if (y.length >= needed) return;
  const have = y.length < length ? `${y.length} usable of ${length}` : length;
  throw new OptxError(
    'invalid-data',
    `x and y need at least ${needed} rows for ${free} free parameters, but have ${have}. Add data, or fix a parameter.`,
  );
}

const readHeight = (height: unknown, row: number): number =>
  typeof height === 'number'
    ? height
    : mustBe('invalid-return', `The model's value at row ${row}`, 'a number', height);

/** The weighted residuals. A plain loop, since a fit spends most of its time here. */
function weigh({ rows, y, factors }: Data, heights: Returned): Float64Array {
  const residuals = zeros(y.length);
  for (let i = 0; i < y.length; i++) residuals[i] = (readHeight(heights(i), rows[i]) - y[i]) * factors[i];
  return residuals;
}

/** The normal log-likelihood, at the most likely scatter unless that is known. */
function normalLogLik({ factors }: Data, squares: number, knowsScatter: boolean): number {
  const n = factors.length;
  const misfit = knowsScatter ? squares : n * (Math.log(squares / n) + 1);
  return (
    factors.reduce((sum, factor) => sum + Math.log(factor), 0) - (n * Math.log(2 * Math.PI) + misfit) / 2
  );
}

function* fitCurve(
  engine: Engine,
  par: unknown,
  model: Callback,
  given: unknown,
): Steps<CurveFit<unknown, unknown>> {
  if (typeof model !== 'function') mustBe('invalid-argument', 'model', 'a function (x, p) => y', model);
  const options = readOptions(given, [
    ...SOLVER_OPTIONS,
    'x',
    'y',
    'sigma',
    'weights',
    'missing',
    'jacobian',
    'loss',
    'lossScale',
  ]);
  const { x, y, sigma, weights, missing, jacobian, ...shared } = options;
  if (typeof (jacobian ?? model) !== 'function')
    mustBe('invalid-argument', 'jacobian', 'a function', jacobian);
  const parameters = readParameters(par, shared);
  refuseTooManyParameters(parameters);
  const data = readData(options);
  const loss = readLoss(shared);
  const knowsScatter = (sigma ?? null) !== null;
  requireEnoughRows(data, parameters, knowsScatter);

  const { layout } = parameters;
  const { rows, factors } = data;
  const weighSlopes = (slopes: Returned): Float64Array[] =>
    rows.map((row, i) =>
      unpack(layout, slopes(i), zeros(layout.size), 'invalid-return', `jacobian(x[${row}])`).map(
        (slope) => slope * factors[i],
      ),
    );
  const residuals: Callback = (p, context) =>
    engine.over(data.x, model, p, context, (heights) => weigh(data, heights));
  carrying(residuals, carriedBy(model)?.overRows(data.x, factors));
  if (jacobian)
    shared.jacobian = (p: unknown, context: unknown) =>
      engine.over(data.x, jacobian as Callback, p, context, weighSlopes);
  const solve = (start: unknown, settings: unknown) =>
    engine.solve(start as never, residuals as never, settings as never);

  const control: Record<string, unknown> = { polish: true, ...(shared.control as object) };
  const solved = yield* wait(solve(par, { ...shared, control }));
  const { jacobian: _, sparseJacobian, jacobianErrors, residuals: weighted, ...result } = solved;
  const warns = control.dowarn !== false;
  if (warns && data.missing)
    result.warnings.push({
      code: 'rows-omitted',
      message: `Missing values left out ${data.missing} of ${data.length} rows.`,
    });
  const faulty = result.status === 'bad-start' ? weighted.findIndex((r) => !Number.isFinite(r)) : -1;
  if (faulty >= 0)
    result.message = `The model is ${weighted[faulty]} at row ${rows[faulty]} for the starting parameters. Start elsewhere.`;

  const nobs = rows.length;
  const unscaled = result.converged ? curveUncertainty(solved, loss) : undefined;
  const df = nobs - rankOf(result, unscaled);
  const variance = knowsScatter ? 1 : result.value / df;
  // The sandwich holds the scatter already, and needs only the allowance for what was fitted.
  const inflation = loss ? (df > 0 ? nobs / df : NaN) : variance;
  const fit = buildFit(result, parameters, {
    uncertainty: unscaled && { ...unscaled, covariance: (j, k) => inflation * unscaled.covariance(j, k) },
    nobs,
    logLik: loss ? NaN : normalLogLik(data, result.value, knowsScatter),
    distribution: knowsScatter && !loss ? 'normal' : 't',
    warns,
  });
  const misses = new Array<number>(data.length).fill(NaN);
  for (let i = 0; i < nobs; i++) misses[rows[i]] = 0 - weighted[i] / factors[i];
  const common = sigma ?? weights ?? 1;
  return withSource(
    { ...fit, residuals: misses, scatter: loss ? robustScatter(weighted) : Math.sqrt(result.value / df) },
    {
      isAsync: engine.isAsync,
      refit: (start, lower, upper) => solve(start, { ...forRefit(shared), lower, upper }),
      unit: loss ? NaN : variance,
      curve: {
        heights: (xs, p) =>
          engine.over(xs, model, p, undefined, (heights) =>
            xs.map((_, row) => readHeight(heights(row), row)),
          ),
        like: data.x[0],
        weighting: knowsScatter ? 'sigma' : 'weights',
        common: typeof common === 'number' ? common : undefined,
      },
    },
  );
}

/** Fits `model(x, p)` to the data `x` and `y` by least squares, from the start `par`. */
export function curveFit<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: Model<P, NoInfer<Kind<X>>>,
  options: CurveFitOptions<NoInfer<P>, X>,
): CurveFit<P, Kind<X>> {
  const engine: Engine = {
    isAsync: false,
    solve: leastSquares,
    over: (xs, user, p, _, read) => read((i) => user(xs[i], p)),
  };
  return run(fitCurve(engine, par, model as Callback, options)) as CurveFit<P, Kind<X>>;
}

/** The async twin of {@link curveFit}. The model is called for all rows at once, and may return promises. */
export function curveFitAsync<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: AsyncCallback<Model<P, NoInfer<Kind<X>>>>,
  options: Async<CurveFitOptions<NoInfer<P>, NoInfer<X>>> & Pick<CurveFitOptions<NoInfer<P>, X>, 'x'>,
): Promise<CurveFit<P, Kind<X>>> {
  const idle = { signal: new AbortController().signal };
  const engine: Engine = {
    isAsync: true,
    solve: leastSquaresAsync,
    async over(xs, user, p, context, read) {
      const returned = await Promise.all(xs.map(async (x) => user(x, p, context ?? idle)));
      return read((i) => returned[i]);
    },
  };
  return runAsync(fitCurve(engine, par, model as Callback, options)) as Promise<CurveFit<P, Kind<X>>>;
}
