import { type VectorKernels, vectorKernels } from '@optx/core/linalg';
import {
  type Context,
  clamp,
  isBlocked,
  type Request,
  workspaceFor,
  zeroNonFinite,
} from '@optx/core/toolkit';

/** The products from which β is made: g is the new gradient, y its change, and d the last direction. */
export interface Products {
  gg: number;
  gy: number;
  dy: number;
  lastGg: number;
}

const VECTORS = 5;

/** The vectors of a run. */
export class State implements Products {
  readonly x: Float64Array;
  /** The trial point of the search, and after it the step. */
  readonly trial: Float64Array;
  gradient: Float64Array;
  gg = 0;
  gy = 0;
  dy = 0;
  lastGg = 0;
  /** The slope along the direction, at x. */
  slope = 0;
  /** How many parameters the bounds hold. */
  held = 0;
  private lastGradient: Float64Array;
  private readonly direction: Float64Array;
  private readonly kernels: VectorKernels;

  /** `metric` is a diagonal preconditioner. */
  constructor(
    private readonly context: Context,
    start: Float64Array,
    private readonly metric: Float64Array | undefined,
  ) {
    const { n } = context;
    const space = workspaceFor(context, VECTORS * n);
    this.kernels = vectorKernels(space);
    this.x = space.take(n);
    this.trial = space.take(n);
    this.gradient = space.take(n);
    this.lastGradient = space.take(n);
    this.direction = space.take(n);
    this.x.set(start);
  }

  /** The preconditioned gradient, from `takeGradient` until the search. */
  get scaled(): Float64Array {
    return this.metric ? this.trial : this.gradient;
  }

  /** Drops the part of a new gradient that the bounds hold, and forms the products. */
  takeGradient(): void {
    const { gradient, metric, scaled } = this;
    const { dot } = this.kernels;
    this.held = this.dropBlocked(gradient, -1);
    const slopeNow = dot(gradient, this.direction);
    if (!Number.isFinite(slopeNow)) zeroNonFinite(gradient);
    for (let i = 0; metric && i < metric.length; i++) scaled[i] = metric[i] * gradient[i];
    this.lastGg = this.gg;
    this.gg = dot(scaled, gradient);
    this.gy = this.gg - dot(scaled, this.lastGradient);
    this.dy = slopeNow - this.slope;
  }

  /** Sets the direction to −g + β·d, and returns whether it leads downhill. */
  aim(beta: number): boolean {
    const { direction, kernels, scaled } = this;
    // With β = 0 the old direction must not count even if it has overflowed.
    kernels.combine(direction, -1, scaled, beta, beta ? direction : scaled);
    this.dropBlocked(direction, 1);
    this.slope = kernels.dot(this.gradient, direction);
    return this.slope < 0;
  }

  /** The value at a step along the direction. The request projects the point on the box. */
  readonly valueAt = (step: number): Request => {
    this.kernels.combine(this.trial, 1, this.x, step, this.direction);
    return this.context.value(this.trial);
  };

  /** Moves x by a step along the direction. */
  advance(step: number): void {
    const { direction, gradient, kernels, trial, x } = this;
    const { bounded, lower, upper } = this.context;
    kernels.combine(trial, step, direction, 0, direction);
    kernels.axpy(x, 1, trial);
    for (let i = 0; bounded && i < x.length; i++) x[i] = clamp(x[i], lower[i], upper[i]);
    this.gradient = this.lastGradient;
    this.lastGradient = gradient;
  }

  /** Zeroes each component of `vector` in which `sign`·vector would leave the box, and counts them. */
  private dropBlocked(vector: Float64Array, sign: number): number {
    const { context, x } = this;
    let dropped = 0;
    for (let i = 0; context.bounded && i < x.length; i++) {
      if (!isBlocked(context, x, i, sign * vector[i])) continue;
      vector[i] = 0;
      dropped++;
    }
    return dropped;
  }
}
