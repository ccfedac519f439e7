// The limited-memory BFGS matrix of Nocedal (1980), Math. Comp. 35, 773, with the scaling of
// Liu and Nocedal (1989), Math. Prog. 45, 503.
import type { FusedKernels } from './fused.js';
import type { VectorKernels } from './vector.js';
import type { Workspace } from './workspace.js';

/**
 * The last m steps s and changes of the gradient y, in a ring of slots. They define a matrix B that
 * stands for the Hessian, and its inverse H. It takes 2·m·n doubles of its workspace.
 */
export class LimitedMemory {
  /** Uᵀ for U = [Y S]: the y of slot k is row k, and its s is row m + k. Unused rows are zero. */
  readonly rows: Float64Array;
  /** Each of those rows. */
  readonly row: Float64Array[] = [];
  /** sᵀy of each slot. */
  readonly curvature: number[] = [];
  /** How many pairs have come since the memory was last empty. */
  seen = 0;
  /** B starts from θI before the pairs update it. Each pair sets θ to its yᵀy/sᵀy. */
  theta = 1;
  private readonly weight: number[] = [];

  constructor(
    space: Workspace,
    private readonly kernels: VectorKernels & FusedKernels,
    n: number,
    /** The most pairs. */
    readonly m: number,
  ) {
    this.rows = space.take(2 * m * n);
    for (let k = 0; k < 2 * m; k++) this.row.push(this.rows.subarray(k * n, (k + 1) * n));
  }

  /** How many pairs it holds. They are in the first slots. */
  get count(): number {
    return Math.min(this.seen, this.m);
  }

  /** The slot of the pair that came `age` pairs before the newest. */
  slot(age: number): number {
    return (this.seen - 1 - age) % this.m;
  }

  /** Drops every pair. */
  forget(): void {
    if (this.seen > 0) this.rows.fill(0);
    this.seen = 0;
  }

  /** Stores the pair of one step over the oldest. A pair that would not keep B definite empties the memory. */
  remember(x: Float64Array, nextX: Float64Array, gradient: Float64Array, nextGradient: Float64Array): void {
    const { subtractDot } = this.kernels;
    const slot = this.seen++ % this.m;
    const y = this.row[slot];
    const s = this.row[this.m + slot];
    const squares = subtractDot(y, nextGradient, gradient, y);
    this.curvature[slot] = subtractDot(s, nextX, x, y);
    const theta = squares / this.curvature[slot];
    if (theta > 0 && theta < Infinity) this.theta = theta;
    else this.forget();
  }

  /**
   * Sets out = −H·gradient by the two-loop recursion, and returns the slope gradientᵀout.
   * Each pass over `out` also takes the next product.
   *
   * @param diagonal - A diagonal for H to start from, in the place of I/θ.
   */
  descend(out: Float64Array, gradient: Float64Array, diagonal?: Float64Array): number {
    const { axpyDot, dot, multiplyEach, scale } = this.kernels;
    const { count, curvature, m, row, weight } = this;
    // The first loop is linear, so the division by θ that follows it can come before, and save a pass.
    const theta = diagonal ? 1 : this.theta;
    scale(out, -1 / theta, gradient);
    let product = count > 0 ? dot(row[m + this.slot(0)], out) : 0;
    for (let age = 0; age < count; age++) {
      const k = this.slot(age);
      weight[k] = product / curvature[k];
      product = axpyDot(out, -weight[k], row[k], age + 1 < count ? row[m + this.slot(age + 1)] : row[k]);
    }
    if (diagonal) {
      multiplyEach(out, out, diagonal);
      if (count > 0) product = dot(row[this.slot(count - 1)], out);
    }
    for (let age = count - 1; age >= 0; age--) {
      const k = this.slot(age);
      const correction = theta * weight[k] - product / curvature[k];
      product = axpyDot(out, correction, row[m + k], age > 0 ? row[this.slot(age - 1)] : gradient);
    }
    return count > 0 ? product : dot(out, gradient);
  }
}
