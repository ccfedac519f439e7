/**
 * Curve fits and maximum likelihood, with standard errors, intervals and predictions.
 * @module
 */
import type { Async, AsyncCallback, Awaitable, CallContext, Kind, Par } from '@optx/core';
import { leastSquares, leastSquaresAsync } from '@optx/lsq';
import { optimr, optimrAsync } from '@optx/optimr';
import {
  type CurveFitOptions,
  fitCurve,
  type GroupedOptions,
  type Groups,
  type VectorFitOptions,
} from './curve-fit.js';
import { fitLikelihood, type LogLikelihood, type MleOptions } from './mle.js';
import type { Solve, Solvers } from './solvers.js';
import { run, runAsync } from './steps.js';
import type { CurveFit, Fit, Grouped, Model, Predictor, VectorModel } from './types.js';

export type { CurveFitOptions, GroupedOptions, Groups, VectorFitOptions } from './curve-fit.js';
export * from './inference.js';
export type { Domain, Domains, LogLikelihood, MleOptions } from './mle.js';
export type { SquaresMethod } from './solvers.js';
export type * from './types.js';

const OPTIMR: Solvers = { isAsync: false, minimize: optimr as Solve, automatic: 'auto' };
const OPTIMR_ASYNC: Solvers = { isAsync: true, minimize: optimrAsync as Solve, automatic: 'auto' };

/** Fits one model to several data sets, which share the parameters `S`, with a model that gives all of a set's heights in one call. */
export function curveFit<P extends Par<P>, X extends Predictor<X> = number, const S extends keyof P = never>(
  par: P,
  model: VectorModel<P, NoInfer<Kind<X>>>,
  options: GroupedOptions<VectorFitOptions<NoInfer<P>, X>, NoInfer<P>, S>,
): CurveFit<Grouped<P, S>, Kind<X>>;
/** Fits one model to several data sets, which share the parameters `S`. */
export function curveFit<P extends Par<P>, X extends Predictor<X> = number, const S extends keyof P = never>(
  par: P,
  model: Model<P, NoInfer<Kind<X>>>,
  options: GroupedOptions<CurveFitOptions<NoInfer<P>, X>, NoInfer<P>, S>,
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
  return run(fitCurve({ ...OPTIMR, leastSquares: leastSquares as Solve }, par, model, options));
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
    Omit<GroupedOptions<VectorFitOptions<NoInfer<P>, NoInfer<X>>, NoInfer<P>, S>, 'method' | 'shared'>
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
    Omit<GroupedOptions<CurveFitOptions<NoInfer<P>, NoInfer<X>>, NoInfer<P>, S>, 'method' | 'shared'>
  > &
    Groups<S> &
    Pick<CurveFitOptions<NoInfer<P>, X>, 'x' | 'method'>,
): Promise<CurveFit<Grouped<P, S>, Kind<X>>>;
/** The async twin of {@link curveFit}, for a model that gives all its heights in one call. */
export function curveFitAsync<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: AsyncCallback<VectorModel<P, NoInfer<Kind<X>>>>,
  options: Async<Omit<VectorFitOptions<NoInfer<P>, NoInfer<X>>, 'method'>> &
    Pick<CurveFitOptions<NoInfer<P>, X>, 'x' | 'method'>,
): Promise<CurveFit<P, Kind<X>>>;
/** The async twin of {@link curveFit}. The model is called for all rows at once, and may return promises. */
export function curveFitAsync<P extends Par<P>, X extends Predictor<X> = number>(
  par: P,
  model: AsyncCallback<Model<P, NoInfer<Kind<X>>>>,
  options: Async<Omit<CurveFitOptions<NoInfer<P>, NoInfer<X>>, 'method'>> &
    Pick<CurveFitOptions<NoInfer<P>, X>, 'x' | 'method'>,
): Promise<CurveFit<P, Kind<X>>>;
export function curveFitAsync(
  par: unknown,
  model: unknown,
  options: unknown,
): Promise<CurveFit<unknown, unknown>> {
  return runAsync(
    fitCurve({ ...OPTIMR_ASYNC, leastSquares: leastSquaresAsync as Solve }, par, model, options),
  );
}

/** Maximises `logLik` from `par`. The standard errors come from the observed information. */
export function mle<P extends Par<P>>(
  par: P,
  logLik: LogLikelihood<P>,
  options?: MleOptions<NoInfer<P>>,
): Fit<P> {
  return run(fitLikelihood(OPTIMR, par, logLik, options)) as Fit<P>;
}

/** The async twin of {@link mle}: callbacks may return promises. */
export function mleAsync<P extends Par<P>>(
  par: P,
  logLik: (p: Kind<P>, context: CallContext) => Awaitable<number | ArrayLike<number>>,
  options?: Async<Omit<MleOptions<NoInfer<P>>, 'method'>> & Pick<MleOptions, 'method'>,
): Promise<Fit<P>> {
  return runAsync(fitLikelihood(OPTIMR_ASYNC, par, logLik, options)) as Promise<Fit<P>>;
}
