/**
 * The calls of `@optx/fit` without `optimr`, for a smaller bundle. `method` is a solver, not a name.
 * @module
 */
import type { Async, AsyncCallback, Awaitable, CallContext, HasDefinition, Kind, Par } from '@optx/core';
import { leastSquares, leastSquaresAsync } from '@optx/lsq';
import * as dense from '@optx/lsq/dense';
import { nvm } from '@optx/vm';
import {
  fitCurve,
  type GroupedOptions,
  type Groups,
  type CurveFitOptions as MainCurveOptions,
  type VectorFitOptions as MainVectorOptions,
} from './curve-fit.js';
import { minimizeAsyncBy, minimizeBy } from './handed-solvers.js';
import { fitLikelihood, type LogLikelihood, type MleOptions as MainMleOptions } from './mle.js';
import type { Solve, SquaresMethod } from './solvers.js';
import { run, runAsync } from './steps.js';
import type { CurveFit, Fit, Grouped, Model, Predictor, VectorModel } from './types.js';

export type { GroupedOptions, Groups } from './curve-fit.js';
export * from './inference.js';
export type { Domain, Domains, LogLikelihood } from './mle.js';
export type { SquaresMethod } from './solvers.js';
export type * from './types.js';

/** The `method` of a bare curve fit. */
export interface CurveMethod {
  /** A solver to minimise the sum, such as `slsqp` under constraints, or `sparseLeastSquares`. Default: dense least squares. */
  method?: HasDefinition | SquaresMethod;
}

/** The data and options of {@link curveFit}. */
export type CurveFitOptions<P = number[], X = number> = MainCurveOptions<P, X> & CurveMethod;

/** The options of {@link curveFit} for a model that gives all its heights in one call. */
export type VectorFitOptions<P = number[], X = number> = MainVectorOptions<P, X> & CurveMethod;

/** The options of {@link mle}. */
export interface MleOptions<P = number[]> extends MainMleOptions<P> {
  /** A solver, such as `slsqp` under constraints or on a simplex. Default: `nvm`. */
  method?: HasDefinition;
}

/** As a curve's `method`, all of `leastSquares`, which finds and uses the zeros of a Jacobian from 50 parameters up. */
export const sparseLeastSquares: SquaresMethod = { leastSquares, leastSquaresAsync };

/** Fits one model to several data sets, which share the parameters `S`, with a model that gives all of a set's heights in one call. */
export function curveFit<P extends Par<P>, X extends Predictor<X> = number, const S extends keyof P = never>(
  par: P,
  model: VectorModel<P, NoInfer<Kind<X>>>,
  options: GroupedOptions<MainVectorOptions<NoInfer<P>, X>, NoInfer<P>, S> & CurveMethod,
): CurveFit<Grouped<P, S>, Kind<X>>;
/** Fits one model to several data sets, which share the parameters `S`. */
export function curveFit<P extends Par<P>, X extends Predictor<X> = number, const S extends keyof P = never>(
  par: P,
  model: Model<P, NoInfer<Kind<X>>>,
  options: GroupedOptions<MainCurveOptions<NoInfer<P>, X>, NoInfer<P>, S> & CurveMethod,
): CurveFit<Grouped<P, S>, Kind<X>>;
/** Fits a model that gives all its heights in one call, as the solution of a differential equation does. */
export function curveFit<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: VectorModel<P, NoInfer<Kind<X>>>,
  options: VectorFitOptions<NoInfer<P>, X>,
): CurveFit<P, Kind<X>>;
/** Fits `model(x, p)` to the data `x` and `y` by least squares. If the start `par` is poor, it searches for a better one. */
export function curveFit<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: Model<P, NoInfer<Kind<X>>>,
  options: CurveFitOptions<NoInfer<P>, X>,
): CurveFit<P, Kind<X>>;
export function curveFit(par: unknown, model: unknown, options: unknown): CurveFit<unknown, unknown> {
  const solvers = { isAsync: false, minimize: minimizeBy(), leastSquares: dense.leastSquares as Solve };
  return run(fitCurve(solvers, par, model, options));
}

