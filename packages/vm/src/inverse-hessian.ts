// The BFGS approximation of the inverse Hessian, over the parameters that no bound holds.

import { type SymmetricKernels, symmetricKernels } from '@optx/core/linalg';
import { type Context, dot, workspaceFor, zeros } from '@optx/core/toolkit';

/** A dense inverse Hessian. A held parameter has a row and a column of zeros. */
export class InverseHessian {
  /** The diagonal of the Hessian itself, from which forward differences choose their steps. */
  readonly curvature: Float64Array;
  private readonly matrix: Float64Array;
  private readonly kernels: SymmetricKernels;
  private readonly u: Float64Array;
  private readonly v: Float64Array;

  private readonly n: number;

  constructor(context: Context) {
    const { n } = context;
    this.n = n;
    const space = workspaceFor(context, n * n + 2 * n);
    this.kernels = symmetricKernels(space);
    this.matrix = space.take(n * n);
    this.u = space.take(n);
    this.v = space.take(n);
    this.curvature = zeros(n);
  }

  /** Forgets everything, and holds every parameter. */
  clear(): void {
    this.matrix.fill(0);
  }

  /** Starts from a positive definite matrix. */
  assign(matrix: Float64Array): void {
    this.matrix.set(matrix);
    for (let i = 0; i < this.n; i++) this.curvature[i] = 1 / matrix[i * this.n + i];
  }

  /** A copy in which no parameter is held. */
  copy(): Float64Array {
    const matrix = this.matrix.slice();
    for (let i = 0; i < this.n; i++) matrix[i * this.n + i] ||= 1 / this.curvature[i];
    return matrix;
  }

  isHeld(i: number): boolean {
    return this.matrix[i * this.n + i] === 0;
  }

  /** Frees a held parameter, uncoupled from the others. */
  release(i: number, inverseCurvature: number): void {
    this.matrix[i * this.n + i] = inverseCurvature;
    this.curvature[i] = 1 / inverseCurvature;
  }

  /** Holds a parameter. What remains is the Schur complement: the inverse of the other parameters' Hessian. */
  hold(i: number): void {
    const { n, matrix, u, v } = this;
    for (let j = 0; j < n; j++) {
      u[j] = matrix[i * n + j];
      v[j] = -u[j] / (2 * matrix[i * n + i]);
    }
    this.kernels.rankTwo(matrix, u, v);
    for (let j = 0; j < n; j++) matrix[i * n + j] = matrix[j * n + i] = 0;
  }

  /** Sets `direction` to minus the matrix times `gradient`. */
  descend(direction: Float64Array, gradient: Float64Array): void {
    const { n, u, v } = this;
    for (let i = 0; i < n; i++) u[i] = this.isHeld(i) ? 0 : -gradient[i];
    this.kernels.multiply(v, this.matrix, u);
    for (let i = 0; i < n; i++) direction[i] = v[i];
  }

  /**
   * Makes the matrix map the change in gradient to the step, which was `length` times the direction for
   * `oldGradient`. Returns false, and changes nothing, if the curvature along the step is not positive.
   */
  update(step: Float64Array, length: number, oldGradient: Float64Array, gradient: Float64Array): boolean {
    const { n, u, v, matrix, kernels, curvature } = this;
    let oldSlope = 0;
    for (let i = 0; i < n; i++) {
      const free = !this.isHeld(i);
      u[i] = free ? gradient[i] - oldGradient[i] : 0;
      if (free) oldSlope += step[i] * oldGradient[i];
    }
    const bend = dot(step, u);
    if (!(bend > 0 && bend < Infinity)) return false;
    kernels.multiply(v, matrix, u);
    const weight = (1 + dot(u, v) / bend) / 2;
    for (let i = 0; i < n; i++) {
      const gained = (u[i] * u[i]) / bend;
      const kept = curvature[i] + (length * oldGradient[i] * oldGradient[i]) / oldSlope;
      if (!this.isHeld(i)) curvature[i] = Math.max(kept, 0) + gained;
      v[i] = (weight * step[i] - v[i]) / bend;
      u[i] = step[i];
    }
    kernels.rankTwo(matrix, u, v);
    return true;
  }
}
