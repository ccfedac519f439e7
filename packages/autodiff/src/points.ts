// The points beside x at which a tape is tested.
import { clamp, randomStream } from '@optx/core/toolkit';

/** The function is never called outside these. */
export interface Bounds {
  lower: ArrayLike<number>;
  upper: ArrayLike<number>;
}

// The distances to a point nearby, relative to each parameter. A shorter one is tried when a branch lies between.
export const NUDGES = [1e-6, 1e-9, 1e-12];

/** The size of a parameter that may be tiny by nature, and of one that may be only passing through 0. */
export const ownSize = (value: number): number => Math.abs(value) || 1;
export const usualSize = (value: number): number => Math.max(Math.abs(value), 1);

/** A point near x within the bounds, in a direction that no symmetry of the function is likely to share. */
export function nudged(
  x: Float64Array,
  bounds: Bounds | undefined,
  distance: number,
  size = ownSize,
): Float64Array {
  const random = randomStream(1);
  const near = x.slice();
  for (let i = 0; i < x.length; i++) {
    const step = distance * (1 + random()) * size(x[i]);
    near[i] += step;
    if (bounds && (near[i] < bounds.lower[i] || near[i] > bounds.upper[i]))
      near[i] = clamp(x[i] - step, bounds.lower[i], bounds.upper[i]);
  }
  return near;
}
