/**
 * Nonlinear least squares, with bounds and robust losses.
 * @module
 */
import type { Async, AsyncCallback, Par } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import {
  type LeastSquaresOptions,
  type LeastSquaresResult,
  leastSquaresMethod,
  type ResidualFunction,
  solveAsyncWith,
  solveWith,
} from './least-squares.js';

export type {
  LeastSquaresOptions,
  LeastSquaresResult,
  ResidualFunction,
} from './least-squares.js';
export type { LeastSquaresControl } from './levenberg-marquardt.js';
export { type Loss, type LossName, readLoss } from './loss.js';

const solver = /* @__PURE__ */ defineMethod(/* @__PURE__ */ leastSquaresMethod());

/** Minimises the sum of the squared `residuals` from `par`, by the Levenberg-Marquardt method. */
export function leastSquares<P extends Par<P>>(
  par: P,
  residuals: ResidualFunction<P>,
  options?: LeastSquaresOptions<NoInfer<P>>,
): LeastSquaresResult<P> {
  return solveWith(solver, par, residuals, options);
}

/** The async twin of {@link leastSquares}: callbacks may return promises, and differences may overlap. */
export function leastSquaresAsync<P extends Par<P>>(
  par: P,
  residuals: AsyncCallback<ResidualFunction<P>>,
  options?: Async<LeastSquaresOptions<NoInfer<P>>>,
): Promise<LeastSquaresResult<P>> {
  return solveAsyncWith(solver, par, residuals, options);
}
