// AᵀA for a weighted Jacobian whose columns have length 1, and its Cholesky factor after a diagonal shift.
import {
  type CholeskyKernels,
  choleskyKernels,
  type GramKernels,
  gramKernels,
  solveLower,
  solveLowerTransposed,
} from '@optx/core/linalg';
import { type Context, workspaceFor, zeros } from '@optx/core/toolkit';
import { LARGEST_FACTOR } from '../analysis.js';
import type { BoxQuadratic } from '../box-quadratic.js';
import type { Structure } from '../matrix.js';
import type { Linearization } from './linearization.js';

/** A normal matrix, or what stands in for one. Once the run is interrupted, it leaves its work undone. */
export interface NormalMatrix {
  /** Whether `solve` is exact but for rounding, rather than only a preconditioner. */
  readonly isDirect: boolean;
  /** Forms the matrix of the Jacobian with its rows times `roots` and its columns times `factors`. */
  form(values: Float64Array, roots: Float64Array, factors: Float64Array): void;
  /** Factors it plus the diagonal `shift`. False if rounding has left that sum indefinite. */
  factor(shift: Float64Array): boolean;
  /** Replaces b by the solution. */
  solve(b: Float64Array): void;
  /** The factor by which its rounding exceeds that of a matrix with a unit diagonal, if it does. */
  readonly growth?: number;
  /** `predictActiveSet` on this matrix, which it leaves with another factor. */
  activeSet?(quadratic: Omit<BoxQuadratic, 'system'>): Int8Array | undefined;
}

// Rows of the Jacobian in one product: few enough to stay in the cache.
const ROWS_AT_ONCE = 192;
// With thousands of columns they are fewer, so that a product takes at most this many multiplications.
const WORK_AT_ONCE = 4e8;
// A factorisation is worth this many multiplications in any case, and this many for each entry of the Jacobian, which is
// about what the conjugate gradients of a hard problem take.
const CHEAP_WORK = 2e9;
const WORK_PER_ENTRY = 1e4;

class DenseNormal implements NormalMatrix {
  readonly isDirect = true;
  private readonly kernels: GramKernels & CholeskyKernels;
  private readonly matrix: Float64Array;
  private readonly lower: Float64Array;
  private readonly block: Float64Array;
  private readonly isInterrupted: () => boolean;

  constructor(context: Context, m: number) {
    const { n } = context;
    const rows = Math.min(m, ROWS_AT_ONCE);
    const space = workspaceFor(context, n * (n + rows));
    this.kernels = { ...gramKernels(space), ...choleskyKernels(space) };
    this.isInterrupted = () => context.isInterrupted();
    this.matrix = zeros(n * n);
    this.lower = space.take(n * n);
    this.block = space.take(n * rows);
  }

  form(values: Float64Array, roots: Float64Array, factors: Float64Array): void {
    const { matrix, lower, block } = this;
    const [m, n] = [roots.length, factors.length];
    matrix.fill(0);
    const rowsAtOnce = Math.min(ROWS_AT_ONCE, Math.ceil((2 * WORK_AT_ONCE) / n ** 2));
    for (let first = 0; first < m && !this.isInterrupted(); first += rowsAtOnce) {
      const count = Math.min(rowsAtOnce, m - first);
      for (let j = 0; j < n; j++)
        for (let i = 0; i < count; i++)
          block[j * count + i] = values[j * m + first + i] * roots[first + i] * factors[j];
      this.kernels.gram(lower, block, n, count);
      for (let j = 0; j < n; j++) for (let k = j * n; k <= j * n + j; k++) matrix[k] += lower[k];
    }
  }

  factor(shift: Float64Array): boolean {
    const n = shift.length;
    this.lower.set(this.matrix);
    for (let j = 0; j < n; j++) this.lower[j * n + j] += shift[j];
    return this.kernels.cholesky(this.lower, n, this.isInterrupted) === n;
  }

  solve(b: Float64Array): void {
    solveLower(this.lower, b);
    solveLowerTransposed(this.lower, b);
  }
}

/** Jacobi's preconditioner, for a matrix whose factor would be too large or too slow. */
class DiagonalNormal implements NormalMatrix {
  readonly isDirect = false;
  private diagonal: Float64Array = zeros(0);

  form(): void {
    // The diagonal is 1 already.
  }

  factor(shift: Float64Array): boolean {
    this.diagonal = shift.map((amount) => 1 + amount);
    return true;
  }

  solve(b: Float64Array): void {
    for (let j = 0; j < b.length; j++) b[j] /= this.diagonal[j];
  }
}

/** Makes the normal matrix of a sparse Jacobian, unless its factor would take more than `mostWork` multiplications. */
export type SparseNormalMaker = (
  context: Context,
  structure: Structure,
  mostWork: number,
) => NormalMatrix | undefined;

function choose(
  context: Context,
  { structure, values, residuals }: Linearization,
  makeSparse?: SparseNormalMaker,
): NormalMatrix {
  const mostWork = Math.max(CHEAP_WORK, WORK_PER_ENTRY * values.length);
  if (structure) return makeSparse?.(context, structure, mostWork) ?? new DiagonalNormal();
  const fits = 2 * context.n ** 2 <= LARGEST_FACTOR && context.n ** 3 / 6 <= mostWork;
  return fits ? new DenseNormal(context, residuals.length) : new DiagonalNormal();
}

/** Keeps one solve's normal matrix for as long as the Jacobian keeps its structure. */
export class NormalMatrices {
  private last: { structure: Structure | undefined; matrix: NormalMatrix } | undefined = undefined;

  constructor(private readonly makeSparse?: SparseNormalMaker) {}

  /** The matrix that suits this Jacobian. */
  for(context: Context, at: Linearization): NormalMatrix {
    if (!this.last || this.last.structure !== at.structure)
      this.last = { structure: at.structure, matrix: choose(context, at, this.makeSparse) };
    return this.last.matrix;
  }
}
