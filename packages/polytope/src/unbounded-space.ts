// The change of variables by which nmkb keeps within bounds: logistic (a shifted tanh) between two
// bounds, exponential beside one, and linear without any.
import { type Context, clamp } from '@optx/core/toolkit';
import type { Space } from './engine.js';

/** Coordinates without bounds. At their origin a step of 1 moves a parameter by about its size, if there is room. */
export interface UnboundedSpace extends Space {
  /** Whether the origin is x itself, rather than a point moved off a bound. */
  readonly isAtStart: boolean;
}

// Near a bound, a step of 1 changes the distance to it by at most e to this power.
const STEEPEST = 2;

/** A bound is infinitely far away in these coordinates, so the origin is kept `margin` sizes inside. */
export function unboundedSpace(context: Context, x: Float64Array, margin: number): UnboundedSpace {
  const { lower, upper } = context;
  const sizes = x.map((_, i) => Math.min(context.size(x, i), upper[i] - lower[i]));
  const origin = x.map((value, i) =>
    clamp(value, lower[i] + margin * sizes[i], upper[i] - margin * sizes[i]),
  );

  // Written as a move from the origin, so that a distant bound costs no digits.
  function move(t: number, i: number): number {
    const [below, above] = [origin[i] - lower[i], upper[i] - origin[i]];
    const rate = Math.min(sizes[i] * (1 / below + 1 / above), STEEPEST);
    if (rate === 0) return t * sizes[i];
    const [ahead, behind] = t > 0 ? [above, below] : [below, above];
    const z = rate * Math.abs(t);
    return (Math.sign(t) * -Math.expm1(-z)) / (1 / ahead + Math.exp(-z) / behind);
  }

  return {
    n: context.n,
    isAtStart: origin.every((value, i) => value === x[i]),
    batch: context.batch,
    size: () => 1,
    value(t) {
      const point = context.scratch;
      for (let i = 0; i < t.length; i++) point[i] = origin[i] + move(t[i], i);
      return context.value(point);
    },
  };
}
