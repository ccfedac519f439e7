/**
 * Nonlinear least squares, with bounds, constraints and robust losses.
 * @module
 */
import type { Async, AsyncCallback, ConstraintOption, OwnOptions, Par } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type SquaresResult, SumOfSquares } from '@optx/sparse/squares';
import {
  drive,
  driveAsync,
  hasConstraints,
  underConstraints,
  type Wanted,
} from './constrained/multipliers.js';
import {
  type LeastSquaresOptions,
  type LeastSquaresResult,
  leastSquaresMethod,
  type ResidualFunction,
  type SearchFields,
  solveAsyncWith,
  solveWith,
} from './least-squares.js';
import { underOwnScale } from './loss-scale.js';
import { refuseMisplacedNearest, withNearest } from './nearest.js';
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

/** What the calls of this entry take, beside the options of the smaller ones. */
export type FullOptions<P = number[]> = Omit<LeastSquaresOptions<P>, 'lossScale'> &
  Constraints<P> & {
    /** The size of residual beyond which `loss` discounts it, or `'auto'` to take it from the residuals. Default 1. */
    lossScale?: number | 'auto';
    /** Of many best fits, give the one that is nearest to `par`, in units of `control.parscale`. */
    nearest?: boolean;
  };

/** What `lossScale: 'auto'` adds to a result. */
export interface ScaleFields {
  /** The scale that was found. */
  lossScale?: number;
}

const solver = /* @__PURE__ */ defineMethod(
  /* @__PURE__ */ withNearest(/* @__PURE__ */ leastSquaresMethod(SumOfSquares)),
  verifySquares,
);

const findsScale = (options: unknown): boolean => (options as FullOptions | undefined)?.lossScale === 'auto';

function solve(...[par, residuals, options]: Wanted): SquaresResult<unknown> {
  refuseMisplacedNearest(options);
  if (findsScale(options)) return drive(underOwnScale(par, residuals, options), solve);
  if (!hasConstraints(options)) return solveWith(solver, par, residuals, options);
  return drive(underConstraints(par, residuals, options, false), solve);
}

async function solveAsync(...[par, residuals, options]: Wanted): Promise<SquaresResult<unknown>> {
  refuseMisplacedNearest(options);
  if (findsScale(options)) return driveAsync(underOwnScale(par, residuals, options), solveAsync);
  if (!hasConstraints(options)) return solveAsyncWith(solver, par, residuals, options);
  return driveAsync(underConstraints(par, residuals, options, true), solveAsync);
}

/** Minimises the sum of the squared `residuals` from `par`, by the Levenberg-Marquardt method. */
export function leastSquares<P extends Par<P>>(
  par: P,
  residuals: ResidualFunction<P>,
  options?: FullOptions<NoInfer<P>>,
): LeastSquaresResult<P> & SearchFields<P> & ScaleFields {
  return solve(...([par, residuals, options] as Wanted)) as LeastSquaresResult<P>;
}

/** The async twin of {@link leastSquares}: callbacks may return promises, and differences may overlap. */
export function leastSquaresAsync<P extends Par<P>>(
  par: P,
  residuals: AsyncCallback<ResidualFunction<P>>,
  options?: Async<FullOptions<NoInfer<P>>>,
): Promise<LeastSquaresResult<P> & SearchFields<P> & ScaleFields> {
  return solveAsync(...([par, residuals, options] as Wanted)) as Promise<LeastSquaresResult<P>>;
}
