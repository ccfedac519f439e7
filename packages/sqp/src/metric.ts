// The inverse Hessian of the Lagrangian in product form, which no rounding can make indefinite:
// Brodlie, Gourlay and Greenstadt (1973), J. Inst. Math. Appl. 11, 73.
import { axpy, dot } from '@optx/core/linalg';
import type { Basis } from './basis.js';

// Powell (1978) keeps at least this share of the old curvature along a step.
const DAMPING = 0.2;

/** The inverse Hessian as J·Jᵀ. */
export class Metric {
  /** The updates since it was diagonal. */
  updates = 0;

  /** `basis` is J. */
  constructor(readonly basis: Basis) {}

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
