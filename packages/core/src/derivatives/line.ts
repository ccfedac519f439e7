// A straight line through a point, and how far one can usefully go along it.

import type { Context } from '../contract/context.js';
import { addScaled, copy, EPSILON } from '../math/vectors.js';

/** The points x + t·direction. A number as the direction means that parameter's axis. */
export class Line {
  /** The longest step ahead that meets no bound. */
  ahead = Infinity;
  /** The same, behind. */
  behind = Infinity;
  /** The step ahead past which every parameter has met a bound. */
  endAhead = 0;
  /** The same, behind. */
  endBehind = 0;
  /** The step that moves some parameter by its size. */
  readonly unit: number;
  /** The step that is about one rounding of x. */
  readonly grain: number;

  constructor(
    /** Gives the box and the sizes of the parameters. */
    readonly context: Context,
    /** The point at step 0. */
    readonly x: Float64Array,
    /** A vector, or the index of an axis. */
    readonly direction: Float64Array | number,
  ) {
    const isAxis = typeof direction === 'number';
    let fastest = 0;
    let magnitude = 0;
    for (let i = isAxis ? direction : 0; i < (isAxis ? direction + 1 : x.length); i++) {
      const rate = isAxis ? 1 : direction[i];
      if (rate === 0) continue;
      const size = context.size(x, i);
      const speed = Math.abs(rate) / size;
      if (speed > fastest) {
        fastest = speed;
        magnitude = Math.abs(x[i]) / size;
      }
      if (!context.bounded) continue;
      const ahead = ((rate > 0 ? context.upper[i] : context.lower[i]) - x[i]) / rate;
      const behind = (x[i] - (rate > 0 ? context.lower[i] : context.upper[i])) / rate;
      this.ahead = Math.min(this.ahead, ahead);
      this.behind = Math.min(this.behind, behind);
      this.endAhead = Math.max(this.endAhead, ahead);
      this.endBehind = Math.max(this.endBehind, behind);
    }
    if (!context.bounded && fastest > 0) this.endAhead = this.endBehind = Infinity;
    this.unit = 1 / fastest;
    this.grain = EPSILON * (magnitude || EPSILON) * this.unit;
  }

  /** The point at step `t`, in the context's scratch vector. */
  at(t: number): Float64Array {
    const { context, x, direction } = this;
    if (typeof direction !== 'number') return addScaled(context.scratch, x, t, direction);
    copy(context.scratch, x)[direction] += t;
    return context.scratch;
  }

  /** The nearest step to `t` that is taken exactly, as far as that is possible. */
  exact(t: number): number {
    const { x, direction } = this;
    return typeof direction === 'number' ? x[direction] + t - x[direction] : t;
  }

  /** `t`, turned round or shortened if a bound is in the way. */
  within(t: number): number {
    const { ahead, behind } = this;
    return this.exact(t <= ahead || ahead >= behind ? Math.min(t, ahead) : -Math.min(t, behind));
  }
}
