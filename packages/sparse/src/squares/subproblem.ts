// The trust-region subproblem, min ‖b + A·step‖ with ‖scale·step‖ ≤ radius, as the model sees its two solvers.
import { zeros } from '@optx/core/toolkit';
import { type Linearization, termsOf, times } from './linearization.js';

// A residual sees a direction if its terms cancel to no less than this share, and so many of them are no accident.
const LEAST_UNCANCELLED = 1e-3;
const LEAST_SEEING = 1 / 3;

/**
 * Whether the residuals clearly see a direction of length 1, whose parts are in these `units`. One that is heavily
 * weighted makes a direction look flat beside the columns' lengths, though the others fix it well.
 */
export function isSeen(at: Linearization, direction: Float64Array, units: Float64Array): boolean {
  const step = direction.map((part, j) => part * units[j]);
  const least = termsOf(at, units).map((terms) => LEAST_UNCANCELLED * terms);
  const countAbove = (changes: Float64Array): number =>
    changes.filter((change, i) => Math.abs(change) > least[i]).length;
  return countAbove(times(zeros(least.length), at, step)) > LEAST_SEEING * countAbove(termsOf(at, step));
}

/** A is the Jacobian with each row times its root. */
export interface Weighted {
  at: Linearization;
  /** The square root of each residual's weight in the curvature. */
  roots: Float64Array;
  b: Float64Array;
  /** Aᵀb, which `load` fills. */
  slopes: Float64Array;
  /** The length of each column of A, which `load` fills. */
  lengths: Float64Array;
  /** Moré's D: the greatest length that each column has had. It is renewed after `load`. */
  scale: Float64Array;
}

/** The subproblem of the parameters that are left free. Its steps and gradients are in units of the scale. */
export interface Restricted {
  /** The fall that an undamped step promises. */
  readonly promise: number;
  /** The share of the value by which the errors of the Jacobian could falsify the promise; 1 if the rank is in doubt. */
  readonly doubt: number;
  /** Whether steps leave out a direction that the data do see. */
  readonly hidesDirection: boolean;
  /** Sets `out` to the step for this radius. */
  step(radius: number, out: Float64Array): void;
  /** Sets `out` to −(AᵀA + λI)⁻¹·gradient, with the damping λ of the last step. */
  stepFor(gradient: Float64Array, out: Float64Array): void;
}

/** A way to solve the subproblem. */
export interface Subproblem {
  /** How often a step may be solved for again, after pinning the parameters that crossed a bound. */
  readonly mostPinnings: number;
  /** Does the work that all steps from one point share. */
  load(): void;
  /** What is left once the `pinned` parameters have made their `moves`. */
  restrict(pinned: readonly boolean[], moves: Float64Array): Restricted;
  /** Which bounds hold at the model's minimum in the box, as `predictActiveSet` gives them, if that is affordable. */
  activeSet?(): Int8Array | undefined;
  /** The fall that the model predicts for a step. */
  fall(step: Float64Array): number;
}
