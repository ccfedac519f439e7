// The inverse Hessian of the Lagrangian in product form, which no rounding can make indefinite:
// Brodlie, Gourlay and Greenstadt (1973), J. Inst. Math. Appl. 11, 73.
import { axpy, dot } from '@optx/core/linalg';
import type { Context } from '@optx/core/toolkit';
import type { Basis } from './basis.js';

// Powell (1978) keeps at least this share of the old curvature along a step.
const DAMPING = 0.2;

// So many neighbours with the same two bounds are quantities of one kind, such as weights or the steps of a plan.
const MANY_ALIKE = 8;

/** The sizes that shape a fresh metric. Those of one kind share their mean, as near the answer some are small by chance. */
export function sizesByKind(context: Context, x: Float64Array): Float64Array {
  const { n, lower, upper } = context;
  const sizes = x.map((_, j) => context.size(x, j));
  for (let first = 0, end = 1; first < n; first = end++) {
    while (end < n && lower[end] === lower[first] && upper[end] === upper[first]) end++;
    const width = upper[first] - lower[first];
    const kind = sizes.subarray(first, end);
    if (kind.length >= MANY_ALIKE && width < Infinity)
      kind.fill(kind.reduce((sum, size) => sum + Math.min(size, width), 0) / kind.length);
  }
  return sizes;
}

/** The inverse Hessian as J·Jᵀ. */
export class Metric {
  /** The updates since it was diagonal. */
  updates = 0;

  /** `basis` is J. */
  constructor(readonly basis: Basis) {}

  /** Takes these for the columns of J. */
  assign(columns: Float64Array[]): void {
    for (const [k, column] of columns.entries()) this.basis.columns[k].set(column);
    this.updates = 1;
  }

  /** Powell's damped BFGS update for a step along which the gradient changed by `change`, and not by `expected`. */
  update(step: Float64Array, expected: Float64Array, change: Float64Array): void {
    const { columns } = this.basis;
    const measured = dot(step, change);
    // The first metric is a guess at the scale, which the first step corrects: Oren and Luenberger (1974).
    const ratio = this.updates++ === 0 && measured > 0 ? measured / dot(step, expected) : 1;
    const stiffening = ratio > 1e-4 && ratio < Infinity ? ratio : 1;
    if (stiffening !== 1) for (const column of columns) axpy(column, stiffening ** -0.5 - 1, column);
    const before = stiffening * dot(step, expected);
    const weight = measured < DAMPING * before ? ((1 - DAMPING) * before) / (before - measured) : 1;
    const after = weight * measured + (1 - weight) * before;
    const ofExpected = stiffening * (1 / Math.sqrt(before) / Math.sqrt(after) - (1 - weight) / after);
    const shift = expected.map((each, j) => ofExpected * each - (weight * change[j]) / after);
    if (shift.every(Number.isFinite))
      this.basis.spread(
        shift.map((_, k) => dot(columns[k], shift)),
        0,
        step,
      );
  }
}
