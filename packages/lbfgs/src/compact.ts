// The compact form B = θI − U·N⁻¹·Uᵀ of Byrd, Nocedal and Schnabel (1994), Math. Prog. 63, 129.
// Here U = [Y S] and N = [−D, Lᵀ/θ; L/θ, SᵀS/θ]: the paper's W and M⁻¹, with θ moved from one to the other.
// D holds each sᵀy, and L each sᵢᵀyⱼ for which pair i is newer than pair j.

import type { LimitedMemory, MatrixKernels, Workspace } from '@optx/core/linalg';
import { copy, zeros } from '@optx/core/toolkit';
import { factorIndefinite, solveIndefinite } from './indefinite.js';

/** The compact form of a limited memory. */
export class CompactMatrix {
  /** The lower triangle of N. */
  readonly middle: Float64Array;
  private readonly factors: Float64Array;
  /** Uᵀs for the s of each slot, as it was when that pair came. */
  private readonly products: Float64Array[] = [];

  /** The doubles that it takes of its workspace. */
  static size(m: number): number {
    return 2 * m * m;
  }

  constructor(
    space: Workspace,
    private readonly kernels: MatrixKernels,
    readonly memory: LimitedMemory,
  ) {
    const { m } = memory;
    this.middle = zeros(4 * m * m);
    this.factors = zeros(4 * m * m);
    for (let k = 0; k < m; k++) this.products.push(space.take(2 * m));
  }

  /** Takes in the newest pair, so it must be called after each. Returns false if N is singular in rounding. */
  update(): boolean {
    const { memory, middle, products } = this;
    const { count, m, theta } = memory;
    const order = 2 * m;
    this.kernels.multiply(products[memory.slot(0)], memory.rows, memory.row[m + memory.slot(0)]);
    middle.fill(0);
    // An unused slot gets pivots of ∓1, which its zero rows of U make harmless.
    for (let k = 0; k < m; k++) {
      middle[k * order + k] = k < count ? -memory.curvature[k] : -1;
      middle[(m + k) * order + m + k] = k < count ? products[k][m + k] / theta : 1;
    }
    for (let age = 0; age < count; age++) {
      const newer = memory.slot(age);
      for (let greaterAge = age + 1; greaterAge < count; greaterAge++) {
        const older = memory.slot(greaterAge);
        middle[(m + newer) * order + older] = products[newer][older] / theta;
        const belowDiagonal = (m + Math.max(newer, older)) * order + m + Math.min(newer, older);
        middle[belowDiagonal] = products[newer][m + older] / theta;
      }
    }
    return factorIndefinite(copy(this.factors, middle), m);
  }

  /** Sets `out` to N⁻¹v, and returns it. */
  solve(out: Float64Array, v: Float64Array): Float64Array {
    solveIndefinite(this.factors, copy(out, v));
    return out;
  }
}
