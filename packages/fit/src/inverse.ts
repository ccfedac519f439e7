// The covariance of many parameters, by Cholesky's factorisation. Principal axes take a hundred times as long, and are
// kept for information that is nearly singular.
import { OptxError } from '@optx/core';
import { choleskyKernels, createWorkspace, dot, gramKernels } from '@optx/core/linalg';
import { zeros } from '@optx/core/toolkit';
import type { Poll } from './budget.js';
import type { Uncertainty } from './covariance.js';

// Below this size the axes cost nothing, and keep more digits.
const FEWEST = 32;
// When the columns have length 1, rounding leaves a larger variance fewer than five digits.
const LARGEST_VARIANCE = 1e10;
const MOST_PARAMETERS = 2000;
const ROWS_AT_ONCE = 192;

/** Throws for a fit whose covariance, which is dense, would be too large. */
export function refuseTooManyParameters(free: number): void {
  if (free > MOST_PARAMETERS) {
    const fault = `A fit with standard errors takes at most ${MOST_PARAMETERS} free parameters, not ${free}`;
    throw new OptxError('too-large', `${fault}; use leastSquares.`);
  }
}

/** The inverse of the information Σ weight·row·rowᵀ, row after row; nothing if that is not positive definite. */
function inverseOf(
  columns: Float64Array[],
  weights: number[] | undefined,
  poll: Poll,
): Float64Array | undefined {
  const n = columns.length;
  const space = createWorkspace(2 * n * n + n * ROWS_AT_ONCE);
  const { gram } = gramKernels(space);
  const [matrix, product, block] = [n * n, n * n, n * ROWS_AT_ONCE].map((length) => space.take(length));

  /** Sets `matrix` to Σ weight·row·rowᵀ over the rows of these columns. */
  function sumSquares(vectors: Float64Array[], weightOf: (i: number) => number): void {
    matrix.fill(0);
    // The kernel squares its rows, so those of negative weight are summed apart.
    for (const sign of [1, -1]) {
      const rows = [...vectors[0].keys()].filter((i) => sign * weightOf(i) > 0);
      for (let first = 0; first < rows.length; first += ROWS_AT_ONCE) {
        poll();
        const some = rows.slice(first, first + ROWS_AT_ONCE);
        const roots = some.map((i) => Math.sqrt(sign * weightOf(i)));
        for (let j = 0; j < n; j++)
          for (let k = 0; k < some.length; k++) block[j * some.length + k] = vectors[j][some[k]] * roots[k];
        gram(product, block, n, some.length);
        for (let k = 0; k < n * n; k++) matrix[k] += sign * product[k];
      }
    }
  }

  /** Column j of L⁻¹, which begins at its diagonal, once `matrix` holds the factor L. */
  function inverseColumn(j: number): Float64Array {
    poll();
    const column = zeros(n);
    for (let i = j; i < n; i++) {
      const known = dot(matrix.subarray(i * n + j, i * n + i), column.subarray(j, i));
      column[i] = (+(i === j) - known) / matrix[i * n + i];
    }
    return column;
  }

  sumSquares(columns, (i) => weights?.[i] ?? 1);
  if (choleskyKernels(space).cholesky(matrix, n, poll) < n) return undefined;
  sumSquares(
    columns.map((_, j) => inverseColumn(j)),
    () => 1,
  );
  return matrix;
}

/** The uncertainty from `columns` of length 1; nothing if they are few, or their `errors` could hide a flat direction. */
export function invertByCholesky(
  columns: Float64Array[],
  weights: number[] | undefined,
  scale: readonly number[],
  errors: readonly number[],
  poll: Poll,
): Uncertainty | undefined {
  const n = columns.length;
  const inverse = n >= FEWEST ? inverseOf(columns, weights, poll) : undefined;
  if (!inverse) return undefined;
  const variances = errors.map((_, j) => inverse[j * n + j]);
  const errorOverSignal = variances.reduce((sum, variance, j) => sum + variance * errors[j] ** 2, 0);
  if (!(errorOverSignal < 1 && Math.max(...variances) < LARGEST_VARIANCE)) return undefined;
  return {
    covariance: (j, k) => scale[j] * scale[k] * inverse[j * n + k],
    isUndetermined: () => false,
    deficiency: 0,
  };
}
