// The public calls, and the result's own fields.
import type { HasDefinition, Kind, Options, Result, Rows } from '@optx/core';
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
import { type LeastSquaresControl, levenbergMarquardt } from './levenberg-marquardt.js';
import type { LossName } from './loss.js';
import { type Linearization, SumOfSquares } from './sum-of-squares.js';

/** Gives the residuals at `x`: the same number of them at every call. */
export type ResidualFunction<P = number[]> = (x: Kind<P>) => ArrayLike<number>;

/** The options of {@link leastSquares}. */
export interface LeastSquaresOptions<P = number[]>
  extends Omit<Options<P, LeastSquaresControl>, 'gr' | 'hess'> {
  /** One row for each residual, in the flat order of `par`. Absent: finite differences. */
  jacobian?: (x: Kind<P>) => Rows;
  /** A robust loss in the place of the square. */
  loss?: LossName;
  /** The size of residual beyond which `loss` discounts it. Default 1. */
  lossScale?: number;
}

/** The outcome of {@link leastSquares}. `value` is the sum of the squares, or of the losses. */
export interface LeastSquaresResult<P = number[]> extends Result<P> {
  /** The residuals at `par`. */
  residuals: number[];
  /** Their Jacobian, one row each: 0 for a fixed parameter, and NaN if the run was cut short. */
  jacobian: number[][];
  /** The estimated relative error of each column of `jacobian`. */
  jacobianErrors: number[];
}

type JacobianFields = Pick<LeastSquaresResult, 'jacobian' | 'jacobianErrors'>;

/** A linearisation in the user's units and order. Without one, the free parameters get NaN. */
function jacobianFields(
  { problem: { layout, mapping }, n }: Context,
  m: number,
  at?: Linearization,
): JacobianFields {
  // Filled with NaN first, so that the engine stores doubles and need not convert each row.
  const blankRow = new Array<number>(layout.size).fill(NaN).fill(0);
  const jacobian = Array.from({ length: m }, () => blankRow.slice());
  const jacobianErrors = blankRow.slice();
  for (let j = 0; j < n; j++) {
    const place = mapping?.index[j] ?? j;
    const scale = mapping?.scale[j] ?? 1;
    for (let i = 0; i < m; i++) jacobian[i][place] = at ? at.columns[j][i] / scale : NaN;
    jacobianErrors[place] = at?.errors[j] ?? NaN;
  }
  return { jacobian, jacobianErrors };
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
  maxSize: 1000,
  instead: { size: 'L-BFGS-B on the sum of squares' },
  controls: { radius: positive(1), geodesic: flag(true), polish: flag(false) },
  options: ['jacobian', 'loss', 'lossScale'],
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
  if (result.reason === 'wrong-gradient') {
    result.message = result.message.replace(
      /^The gradient for (.*) disagrees.*/,
      'The column of jacobian for $1 disagrees with the residuals. Correct it, or leave jacobian out.',
    );
  }
  const faulty =
    result.reason === 'value-not-finite' ? result.residuals.findIndex((r) => !Number.isFinite(r)) : -1;
  if (faulty >= 0)
    result.message = `Residual ${faulty} is ${result.residuals[faulty]} at the start. Check its data, or start elsewhere.`;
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
