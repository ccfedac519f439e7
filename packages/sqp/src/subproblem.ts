// The quadratic subproblem of one iteration. With the inverse Hessian held as F·Fᵀ and the step as d = F·p,
// it is a least-squares problem: the nearest p to -Fᵀg that meets the linearised constraints and the bounds.
import { addScaled, type Context, clone, dot, type HalfSpace, nearestPoint, zeros } from '@optx/core/toolkit';
import type { Constraints } from './constraints.js';

/** A point with its value, its constraints and their derivatives. */
export interface Linearization {
  x: Float64Array;
  value: number;
  c: Float64Array;
  gradient: Float64Array;
  rows: Float64Array[];
}

/** A step d = F·p, and the multipliers of the constraints there. */
export interface Step {
  d: Float64Array;
  p: Float64Array;
  multipliers: Float64Array;
}

// Powell (1978) keeps at least this share of the old curvature along a step.
const DAMPING = 0.2;
// In sizes of the parameters, for a fresh metric with no constraints.
const FIRST_STEP = 0.5;

/** How much the value changes when the steepest parameter moves by its size. */
export const steepestChange = (context: Context, { x, gradient }: Linearization): number =>
  gradient.reduce((most, slope, j) => Math.max(most, Math.abs(slope) * context.size(x, j)), 0);

/** The inverse Hessian of the Lagrangian in product form, which no rounding can make indefinite. */
export class Metric {
  /** The rows of F. */
  readonly factor: Float64Array[];

  /** A diagonal metric for a function that changes by `height` over the parameters' sizes. */
  constructor(context: Context, x: Float64Array, height: number) {
    this.factor = Array.from(x, (_, j) => {
      const row = zeros(context.n);
      row[j] = context.size(x, j) * Math.sqrt(FIRST_STEP / height);
      return row;
    });
  }

  /** Fᵀ·vector. */
  transform(vector: Float64Array): Float64Array {
    const image = zeros(vector.length);
    this.factor.forEach((row, j) => {
      addScaled(image, image, vector[j], row);
    });
    return image;
  }

  /** Powell's damped BFGS update for the step F·p, along which the Lagrangian's gradient changed by `change`. */
  update(p: Float64Array, change: Float64Array): void {
    const q = this.transform(change);
    const before = dot(p, p);
    const measured = dot(p, q);
    const weight = measured < DAMPING * before ? ((1 - DAMPING) * before) / (before - measured) : 1;
    const after = weight * measured + (1 - weight) * before;
    const shift = p.map(
      (element, k) =>
        element / Math.sqrt(before) / Math.sqrt(after) - (weight * q[k] + (1 - weight) * element) / after,
    );
    if (shift.every(Number.isFinite)) for (const row of this.factor) addScaled(row, row, dot(row, p), shift);
  }
}

/**
 * The step for constraints whose values are `c`, or nothing if their linearisation is inconsistent.
 * With `give`, constraint i may miss by r at a cost of (r / give[i])² / 2, so that there is always a step.
 */
export function solveSubproblem(
  context: Context,
  constraints: Constraints,
  metric: Metric,
  at: Linearization,
  c: Float64Array,
  give?: Float64Array,
): Step | undefined {
  const { n, lower, upper } = context;
  const { m } = constraints;
  const widened = (vector: Float64Array, sign: number): Float64Array => {
    const wide = zeros(give ? n + m : n);
    for (let k = 0; k < n; k++) wide[k] = sign * vector[k];
    return wide;
  };
  const spaces: HalfSpace[] = at.rows.map((row, i) => {
    const normal = widened(metric.transform(row), 1);
    if (give) normal[n + i] = give[i];
    return { normal, offset: c[i], equality: i < constraints.equalities, slack: constraints.slack[i] };
  });
  const bounds: { j: number; offset: number }[] = [];
  for (let j = 0; j < n; j++) {
    for (const [sign, room] of [
      [1, at.x[j] - lower[j]],
      [-1, upper[j] - at.x[j]],
    ]) {
      if (room === Infinity) continue;
      spaces.push({ normal: widened(metric.factor[j], sign), offset: room, equality: false, slack: 0 });
      bounds.push({ j, offset: -sign * room });
    }
  }
  const nearest = nearestPoint(widened(metric.transform(at.gradient), -1), spaces);
  if (!nearest?.point.every(Number.isFinite)) return undefined;
  const p = nearest.point.slice(0, n);
  const d = clone(p).map((_, j) => dot(metric.factor[j], p));
  // An active bound is met exactly.
  bounds.forEach(({ j, offset }, k) => {
    if (nearest.multipliers[m + k] > 0) d[j] = offset;
  });
  return { d, p, multipliers: nearest.multipliers.slice(0, m) };
}
