// The options and the result fields that least squares and equations share.
import type { Kind, Matrix, Pattern, Result } from '@optx/core';
import { type Context, zeros } from '@optx/core/toolkit';
import { MOST_FOR_ROWS } from './jacobians.js';
import { type Linearization, rowOf, startOf } from './linearization.js';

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
export function jacobianFields(context: Context, m: number, at?: Linearization): JacobianFields {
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

/** Words core's messages for a function with many values, one of which is called a `noun`. */
export function reword(result: Result<unknown> & { residuals: number[] }, noun: string): void {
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
}
