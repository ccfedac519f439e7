// The two sources of nlm's directions: Dennis and Schnabel (1983), Numerical Methods for Unconstrained
// Optimization and Nonlinear Equations, sections 5.5 and 9.2.

import { FactoredBfgs, solveLower, solveLowerTransposed } from '@optx/core/linalg';
import { addScaled, type Context, copy, type Routine, zeroNonFinite, zeros } from '@optx/core/toolkit';
import { ShiftedSystem } from './shifted-system.js';

/** A positive definite model of the function. */
export interface Directions {
  readonly gradient: Float64Array;
  /** Whether the model rests on earlier steps, so that starting afresh might help. */
  readonly remembers: boolean;
  /** Builds the model at `x`: from the last one if the `step` that led here is given, and otherwise afresh. */
  moveTo(x: Float64Array, value: number, step?: Float64Array): Routine;
  /** Sets `step` to the model's minimiser. */
  solve(step: Float64Array): void;
}

// In sizes of the parameters.
const FIRST_STEP = 0.5;
// The share of the curvature along a step that an update must keep.
const LEAST_KEPT = 0.1;

/** Newton's directions, from a Cholesky factor of the Hessian with its diagonal raised as far as need be. */
export class PerturbedNewton implements Directions {
  readonly gradient: Float64Array;
  readonly remembers = false;
  private readonly system: ShiftedSystem;

  constructor(context: Context) {
    this.system = new ShiftedSystem(context);
    this.gradient = this.system.gradient;
  }

  moveTo(x: Float64Array, value: number): Routine {
    return this.system.moveTo(x, value);
  }

  solve(step: Float64Array): void {
    this.system.solvePerturbed(step);
  }
}

/** Quasi-Newton directions, from a factored BFGS update. */
export class FactoredSecant implements Directions {
  readonly gradient: Float64Array;
  remembers = false;
  private readonly hessian: FactoredBfgs;
  private readonly change: Float64Array;
  private readonly diagonal: Float64Array;

  constructor(private readonly context: Context) {
    this.gradient = zeros(context.n);
    this.change = zeros(context.n);
    this.diagonal = zeros(context.n);
    this.hessian = new FactoredBfgs(context.n);
  }

  *moveTo(x: Float64Array, value: number, step?: Float64Array): Routine {
    const { context, gradient, change, diagonal, hessian } = this;
    copy(change, gradient);
    this.remembers = !!step;
    if (step && !context.exactGradient) for (let i = 0; i < context.n; i++) diagonal[i] = hessian.diagonal(i);
    yield context.gradient(x, value, gradient, step && diagonal);
    zeroNonFinite(gradient);
    if (step) hessian.update(step, addScaled(change, gradient, -1, change), LEAST_KEPT);
    else {
      const steepest = gradient.reduce(
        (most, slope, i) => Math.max(most, Math.abs(slope) * context.size(x, i)),
        0,
      );
      hessian.reset((i) => (steepest || 1) / (FIRST_STEP * context.size(x, i) ** 2));
    }
  }

  solve(step: Float64Array): void {
    for (let i = 0; i < step.length; i++) step[i] = -this.gradient[i];
    solveLower(this.hessian.factor, step);
    solveLowerTransposed(this.hessian.factor, step);
  }
}
