// The direction of L-BFGS-B: Byrd, Lu, Nocedal and Zhu (1995), SIAM J. Sci. Comput. 16, 1190, with the
// projection of the subspace minimum from Morales and Nocedal (2011), ACM TOMS 38(1), 7.
import { type LimitedMemory, matrixKernels, type Workspace } from '@optx/core/linalg';
import { type Bounds, CauchyPoint } from './cauchy.js';
import { CompactMatrix } from './compact.js';
import type { Kernels } from './kernels.js';
import { Subspace } from './subspace.js';

/** Chooses directions along which a whole step stays in the box. */
export class BoxDirection {
  private readonly matrix: CompactMatrix;
  private readonly cauchy: CauchyPoint;
  private readonly subspace: Subspace;
  /** The breakpoints' times, and then the way from the Cauchy point to the subspace minimum. */
  private readonly onward: Float64Array;
  private readonly toCauchy: Float64Array;

  /** The doubles that it takes of its workspace. */
  static size(n: number, m: number): number {
    return 2 * n + CompactMatrix.size(m) + CauchyPoint.size(n, m) + Subspace.size(m);
  }

  constructor(
    space: Workspace,
    private readonly kernels: Kernels,
    private readonly bounds: Bounds,
    private readonly memory: LimitedMemory,
  ) {
    const all = { ...kernels, ...matrixKernels(space) };
    this.onward = space.take(bounds.n);
    this.toCauchy = space.take(bounds.n);
    this.matrix = new CompactMatrix(space, all, memory);
    this.cauchy = new CauchyPoint(space, all, bounds, this.matrix, this.onward);
    this.subspace = new Subspace(space, all, this.matrix, this.cauchy);
  }

  /** Sets `direction`; it must be called after each new pair. Returns false if the pairs are degenerate. */
  choose(direction: Float64Array, x: Float64Array, gradient: Float64Array): boolean {
    const { kernels, onward, toCauchy } = this;
    if (this.memory.count > 0 && !this.matrix.update()) return false;
    this.cauchy.find(toCauchy, x, gradient);
    if (!this.subspace.minimise(onward, toCauchy, gradient)) return false;
    const share = this.project(direction, x);
    // The projection can point uphill. The model falls all the way to the first bound, so that cannot.
    if (share < 1 && !(kernels.dot(direction, gradient) < 0))
      kernels.combine(direction, 1, toCauchy, share, onward);
    return true;
  }

  /** Aims at the projection of the subspace minimum. Returns the share of the way to it that is in the box. */
  private project(direction: Float64Array, x: Float64Array): number {
    const { onward, toCauchy } = this;
    const { n, lower, upper } = this.bounds;
    let share = 1;
    for (let i = 0; i < n; i++) {
      const wanted = toCauchy[i] + onward[i];
      direction[i] = wanted;
      if (wanted >= lower[i] - x[i] && wanted <= upper[i] - x[i]) continue;
      direction[i] = (wanted > 0 ? upper[i] : lower[i]) - x[i];
      share = Math.min(share, Math.max((direction[i] - toCauchy[i]) / onward[i], 0));
    }
    return share;
  }
}
