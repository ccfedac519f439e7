// The public calls, and the result's own fields.
import type { HasDefinition, Kind, Options, Result } from '@optx/core';
import {
  type Context,
  createRunner,
  flag,
  type Method,
  positive,
  type Routine,
  type Runner,
  runAsync,
  runSync,
  SOLVER,
} from '@optx/core/toolkit';
import {
  type JacobianFields,
  type JacobianOptions,
  jacobianFields,
  type LeastSquaresControl,
  type LossName,
  levenbergMarquardt,
  reword,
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
export interface LeastSquaresResult<P = number[]> extends Result<P>, JacobianFields {
  /** The residuals at `par`. */
  residuals: number[];
}

function* finalJacobian(
  context: Context,
  { status }: Result<unknown>,
  squares: SumOfSquares,
): Routine<JacobianFields> {
  const ranToEnd = context.n > 0 && (status === 'converged' || status === 'stalled');
  return jacobianFields(
    context,
    squares.m,
    ranToEnd ? yield* squares.linearizeNear(context, context.best.x) : undefined,
  );
}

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
  finish(context, result, squares) {
    Object.assign(result, { residuals: Array.from(squares.bestResiduals) });
    return finalJacobian(context, result, squares);
  },
});

/** Fills in what a run that was cut short lacks, and words core's advice for residuals. */
function complete<P>({ context }: Runner, solved: Result<unknown>): LeastSquaresResult<P> {
  const result = solved as LeastSquaresResult<P>;
  if (!result.jacobian) Object.assign(result, jacobianFields(context, result.residuals.length));
  reword(result, 'Residual');
  return result;
}

/** Runs a solver that was made of the method. */
export function solveWith<P>(
  solver: HasDefinition,
  par: unknown,
  residuals: unknown,
  options: unknown,
): LeastSquaresResult<P> {
  const runner = createRunner(solver[SOLVER], par, residuals, options);
  return complete(runner, runSync(runner));
}

/** The same, awaiting the callbacks. */
export async function solveAsyncWith<P>(
  solver: HasDefinition,
  par: unknown,
  residuals: unknown,
  options: unknown,
): Promise<LeastSquaresResult<P>> {
  const runner = createRunner(solver[SOLVER], par, residuals, options);
  return complete(runner, await runAsync(runner));
}