/** The async twin of {@link curveFit}, for several data sets, with a model that gives all of a set's heights in one call. */
export function curveFitAsync<
  P extends Par<P>,
  X extends Predictor<X> = number,
  const S extends keyof P = never,
>(
  par: P,
  model: AsyncCallback<VectorModel<P, NoInfer<Kind<X>>>>,
  options: Async<
    Omit<GroupedOptions<MainVectorOptions<NoInfer<P>, NoInfer<X>>, NoInfer<P>, S>, 'method' | 'shared'>
  > &
    Groups<S> &
    Pick<CurveFitOptions<NoInfer<P>, X>, 'x' | 'method'>,
): Promise<CurveFit<Grouped<P, S>, Kind<X>>>;
/** The async twin of {@link curveFit}, for several data sets. */
export function curveFitAsync<
  P extends Par<P>,
  X extends Predictor<X> = number,
  const S extends keyof P = never,
>(
  par: P,
  model: AsyncCallback<Model<P, NoInfer<Kind<X>>>>,
  options: Async<
    Omit<GroupedOptions<MainCurveOptions<NoInfer<P>, NoInfer<X>>, NoInfer<P>, S>, 'method' | 'shared'>
  > &
    Groups<S> &
    Pick<CurveFitOptions<NoInfer<P>, X>, 'x' | 'method'>,
): Promise<CurveFit<Grouped<P, S>, Kind<X>>>;
/** The async twin of {@link curveFit}, for a model that gives all its heights in one call. */
export function curveFitAsync<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: AsyncCallback<VectorModel<P, NoInfer<Kind<X>>>>,
  options: Async<Omit<VectorFitOptions<NoInfer<P>, NoInfer<X>>, 'method'>> &
    Pick<CurveFitOptions<NoInfer<P>, X>, 'x'> &
    CurveMethod,
): Promise<CurveFit<P, Kind<X>>>;
/** The async twin of {@link curveFit}. The model is called for all rows at once, and may return promises. */
export function curveFitAsync<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: AsyncCallback<Model<P, NoInfer<Kind<X>>>>,
  options: Async<Omit<CurveFitOptions<NoInfer<P>, NoInfer<X>>, 'method'>> &
    Pick<CurveFitOptions<NoInfer<P>, X>, 'x'> &
    CurveMethod,
): Promise<CurveFit<P, Kind<X>>>;
export function curveFitAsync(
  par: unknown,
  model: unknown,
  options: unknown,
): Promise<CurveFit<unknown, unknown>> {
  const solvers = {
    isAsync: true,
    minimize: minimizeAsyncBy(),
    leastSquares: dense.leastSquaresAsync as Solve,
  };
  return runAsync(fitCurve(solvers, par, model, options));
}

/** Maximises `logLik` from `par`. The standard errors come from the observed information. */
export function mle<P extends Par<P>>(
  par: P,
  logLik: LogLikelihood<P>,
  options?: MleOptions<NoInfer<P>>,
): Fit<P> {
  return run(fitLikelihood({ isAsync: false, minimize: minimizeBy(nvm) }, par, logLik, options)) as Fit<P>;
}

/** The async twin of {@link mle}: callbacks may return promises. */
export function mleAsync<P extends Par<P>>(
  par: P,
  logLik: (p: Kind<P>, context: CallContext) => Awaitable<number | ArrayLike<number>>,
  options?: Async<Omit<MleOptions<NoInfer<P>>, 'method'>> & Pick<MleOptions, 'method'>,
): Promise<Fit<P>> {
  return runAsync(
    fitLikelihood({ isAsync: true, minimize: minimizeAsyncBy(nvm) }, par, logLik, options),
  ) as Promise<Fit<P>>;
}
