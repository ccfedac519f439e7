// The options and the result fields that least squares and equations share.
import type { Kind, Matrix, Pattern, Result } from '@optx/core';
import { type Context, type Routine, type Runner, zeros } from '@optx/core/toolkit';
import { MOST_FOR_ROWS } from './jacobians.js';
import { type Linearization, rowOf, startOf } from './linearization.js';
import type { DenseSumOfSquares } from './sum-of-squares.js';

/** What the user may say of the Jacobian. */
export interface JacobianOptions<P = number[]> {
  /** Rows or triplets, with a row for each residual and columns in the flat order of `par`. Absent: finite differences. */
  jacobian?: (x: Kind<P>) => Matrix;
  /** Where the Jacobian has entries, which saves the calls that find them. */
  sparsity?: Pattern;
}

/** The Jacobian in a result. */
export interface JacobianFields {
  /**
   * The Jacobian of the residuals, one row each: 0 for a fixed parameter, and NaN if the run was cut short.
   * Above 1,000 free parameters it is empty.
   */
  jacobian: number[][];
  /** Above 1,000 free parameters, the Jacobian as triplets. They are empty if the run was cut short. */
  sparseJacobian?: { rows: Int32Array; columns: Int32Array; values: Float64Array };
  /** The estimated relative error of each column of the Jacobian. */
  jacobianErrors: number[];
}

/** Visits each entry in the user's units and order. */
function visit(
  { problem: { mapping }, n }: Context,
  at: Linearization,
  each: (i: number, j: number, value: number, k: number) => void,
): void {
  for (let j = 0; j < n; j++) {
    const [place, scale] = mapping ? [mapping.index[j], mapping.scale[j]] : [j, 1];
    const start = startOf(at, j);
    for (let k = start, end = startOf(at, j + 1); k < end; k++)
      each(rowOf(at, k, start), place, at.values[k] / scale, k);
  }
}

/** A linearisation of `m` residuals as the fields of a result. Without one, the free parameters get NaN. */
function jacobianFields(context: Context, m: number, at?: Linearization): JacobianFields {
  const { layout, mapping } = context.problem;
  // Filled with NaN first, so that the engine stores doubles and need not convert each row.
  const blankRow = new Array<number>(layout.size).fill(NaN).fill(0);
  const jacobianErrors = blankRow.slice();
  for (let j = 0; j < context.n; j++) jacobianErrors[mapping?.index[j] ?? j] = at?.errors[j] ?? NaN;
  if (context.n <= MOST_FOR_ROWS) {
    const jacobian = Array.from({ length: m }, () => (at ? blankRow : jacobianErrors).slice());
    if (at)
      visit(context, at, (i, j, value) => {
        jacobian[i][j] = value;
      });
    return { jacobian, jacobianErrors };
  }
  const count = at?.values.length ?? 0;
  const [rows, columns, values] = [new Int32Array(count), new Int32Array(count), zeros(count)];
  if (at)
    visit(context, at, (i, j, value, k) => {
      rows[k] = i;
      columns[k] = j;
      values[k] = value;
    });
  return { jacobian: [], sparseJacobian: { rows, columns, values }, jacobianErrors };
}

/** A result with the residuals and their Jacobian. */
export interface SquaresResult<P> extends Result<P>, JacobianFields {
  /** The residuals at `par`. */
  residuals: number[];
}

/** A method's `finish`: adds the residuals at once, and the Jacobian if the limits allow. */
export function finishSquares(
  context: Context,
  result: Result<unknown>,
  squares: DenseSumOfSquares,
): Routine<JacobianFields> {
  Object.assign(result, { residuals: Array.from(squares.bestResiduals) });
  return finalJacobian(context, result, squares);
}

function* finalJacobian(
  context: Context,
  { status }: Result<unknown>,
  squares: DenseSumOfSquares,
): Routine<JacobianFields> {
  const ranToEnd = context.n > 0 && (status === 'converged' || status === 'stalled');
  return jacobianFields(
    context,
    squares.m,
    ranToEnd ? yield* squares.linearizeNear(context, context.best.x) : undefined,
  );
}

/** Fills in what a run that was cut short lacks, and words core's advice for values of which one is called a `noun`. */
export function completeSquares<P>(
  { context }: Runner,
  solved: Result<unknown>,
  noun: string,
): SquaresResult<P> {
  const result = solved as SquaresResult<P>;
  if (!result.jacobian) Object.assign(result, jacobianFields(context, result.residuals.length));
  if (result.reason === 'wrong-gradient') {
    result.message = result.message.replace(
      /^The gradient for (.*) disagrees.*/,
      `The column of jacobian for $1 disagrees with the ${noun.toLowerCase()}s. Correct it, or leave jacobian out.`,
    );
  }
  const faulty =
    result.reason === 'value-not-finite' ? result.residuals.findIndex((r) => !Number.isFinite(r)) : -1;
  if (faulty >= 0)
    result.message = `${noun} ${faulty} is ${result.residuals[faulty]} at the start. Check its data, or start elsewhere.`;
  return result;
}
