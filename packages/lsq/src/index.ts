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
  type SearchFields,
  solveAsyncWith,
  solveWith,
} from './least-squares.js';
import { verifySquares } from './verify.js';

export { type LeastSquaresControl, type Loss, type LossName, readLoss } from '@optx/sparse/squares';
export type {
  LeastSquaresOptions,
  LeastSquaresResult,
  ResidualFunction,
  SearchFields,
} from './least-squares.js';

const solver = /* @__PURE__ */ defineMethod(/* @__PURE__ */ leastSquaresMethod(), verifySquares);

/** Minimises the sum of the squared `residuals` from `par`, by the Levenberg-Marquardt method. */
export function leastSquares<P extends Par<P>>(
  par: P,
  residuals: ResidualFunction<P>,
  options?: LeastSquaresOptions<NoInfer<P>>,
): LeastSquaresResult<P> & SearchFields<P> {
  return solveWith(solver, par, residuals, options);
}

/** The async twin of {@link leastSquares}: callbacks may return promises, and differences may overlap. */
export function leastSquaresAsync<P extends Par<P>>(
  par: P,
  residuals: AsyncCallback<ResidualFunction<P>>,
  options?: Async<LeastSquaresOptions<NoInfer<P>>>,
): Promise<LeastSquaresResult<P> & SearchFields<P>> {
  return solveAsyncWith(solver, par, residuals, options);
}
