// The derivatives at a point, and the solution of Newton's equations with a raised diagonal.

import {
  type CholeskyKernels,
  choleskyKernels,
  shiftNeeded,
  solveLower,
  solveLowerTransposed,
} from '@optx/core/linalg';
import { type Context, EPSILON, type Routine, workspaceFor, zeroNonFinite, zeros } from '@optx/core/toolkit';

// A weight that fell at once with its curvature would let a parameter run out onto a plateau.
const WEIGHT_MEMORY = 0.36;
// The least perturbation, as a share of the diagonal: a little more than the rounding of a factorisation.
const LEAST_SHIFT = 1000 * EPSILON;

/** Newton's equations (H + λW)·step = −g, for a diagonal W, over the parameters that are not held. */
export class ShiftedSystem {
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
  /** The diagonal of W. It follows that of H, so that λ has no units. */
  readonly weights: Float64Array;
  /** 1 for each parameter that the step must not move. */
  readonly held: Uint8Array;
  /** After a failed solve, a lower bound on how much λ must grow. */
  private shortfall = 0;
  private readonly factor: Float64Array;
  private readonly kernels: CholeskyKernels;

  constructor(private readonly context: Context) {
    const { n } = context;
    const space = workspaceFor(context, n * n);
    this.gradient = zeros(n);
    this.hessian = zeros(n * n);
    this.weights = zeros(n);
    this.held = new Uint8Array(n);
    this.factor = space.take(n * n);
    this.kernels = choleskyKernels(space);
  }

  /** Takes the derivatives at `x`. */
  *moveTo(x: Float64Array, value: number): Routine {
    const { context, gradient, hessian, weights } = this;
    const { n } = context;
    yield context.derivatives(x, value, gradient, hessian);
    zeroNonFinite(gradient);
    zeroNonFinite(hessian);
    for (let i = 0; i < n; i++) {
      const size = context.size(x, i);
      // A parameter with no curvature gets the one that would cancel its slope within its size.
      const curvature = Math.max(
        Math.abs(hessian[i * n + i]),
        Math.abs(gradient[i]) / size,
        context.noise(value) / size ** 2,
      );
      weights[i] = Math.max(curvature, WEIGHT_MEMORY * weights[i]) || 1 / size ** 2;
    }
  }

  /** Sets `step` for λ = `shift`. Returns false if the matrix is not positive definite. */
  solve(step: Float64Array, shift: number, weights: Float64Array = this.weights): boolean {
    const { gradient, hessian, held, factor } = this;
    const { n } = this.context;
    // The equations are solved in the units that make W the identity. A held parameter has the unit 0.
    const units = weights.map((weight, i) => (held[i] ? 0 : 1 / Math.sqrt(weight)));
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) factor[i * n + j] = hessian[i * n + j] * units[i] * units[j];
      factor[i * n + i] += held[i] ? 1 : shift;
    }
    const reached = this.kernels.cholesky(factor, n, () => this.context.isInterrupted());
    // An interruption has ended the run, so that step is never taken, and no larger shift should be tried.
    if (reached < n && !this.context.isInterrupted()) {
      this.shortfall = shiftNeeded(factor, n, reached);
      return false;
    }
    for (let i = 0; i < n; i++) step[i] = -gradient[i] * units[i];
    solveLower(factor, step);
    solveLowerTransposed(factor, step);
    for (let i = 0; i < n; i++) step[i] *= units[i];
    return true;
  }

  /** Sets `step` for λ = 0 if H is positive definite, and otherwise for at most twice the λ that makes it so. */
  solvePerturbed(step: Float64Array): void {
    let shift = 0;
    while (shift < Infinity && !this.solve(step, shift))
      shift = Math.max(2 * (shift + this.shortfall), LEAST_SHIFT);
  }
}
