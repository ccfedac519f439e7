/**
 * The calls of `@optx/lsq` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Async, AsyncCallback, Par } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { SumOfSquares } from '@optx/sparse/squares';
import {
  type LeastSquaresOptions,
  type LeastSquaresResult,
  leastSquaresMethod,
  type ResidualFunction,
  type SearchFields,
  solveAsyncWith,
  solveWith,
} from './least-squares.js';

export { readLoss } from '@optx/sparse/squares';
export type {
  LeastSquaresControl,
  LeastSquaresOptions,
  LeastSquaresResult,
  Loss,
  LossName,
  ResidualFunction,
  SearchFields,
} from './index.js';

const solver = /* @__PURE__ */ defineLeanMethod(/* @__PURE__ */ leastSquaresMethod(SumOfSquares));

/** `leastSquares`, unchecked. */
export function leastSquares<P extends Par<P>>(
  par: P,
  residuals: ResidualFunction<P>,
  options?: LeastSquaresOptions<NoInfer<P>>,
): LeastSquaresResult<P> & SearchFields<P> {
  return solveWith(solver, par, residuals, options);
}

/** `leastSquaresAsync`, unchecked. */
export function leastSquaresAsync<P extends Par<P>>(
  par: P,
  residuals: AsyncCallback<ResidualFunction<P>>,
  options?: Async<LeastSquaresOptions<NoInfer<P>>>,
): Promise<LeastSquaresResult<P> & SearchFields<P>> {
  return solveAsyncWith(solver, par, residuals, options);
}
