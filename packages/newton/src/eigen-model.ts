// A quadratic model with its eigenvalues replaced by their absolute values, over the free parameters.
import { addScaled, diagonalize, dot, zeros } from '@optx/core/toolkit';
import { diagonalizeByQr } from './tridiagonal.js';

// Up to this size Jacobi's rotations are quick, and they keep the small eigenvalues of a badly scaled problem.
const LARGEST_ROTATED = 25;
// Of the largest eigenvalue: anything smaller is rounding error.
const LEAST_EIGENVALUE = 1e-16;
// The step may be this share longer than the radius.
const RADIUS_SLACK = 1.05;

/** The model in the metric of `scale`, where a step s has the length ‖scale∘s‖. */
export class EigenModel {
  private readonly directions: Float64Array[] = [];
  private readonly curvatures: number[] = [];

  constructor(
    hessian: Float64Array,
    private readonly scale: Float64Array,
    free: number[],
  ) {
    const n = scale.length;
    const m = free.length;
    const scaled = zeros(m * m);
    for (let a = 0; a < m; a++) {
      for (let b = 0; b < m; b++)
        scaled[a * m + b] = hessian[free[a] * n + free[b]] / scale[free[a]] / scale[free[b]];
    }
    const vectors = (m > LARGEST_ROTATED ? diagonalizeByQr : diagonalize)(scaled, m);
    const floor = LEAST_EIGENVALUE * Math.max(...vectors.map((_, k) => Math.abs(scaled[k * m + k])));
    vectors.forEach((vector, k) => {
      const direction = zeros(n);
      for (let a = 0; a < m; a++) direction[free[a]] = vector[a] / scale[free[a]];
      this.directions.push(direction);
      this.curvatures.push(Math.max(Math.abs(scaled[k * m + k]), floor));
    });
  }

  /** The least shift of the eigenvalues that brings the step within `radius`, by Hebden's iteration. */
  shiftFor(gradient: Float64Array, radius: number): number {
    const slopes = this.directions.map((direction) => dot(direction, gradient));
    // No single component may pass the radius, so the answer is at least this.
    let shift = Math.max(0, ...slopes.map((slope, k) => Math.abs(slope) / radius - this.curvatures[k]));
    for (let tries = 0; tries < 50; tries++) {
      let squared = 0;
      let rate = 0;
      slopes.forEach((slope, k) => {
        if (slope === 0) return;
        const share = slope / (this.curvatures[k] + shift) / radius;
        squared += share * share;
        rate += (share * share) / (this.curvatures[k] + shift);
      });
      if (!(squared > RADIUS_SLACK ** 2)) break;
      shift += ((Math.sqrt(squared) - 1) * squared) / rate;
    }
    return shift;
  }

  /** Sets `step` to the minimiser of the model with this gradient and shift. */
  solve(step: Float64Array, gradient: Float64Array, shift: number): Float64Array {
    step.fill(0);
    this.directions.forEach((direction, k) => {
      const slope = dot(direction, gradient);
      if (slope !== 0) addScaled(step, step, -slope / (this.curvatures[k] + shift), direction);
    });
    return step;
  }

  /** Sets `step` to the model's minimiser at right angles to `along`, and returns the fall that it promises. */
  solveAcross(step: Float64Array, gradient: Float64Array, shift: number, along: Float64Array): number {
    const normal = along.map((move, i) => move * this.scale[i] * this.scale[i]);
    const response = this.solve(zeros(step.length), normal, shift);
    const multiplier = dot(response, gradient) / dot(response, normal);
    const across = addScaled(normal, gradient, -multiplier, normal);
    return -dot(across, this.solve(step, across, shift)) / 2;
  }

  /** The fall that the model predicts for `step`. */
  fall(gradient: Float64Array, step: Float64Array): number {
    const weighted = step.map((move, i) => move * this.scale[i] * this.scale[i]);
    let fall = -dot(gradient, step);
    this.directions.forEach((direction, k) => {
      fall -= (this.curvatures[k] * dot(direction, weighted) ** 2) / 2;
    });
    return fall;
  }

  /** The length of `step` in the model's metric. */
  length(step: Float64Array): number {
    return Math.hypot(...step.map((move, i) => move * this.scale[i]));
  }
}
