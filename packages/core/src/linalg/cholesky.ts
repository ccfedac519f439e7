import { CHOLESKY_BINARY } from './binaries.generated.js';
import { sumInPairs } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/** The factorisation of a positive definite matrix. */
export interface CholeskyKernels {
  /**
   * Replaces the n × n matrix A, of which it reads the lower triangle, by L with L·Lᵀ = A.
   *
   * Returns n, or else the first j whose pivot is not positive. Then the first j columns of L are
   * complete, and entry (j, j) is that pivot.
   */
  cholesky(a: Float64Array, n: number): number;
}

/** {@link CholeskyKernels.cholesky} in JavaScript, for code that has no workspace. */
export function cholesky(a: Float64Array, n: number): number {
  for (let j = 0; j < n; j++) {
    const row = j * n;
    const pivot = a[row + j] - sumInPairs(a, row, a, row, j);
    a[row + j] = pivot;
    if (!(pivot > 0)) return j;
    const root = Math.sqrt(pivot);
    a[row + j] = root;
    for (let i = j + 1; i < n; i++) {
      a[i * n + j] = (a[i * n + j] - sumInPairs(a, i * n, a, row, j)) / root;
      a[row + i] = 0;
    }
  }
  return n;
}

const twins: CholeskyKernels = { cholesky };

/** The Cholesky kernel for the matrices of `space`. */
export const choleskyKernels = (space: Workspace): CholeskyKernels =>
  bindKernels(space, CHOLESKY_BINARY, twins);

// The solves have no SIMD form: their n² steps are few beside the n³ of the factorisation.

/** Replaces b by L⁻¹b, for a lower triangular L of n × n. */
export function solveLower(l: Float64Array, b: Float64Array, n: number = b.length): void {
  for (let i = 0; i < n; i++) b[i] = (b[i] - sumInPairs(l, i * n, b, 0, i)) / l[i * n + i];
}

/** Replaces b by L⁻ᵀb, for a lower triangular L of n × n. After {@link solveLower} that gives A⁻¹b. */
export function solveLowerTransposed(l: Float64Array, b: Float64Array, n: number = b.length): void {
  for (let i = n - 1; i >= 0; i--) {
    const solved = b[i] / l[i * n + i];
    b[i] = solved;
    for (let j = 0; j < i; j++) b[j] -= solved * l[i * n + j];
  }
}
