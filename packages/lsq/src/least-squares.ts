// The public calls, and the result's own fields.
import type { Async, AsyncCallback, Kind, Options, Par, Result, Rows } from '@optx/core';
import {
  createTask,
  flag,
  positive,
  type Routine,
  type SolverDefinition,
  solveTask,
  solveTaskAsync,
  type Task,
} from '@optx/core/kit';
import { type LeastSquaresControl, levenbergMarquardt } from './levenberg-marquardt.js';
import type { LossName } from './loss.js';
import { type Linearization, ResidualTask } from './task.js';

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
  { problem: { layout, mapping }, m, n }: ResidualTask,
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

function* finalJacobian(task: ResidualTask, { status }: Result<unknown>): Routine<JacobianFields> {
  const ranToEnd = task.n > 0 && (status === 'converged' || status === 'stalled');
  return jacobianFields(task, ranToEnd ? yield* task.linearizeNear(task.best.x) : undefined);
}

const definition = (): SolverDefinition<LeastSquaresControl> => ({
  name: 'leastSquares',
  family: 'Newton',
  uses: 'residuals',
  bounds: true,
  maxSize: 1000,
  instead: { size: 'L-BFGS-B on the sum of squares' },
  controls: { radius: positive(1), geodesic: flag(true), polish: flag(false) },
  options: ['jacobian', 'loss', 'lossScale'],
  createTask: (problem) => new ResidualTask(problem),
  solve: levenbergMarquardt,
  finish(task, result) {
    Object.assign(result, { residuals: Array.from((task as ResidualTask).bestResiduals) });
    return finalJacobian(task as ResidualTask, result);
  },
});

/** Fills in what a run that was cut short lacks, and words core's advice for residuals. */
function complete<P>(task: Task, solved: Result<unknown>): LeastSquaresResult<P> {
  const result = solved as LeastSquaresResult<P>;
  if (!result.jacobian) Object.assign(result, jacobianFields(task as ResidualTask));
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

/** Minimises the sum of the squared `residuals` from `par`, by the Levenberg-Marquardt method. */
export function leastSquares<P extends Par<P>>(
  par: P,
  residuals: ResidualFunction<P>,
  options?: LeastSquaresOptions<NoInfer<P>>,
): LeastSquaresResult<P> {
  const task = createTask(definition(), par, residuals, options);
  return complete(task, solveTask(task));
}

/** The async twin of {@link leastSquares}: callbacks may return promises, and differences may overlap. */
export async function leastSquaresAsync<P extends Par<P>>(
  par: P,
  residuals: AsyncCallback<ResidualFunction<P>>,
  options?: Async<LeastSquaresOptions<NoInfer<P>>>,
): Promise<LeastSquaresResult<P>> {
  const task = createTask(definition(), par, residuals, options);
  return complete(task, await solveTaskAsync(task));
}
