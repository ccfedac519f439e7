import { MATRIX_BINARY } from './binaries.generated.js';
import { sumInPairs } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/**
 * Products with a rectangular matrix, or with several vectors at once stored as its rows. The two
 * vectors give the shape, so `a` may have further rows. They must not overlap.
 */
export interface MatrixKernels {
  /** out = A·x: the product of each row with x. */
  multiply(out: Float64Array, a: Float64Array, x: Float64Array): void;
  /** out += Aᵀ·weights: adds each row times its weight. */
  addRows(out: Float64Array, a: Float64Array, weights: Float64Array): void;
}

const twins: MatrixKernels = {
  multiply(out, a, x) {
    const n = x.length;
    for (let row = 0; row < out.length; row++) out[row] = sumInPairs(a, row * n, x, 0, n);
  },
  addRows(out, a, weights) {
    const n = out.length;
    for (let row = 0; row < weights.length; row++) {
      const weight = weights[row];
      for (let i = 0; i < n; i++) out[i] += weight * a[row * n + i];
    }
  },
};

/** The kernels for rectangular matrices in `space`. */
export const matrixKernels = (space: Workspace): MatrixKernels => bindKernels(space, MATRIX_BINARY, twins);
