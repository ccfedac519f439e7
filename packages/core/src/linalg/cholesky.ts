import { CHOLESKY_BINARY } from './binaries.generated.js';
import { sumInPairs } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/** The factorisation of a positive definite matrix. */
export interface CholeskyKernels {
  /**
   * Replaces the n × n matrix A, of which it reads the lower triangle, by L with L·Lᵀ = A.
   *
   * Returns n, or else the first j whose pivot is not positive. Then the first j columns of L are
   * complete, and entry (j, j) is that pivot. A large matrix is left unfinished, with a return below n,
   * as soon as `isInterrupted` says so.
   */
  cholesky(a: Float64Array, n: number, isInterrupted?: () => boolean): number;
}

// The columns that are factored between two calls of `isInterrupted`. The SIMD kernel needs an even number.
const COLUMNS_AT_ONCE = 16;

/** Factors the columns from `from` to before `end`. Returns `end`, or else the first whose pivot is not positive. */
function factorColumns(a: Float64Array, n: number, from: number, end: number): number {
  for (let j = from; j < end; j++) {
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
  return end;
}

/** {@link CholeskyKernels.cholesky} in JavaScript, for code that has no workspace. */
export const cholesky = (a: Float64Array, n: number): number => factorColumns(a, n, 0, n);

/** The Cholesky kernel for the matrices of `space`. */
export function choleskyKernels(space: Workspace): CholeskyKernels {
  const kernels = bindKernels(space, CHOLESKY_BINARY, { factorColumns });
  return {
    cholesky(a, n, isInterrupted) {
      for (let from = 0; ; from += COLUMNS_AT_ONCE) {
        const reached = kernels.factorColumns(a, n, from, Math.min(from + COLUMNS_AT_ONCE, n));
        if (reached === n || reached < from + COLUMNS_AT_ONCE || isInterrupted?.()) return reached;
      }
    },
  };
}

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
