// The generalised Cauchy point: the first minimum of the quadratic model along the projected gradient path.
// Algorithm CP of Byrd, Lu, Nocedal and Zhu (1995), whose names p, c and w are kept.

import type { Workspace } from '@optx/core/linalg';
import { addScaled, type Context, dot, EPSILON, zeros } from '@optx/core/toolkit';
import { Breakpoints } from './breakpoints.js';
import type { CompactMatrix } from './compact.js';
import type { BoxKernels } from './kernels.js';

/** The box, as far as the steps of L-BFGS-B need it. */
export type Bounds = Pick<Context, 'n' | 'lower' | 'upper'>;

/** Finds Cauchy points, and keeps what the subspace step needs of the last. */
export class CauchyPoint {
  /** 1 for each parameter that is free at the Cauchy point, 0 for each on a bound. */
  readonly free: Float64Array;
  freeCount = 0;
  /** Whether `free` differs from that of the point before. */
  freeChanged = true;
  /** Uᵀ times the step to the point. */
  readonly c: Float64Array;
  /** Uᵀ times the direction of the present segment. */
  private readonly p: Float64Array;
  private readonly w: Float64Array;
  private readonly solved: Float64Array;
  private readonly breakpoints: Breakpoints;

  /** The doubles that it takes of its workspace. */
  static size(n: number, m: number): number {
    return n + 2 * m;
  }

  /** It uses `scratch` only during `find`. */
  constructor(
    space: Workspace,
    private readonly kernels: BoxKernels,
    private readonly bounds: Bounds,
    private readonly matrix: CompactMatrix,
    scratch: Float64Array,
  ) {
    const order = 2 * matrix.memory.m;
    this.free = space.take(bounds.n);
    this.p = space.take(order);
    this.c = zeros(order);
    this.w = zeros(order);
    this.solved = zeros(order);
    this.breakpoints = new Breakpoints(scratch);
  }

  /** Sets `step` to the way from `x` to its Cauchy point. */
  find(step: Float64Array, x: Float64Array, gradient: Float64Array): void {
    const { count, theta } = this.matrix.memory;
    this.startPath(step, x, gradient);
    // With B = θI the parameters do not interact, and each is best at the same time.
    const time = count === 0 ? 1 / theta : this.minimiseAlongPath(step, x);
    this.stopAt(time, step, x, gradient);
  }

  /** Sets the first direction of the path, and the time at which each parameter meets its bound. */
  private startPath(direction: Float64Array, x: Float64Array, gradient: Float64Array): void {
    const { breakpoints } = this;
    const { n, lower, upper } = this.bounds;
    breakpoints.clear();
    for (let i = 0; i < n; i++) {
      const slope = gradient[i];
      const room = slope < 0 ? upper[i] - x[i] : x[i] - lower[i];
      const time = room > 0 ? room / Math.abs(slope) : 0;
      breakpoints.add(i, time);
      direction[i] = time > 0 ? -slope : 0;
    }
  }

  /** Walks from segment to segment, at a cost of m² each, and returns the time of the first minimum. */
  private minimiseAlongPath(direction: Float64Array, x: Float64Array): number {
    const { breakpoints, c, kernels, matrix, p, solved, w } = this;
    const { lower, upper } = this.bounds;
    const { row, rows, theta } = matrix.memory;
    kernels.multiply(p, rows, direction);
    c.fill(0);
    let slope = -kernels.dot(direction, direction);
    let curvature = -theta * slope - dot(p, matrix.solve(solved, p));
    // The curvature is kept up by subtraction, so anything less than this is rounding error.
    const leastCurvature = -EPSILON * theta * slope;
    let time = 0;
    for (;;) {
      curvature = Math.max(curvature, leastCurvature);
      const toMinimum = slope < 0 ? -slope / curvature : 0;
      const toBreakpoint = breakpoints.earliest - time;
      addScaled(c, c, Math.min(toMinimum, toBreakpoint), p);
      if (!(toMinimum >= toBreakpoint && toBreakpoint < Infinity)) return time + toMinimum;

      time = breakpoints.earliest;
      const b = breakpoints.take();
      const g = -direction[b];
      const moved = (g < 0 ? upper[b] : lower[b]) - x[b];
      for (let k = 0; k < w.length; k++) w[k] = row[k][b];
      matrix.solve(solved, w);
      slope += toBreakpoint * curvature + g * (g + theta * moved - dot(solved, c));
      curvature -= g * (theta * g + 2 * dot(solved, p) + g * dot(solved, w));
      addScaled(p, p, g, w);
    }
  }

  private stopAt(time: number, step: Float64Array, x: Float64Array, gradient: Float64Array): void {
    const { free } = this;
    const { n, lower, upper } = this.bounds;
    const stops = this.breakpoints.time;
    let freeCount = 0;
    let changed = false;
    for (let i = 0; i < n; i++) {
      const isFree = stops[i] > time ? 1 : 0;
      step[i] = isFree ? -time * gradient[i] : (gradient[i] < 0 ? upper[i] : lower[i]) - x[i];
      if (isFree !== free[i]) changed = true;
      free[i] = isFree;
      freeCount += isFree;
    }
    this.freeCount = freeCount;
    this.freeChanged = changed;
  }
}
