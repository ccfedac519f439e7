/**
 * Nonlinear least squares, with bounds, constraints and robust losses.
 * @module
 */
import type { Async, AsyncCallback, ConstraintOption, OwnOptions, Par } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { SumOfSquares } from '@optx/sparse/squares';
import { drive, driveAsync, hasConstraints, underConstraints } from './constrained/multipliers.js';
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
export type { ConstrainedFields } from './constrained/multipliers.js';
export type {
  LeastSquaresOptions,
  LeastSquaresResult,
  ResidualFunction,
  SearchFields,
} from './least-squares.js';

/** The options that state constraints, as `optimr` takes them. */
export type Constraints<P = number[]> = Pick<OwnOptions<P>, ConstraintOption>;

const solver = /* @__PURE__ */ defineMethod(/* @__PURE__ */ leastSquaresMethod(SumOfSquares), verifySquares);

/** Minimises the sum of the squared `residuals` from `par`, by the Levenberg-Marquardt method. */
export function leastSquares<P extends Par<P>>(
  par: P,
  residuals: ResidualFunction<P>,
  options?: LeastSquaresOptions<NoInfer<P>> & Constraints<NoInfer<P>>,
): LeastSquaresResult<P> & SearchFields<P> {
  if (!hasConstraints(options)) return solveWith(solver, par, residuals, options);
  const steps = underConstraints(par, residuals, options, false);
  return drive(steps, (...wanted) => solveWith(solver, ...wanted)) as LeastSquaresResult<P>;
}

/** The async twin of {@link leastSquares}: callbacks may return promises, and differences may overlap. */
export function leastSquaresAsync<P extends Par<P>>(
  par: P,
  residuals: AsyncCallback<ResidualFunction<P>>,
  options?: Async<LeastSquaresOptions<NoInfer<P>> & Constraints<NoInfer<P>>>,
): Promise<LeastSquaresResult<P> & SearchFields<P>> {
  if (!hasConstraints(options)) return solveAsyncWith(solver, par, residuals, options);
  const steps = underConstraints(par, residuals, options, true);
  return driveAsync(steps, (...wanted) => solveAsyncWith(solver, ...wanted)) as Promise<
    LeastSquaresResult<P>
  >;
}
