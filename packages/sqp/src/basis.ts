// A square matrix by columns. Nearly all of slsqp's time is spent in `combine` and `spread`, so they run on the kernels.
import {
  type MatrixKernels,
  matrixKernels,
  type VectorKernels,
  vectorKernels,
  type Workspace,
} from '@optx/core/linalg';

/** A square matrix, which starts as a diagonal one. */
export class Basis {
  readonly columns: Float64Array[];
  private readonly entries: Float64Array;
  private readonly weights: Float64Array;
  private readonly sum: Float64Array;
  private readonly kernels: MatrixKernels & VectorKernels;

  constructor(diagonal: Float64Array, allocate: (doubles: number) => Workspace) {
    const n = diagonal.length;
    const space = allocate(n * (n + 2));
    this.kernels = { ...matrixKernels(space), ...vectorKernels(space) };
    [this.entries, this.weights, this.sum] = [space.take(n * n), space.take(n), space.take(n)];
    this.columns = Array.from(diagonal, (entry, j) =>
      this.entries.subarray(j * n, (j + 1) * n).fill(entry, j, j + 1),
    );
  }

  /** The sum of the columns from `first` on, times their weights. It is valid until the next call. */
  combine(weights: Float64Array, first: number): Float64Array {
    const { sum } = this;
    this.weights.set(weights);
    this.kernels.addRows(
      sum.fill(0),
      this.entries.subarray(first * sum.length),
      this.weights.subarray(first),
    );
    return sum;
  }

  /** Adds `vector` times its weight to each column from `first` on. */
  spread(weights: Float64Array, first: number, vector: Float64Array): void {
    const { columns, kernels, sum } = this;
    if (vector !== sum) sum.set(vector);
    for (let k = first; k < columns.length; k++) if (weights[k]) kernels.axpy(columns[k], weights[k], sum);
  }

  /** Rotates columns `k` and `k + 1`. */
  rotate(k: number, cosine: number, sine: number): void {
    const [a, b] = [this.columns[k], this.columns[k + 1]];
    for (let j = 0; j < a.length; j++) {
      const first = a[j];
      a[j] = cosine * first + sine * b[j];
      b[j] = cosine * b[j] - sine * first;
    }
  }
}
