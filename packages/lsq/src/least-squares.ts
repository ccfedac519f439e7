// The public calls, and the result's own fields.
import type { HasDefinition, Kind, Minimum, Options } from '@optx/core';
import {
  createRunner,
  type Definition,
  flag,
  isRecord,
  type Method,
  mustBe,
  positive,
  type Runner,
  runAsync,
  runSync,
  SOLVER,
} from '@optx/core/toolkit';
import {
  completeSquares,
  type DenseSumOfSquares,
  finishSquares,
  type JacobianFields,
  type JacobianOptions,
  type LeastSquaresControl,
  type LossName,
  levenbergMarquardt,
  type SquaresResult,
} from '@optx/sparse/squares';

import type { ConstrainedFields } from './constrained/multipliers.js';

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
  /** `globalSearch` from `@optx/optimr`, to look for the lowest of many minima. */
  method?: HasDefinition;
}

/** The outcome of {@link leastSquares}. `value` is the sum of the squares, or of the losses. */
export interface LeastSquaresResult<P = number[]> extends SquaresResult<P>, ConstrainedFields {}

/** What a `method` adds to that. */
export interface SearchFields<P = number[]> {
  /** The lowest distinct minima: at most ten, best first. */
  minima?: Minimum<P>[];
}

/** The method, on a dense sum of squares or on one that may be sparse. */
export const leastSquaresMethod = (
  Sum: typeof DenseSumOfSquares,
): Method<LeastSquaresControl, JacobianFields, DenseSumOfSquares> => ({
  name: 'leastSquares',
  family: 'Newton',
  uses: 'residuals',
  bounds: true,
  controls: { radius: positive(1), geodesic: flag(true), polish: flag(false) },
  options: ['jacobian', 'sparsity', 'loss', 'lossScale'],
  prepare: (problem, recorder) => new Sum(problem, recorder),
  oracle: (squares) => squares,
  solve: levenbergMarquardt,
  finish: finishSquares,
});

/** The solve: by `solver`, or by a method of the user's that has it make the local searches. */
function runnerFor(solver: HasDefinition, par: unknown, residuals: unknown, options: unknown): Runner {
  const own: Definition = solver[SOLVER];
  const given = isRecord(options) && options.method;
  if (!given) return createRunner(own, par, residuals, options);
  const search =
    (given as { [SOLVER]?: Definition })[SOLVER]?.method?.around?.(own.method as Method) ??
    mustBe('invalid-argument', 'method', 'globalSearch, imported from @optx/optimr', given);
  return createRunner(search[SOLVER], par, residuals, {
    ...options,
    method: undefined,
  });
}

/** Runs a solver that was made of the method. */
export function solveWith<P>(
  solver: HasDefinition,
  par: unknown,
  residuals: unknown,
  options: unknown,
): LeastSquaresResult<P> {
  const runner = runnerFor(solver, par, residuals, options);
  return completeSquares(runner, runSync(runner), 'Residual');
}

/** The same, awaiting the callbacks. */
export async function solveAsyncWith<P>(
  solver: HasDefinition,
  par: unknown,
  residuals: unknown,
  options: unknown,
): Promise<LeastSquaresResult<P>> {
  const runner = runnerFor(solver, par, residuals, options);
  return completeSquares(runner, await runAsync(runner), 'Residual');
}
