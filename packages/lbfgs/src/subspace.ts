// The minimum of the model over the parameters that are free at the Cauchy point: the direct primal method of
// Byrd, Lu, Nocedal and Zhu (1995), section 5.1. With Z the free columns of I, the reduced matrix has the
// inverse I/θ + ZᵀU·K⁻¹·UᵀZ/θ², where K = N − UᵀZZᵀU/θ.

import type { Workspace } from '@optx/core/linalg';
import { zeros } from '@optx/core/toolkit';
import type { CauchyPoint } from './cauchy.js';
import type { CompactMatrix } from './compact.js';
import { factorIndefinite, solveIndefinite } from './indefinite.js';
import type { BoxKernels } from './kernels.js';

/** Finds steps in the free subspace. */
export class Subspace {
  /** UᵀZZᵀU, kept from one iteration to the next. */
  private readonly freeProducts: Float64Array;
  /** `memory.seen` when `freeProducts` was last brought up to date. */
  private seen = NaN;
  private readonly factors: Float64Array;
  private readonly weights: Float64Array;

  /** The doubles that it takes of its workspace. */
  static size(m: number): number {
    return 2 * m;
  }

  constructor(
    space: Workspace,
    private readonly kernels: BoxKernels,
    private readonly matrix: CompactMatrix,
    private readonly cauchy: CauchyPoint,
  ) {
    const order = 2 * matrix.memory.m;
    this.freeProducts = zeros(order * order);
    this.factors = zeros(order * order);
    this.weights = space.take(order);
  }

  /**
   * Sets `out` to the way from the Cauchy point to the minimum, whatever the bounds of the free parameters.
   * Returns false if K is singular in rounding.
   */
  minimise(out: Float64Array, toCauchy: Float64Array, gradient: Float64Array): boolean {
    const { addRows, combine, multiply, multiplyEach, scale } = this.kernels;
    const { cauchy, matrix, weights } = this;
    const { memory } = matrix;
    const { rows, theta } = memory;
    if (memory.count === 0 || cauchy.freeCount === out.length) {
      // With every parameter free this is the plain quasi-Newton step, which the recursion gives more exactly.
      this.seen = NaN;
      memory.descend(out, gradient);
      combine(out, 1, out, -1, toCauchy);
    } else {
      if (!this.factor(out)) return false;
      // Minus the model's gradient at the Cauchy point, on the free parameters.
      combine(out, -1, gradient, -theta, toCauchy);
      addRows(out, rows, matrix.solve(weights, cauchy.c));
      multiplyEach(out, out, cauchy.free);

      multiply(weights, rows, out);
      solveIndefinite(this.factors, weights);
      scale(weights, 1 / theta, weights);
      addRows(out, rows, weights);
      scale(out, 1 / theta, out);
    }
    multiplyEach(out, out, cauchy.free);
    return true;
  }

  private factor(scratch: Float64Array): boolean {
    const { cauchy, factors, freeProducts, kernels, weights } = this;
    const { memory, middle } = this.matrix;
    const { m } = memory;
    const order = 2 * m;
    // While the free set stands, only the newest pair's products are missing.
    const onlyNewest = !cauchy.freeChanged && memory.seen === this.seen + 1;
    this.seen = memory.seen;
    for (let k = 0; k < order; k++) {
      if (onlyNewest && k % m !== memory.slot(0)) continue;
      kernels.multiplyEach(scratch, memory.row[k], cauchy.free);
      kernels.multiply(weights, memory.rows, scratch);
      for (let j = 0; j < order; j++) freeProducts[k * order + j] = freeProducts[j * order + k] = weights[j];
    }
    for (let k = 0; k < factors.length; k++) factors[k] = middle[k] - freeProducts[k] / memory.theta;
    return factorIndefinite(factors, m);
  }
}
