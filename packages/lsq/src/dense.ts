/**
 * The calls of `@optx/lsq` without constraints or sparse Jacobians, for a smaller bundle. The answer is checked.
 * @module
 */
import type { Async, AsyncCallback, Par } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { DenseSumOfSquares } from '@optx/sparse/squares';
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

export type { LeastSquaresResult, ResidualFunction, SearchFields };

/** The options of `leastSquares`, less `sparsity`. A `jacobian` gives rows. */
export type DenseOptions<P = number[]> = Omit<LeastSquaresOptions<P>, 'sparsity'>;

function denseMethod(): ReturnType<typeof leastSquaresMethod> {
  const method = leastSquaresMethod(DenseSumOfSquares);
  return { ...method, options: method.options?.filter((name) => name !== 'sparsity') };
}

const solver = /* @__PURE__ */ defineMethod(/* @__PURE__ */ denseMethod(), verifySquares);

/** `leastSquares`, on a dense Jacobian. */
export function leastSquares<P extends Par<P>>(
  par: P,
  residuals: ResidualFunction<P>,
  options?: DenseOptions<NoInfer<P>>,
): LeastSquaresResult<P> & SearchFields<P> {
  return solveWith(solver, par, residuals, options);
}

/** `leastSquaresAsync`, on a dense Jacobian. */
export function leastSquaresAsync<P extends Par<P>>(
  par: P,
  residuals: AsyncCallback<ResidualFunction<P>>,
  options?: Async<DenseOptions<NoInfer<P>>>,
): Promise<LeastSquaresResult<P> & SearchFields<P>> {
  return solveAsyncWith(solver, par, residuals, options);
}
