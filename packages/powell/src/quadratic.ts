import { dot } from '@optx/core/linalg';

/** A quadratic in the step from the best point, without its constant. */
export interface Quadratic {
  readonly gradient: Float64Array;
  /** Writes the Hessian times v to `out`, and returns `out`. */
  times(out: Float64Array, v: Float64Array): Float64Array;
}

/** The steps from the best point that the bounds allow. */
export interface Room {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** A step that lowers a model within a trust region. */
export interface TrustStep {
  readonly step: Float64Array;
  /** The least curvature met on the way, or 0 if the step ends on the region's edge. */
  readonly curvature: number;
}

/** ‖v‖₂. Steps are scaled, so their squares neither overflow nor underflow. */
export const length = (v: Float64Array): number => Math.sqrt(dot(v, v));

/** ‖a − b‖₂. */
export function distance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) ** 2;
  return Math.sqrt(sum);
}

/** vᵀHv. */
export const curvatureAlong = (q: Quadratic, v: Float64Array): number =>
  dot(v, q.times(new Float64Array(v.length), v));

/** q(step) − q(0). */
export const change = (q: Quadratic, step: Float64Array): number =>
  dot(q.gradient, step) + curvatureAlong(q, step) / 2;

/** The quadratic times a number. */
export const scaled = (q: Quadratic, factor: number): Quadratic => ({
  gradient: q.gradient.map((g) => factor * g),
  times(out, v) {
    q.times(out, v);
    for (let i = 0; i < out.length; i++) out[i] *= factor;
    return out;
  },
});

/** The Hessian, n × n by rows. */
export function hessianOf(q: Quadratic): Float64Array {
  const n = q.gradient.length;
  const hessian = new Float64Array(n * n);
  const axis = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    axis[i] = 1;
    q.times(hessian.subarray(i * n, (i + 1) * n), axis);
    axis[i] = 0;
  }
  return hessian;
}

/** A matrix of zeros, as rows that share one buffer. */
export function zeroRows(count: number, width: number): Float64Array[] {
  const cells = new Float64Array(count * width);
  return Array.from({ length: count }, (_, i) => cells.subarray(i * width, (i + 1) * width));
}
