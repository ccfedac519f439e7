// The public calls, and the result's own fields.
import type { HasDefinition, Kind, Options } from '@optx/core';
import { createRunner, flag, type Method, positive, runAsync, runSync, SOLVER } from '@optx/core/toolkit';
import {
  completeSquares,
  finishSquares,
  type JacobianFields,
  type JacobianOptions,
  type LeastSquaresControl,
  type LossName,
  levenbergMarquardt,
  type SquaresResult,
  SumOfSquares,
} from '@optx/sparse/squares';

/** Gives the residuals at `x`: the same number of them at every call. */
export type ResidualFunction<P = number[]> = (x: Kind<P>) => ArrayLike<number>;

/** The options of {@link leastSquares}. */
export interface LeastSquaresOptions<P = number[]>
  extends Omit<Options<P, LeastSquaresControl>, 'gr' | 'hess'>,
    JacobianOptions<P> {
  /** A robust loss in the place of the square. */
  loss?: LossName;
  /** The size of residual beyond which `loss` discounts it. Default 1. */
  lossScale?: number;
}

/** The outcome of {@link leastSquares}. `value` is the sum of the squares, or of the losses. */
export interface LeastSquaresResult<P = number[]> extends SquaresResult<P> {}

export const leastSquaresMethod = (): Method<LeastSquaresControl, JacobianFields, SumOfSquares> => ({
  name: 'leastSquares',
  family: 'Newton',
  uses: 'residuals',
  bounds: true,
  controls: { radius: positive(1), geodesic: flag(true), polish: flag(false) },
  options: ['jacobian', 'sparsity', 'loss', 'lossScale'],
  prepare: (problem, recorder) => new SumOfSquares(problem, recorder),
  oracle: (squares) => squares,
  solve: levenbergMarquardt,
  finish: finishSquares,
});

/** Runs a solver that was made of the method. */
export function solveWith<P>(
  solver: HasDefinition,
  par: unknown,
  residuals: unknown,
  options: unknown,
): LeastSquaresResult<P> {
  const runner = createRunner(solver[SOLVER], par, residuals, options);
  return completeSquares(runner, runSync(runner), 'Residual');
}

/** The same, awaiting the callbacks. */
export async function solveAsyncWith<P>(
  solver: HasDefinition,
  par: unknown,
  residuals: unknown,
  options: unknown,
): Promise<LeastSquaresResult<P>> {
  const runner = createRunner(solver[SOLVER], par, residuals, options);
  return completeSquares(runner, await runAsync(runner), 'Residual');
}
