// The trust-region subproblem, min ‖b + A·p‖ with ‖p‖ ≤ radius, on the singular values of A. They come from
// one-sided Jacobi rotations: Hestenes (1958), J. SIAM 6, 51. The damping follows Moré (1978), section 5.

import { axpy } from '@optx/core/linalg';
import { dot, EPSILON, zeros } from '@optx/core/toolkit';

/** One singular direction of A. */
export interface Mode {
  /** The unit right singular vector. */
  direction: Float64Array;
  singular: number;
  /** The component of b along the left singular vector. */
  load: number;
}

const MOST_SWEEPS = 30;
// Up to this size the rotations take about a millisecond in all.
const QUICK_SIZE = 32;
const MOST_DAMPING_STEPS = 30;
// Moré's σ: the step's length need only be this near the radius.
const RADIUS_SLACK = 0.1;

/** Rotates pairs of rows, and the entries of `b` with them, until all rows are orthogonal. */
function orthogonalize(rows: Float64Array[], b: Float64Array, isInterrupted?: () => boolean): void {
  const n = rows.length;
  const squares = zeros(n);
  for (let sweep = 0, rotated = true; rotated && sweep < MOST_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < n; p++) squares[p] = dot(rows[p], rows[p]);
    for (let p = 0; p < n; p++) {
      if (n > QUICK_SIZE && isInterrupted?.()) return;
      for (let q = p + 1; q < n; q++) {
        const u = rows[p];
        const v = rows[q];
        const coupling = dot(u, v);
        if (!(Math.abs(coupling) > n * EPSILON * Math.sqrt(squares[p] * squares[q]))) continue;
        const ratio = (squares[q] - squares[p]) / (2 * coupling);
        const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(1 + ratio * ratio));
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        const sine = tangent * cosine;
        rotated ||= sine !== 0;
        for (let i = 0; i < n; i++) {
          const turned = cosine * u[i] - sine * v[i];
          v[i] = sine * u[i] + cosine * v[i];
          u[i] = turned;
        }
        const turned = cosine * b[p] - sine * b[q];
        b[q] = sine * b[p] + cosine * b[q];
        b[p] = turned;
        squares[p] -= tangent * coupling;
        squares[q] += tangent * coupling;
      }
    }
  }
}

/**
 * The modes of the square matrix with these `rows`, which it overwrites, as it does `b`. A mode that the `errors`
 * of the columns could account for is left out, unless it `isSeen`, so that steps have no part that the data cannot see.
 * Once `isInterrupted` says so, the modes mean nothing.
 */
export function modesOf(
  rows: Float64Array[],
  b: Float64Array,
  errors: Float64Array,
  isSeen?: (direction: Float64Array) => boolean,
  isInterrupted?: () => boolean,
): Mode[] {
  orthogonalize(rows, b, isInterrupted);
  const modes: Mode[] = [];
  rows.forEach((direction, k) => {
    const singular = Math.sqrt(dot(direction, direction));
    let doubt = 0;
    for (let j = 0; j < direction.length; j++) {
      direction[j] /= singular;
      doubt += (errors[j] * direction[j]) ** 2;
    }
    if (singular > Math.sqrt(doubt) || (singular > 0 && !isInterrupted?.() && isSeen?.(direction)))
      modes.push({ direction, singular, load: b[k] });
  });
  return modes;
}

/** The least damping λ for which the step is about `radius` long or shorter, by Newton's method on 1/‖p‖. */
export function dampingFor(modes: readonly Mode[], radius: number): number {
  // Each mode alone sets a floor, which also keeps the sums below from overflowing.
  let damping = 0;
  for (const { singular, load } of modes)
    damping = Math.max(damping, singular * (Math.abs(load) / radius - singular));
  for (let steps = 0; steps < MOST_DAMPING_STEPS; steps++) {
    let squared = 0;
    let slope = 0;
    for (const { singular, load } of modes) {
      const shiftedSquare = singular * singular + damping;
      const part = ((singular * load) / shiftedSquare / radius) ** 2;
      squared += part;
      slope += part / shiftedSquare;
    }
    if (!(Math.sqrt(squared) > 1 + RADIUS_SLACK)) break;
    damping += ((Math.sqrt(squared) - 1) * squared) / slope;
  }
  return damping;
}

/** Sets `out` to −(AᵀA + λI)⁻¹g, where g is `gradient`, or Aᵀb by default. */
export function dampedStep(
  modes: readonly Mode[],
  damping: number,
  out: Float64Array,
  gradient?: Float64Array,
): void {
  out.fill(0);
  for (const { direction, singular, load } of modes) {
    const slope = gradient ? dot(direction, gradient) : singular * load;
    axpy(out, -slope / (singular * singular + damping), direction);
  }
}
