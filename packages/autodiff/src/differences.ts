// Core's differences, for a point where the tape has failed and for a helper that cannot be read.
import { differenceAlongAxis, EPSILON } from '@optx/core/toolkit';
import type { Bounds } from './points.js';
import { type Entries, fromColumns } from './tape/triplets.js';

type Scheme = Parameters<typeof differenceAlongAxis>[3];

/** A whole function is dear, so it gets few steps. A helper gets enough to be taken for exact. */
const WHOLE: Scheme = { order: 1, side: 0, step: EPSILON ** (1 / 4), levels: 2, accuracy: 1e-6 };
export const HELPER_SLOPE: Scheme = { order: 1, side: 0, step: 1e-3, levels: 4, accuracy: 1e-9 };
export const HELPER_BEND: Scheme = { order: 2, side: 0, step: 0.05, levels: 4, accuracy: 1e-7 };

/** The derivatives of `values` by element j, within the bounds, with their errors. Nothing if none is finite. */
export function difference(
  values: (x: Float64Array) => ArrayLike<number>,
  x: Float64Array,
  j: number,
  { lower, upper }: Bounds,
  scheme: Scheme,
  size = Math.abs(x[j]) || 1,
) {
  const room = { lower: lower as Float64Array, upper: upper as Float64Array, size: () => size };
  // biome-ignore lint/correctness/useYield: core's samplers may ask a driver, and this one need not
  function* sample(step: number) {
    const point = x.slice();
    point[j] = Math.min(Math.max(x[j] + step, lower[j]), upper[j]);
    return Float64Array.from(values(point));
  }
  const outcome = differenceAlongAxis(room, x, j, scheme, sample, undefined).next();
  return outcome.done ? outcome.value : undefined;
}

/** The Jacobian of `values` by differences. */
export function differenceJacobian(
  values: (x: Float64Array) => ArrayLike<number>,
  x: Float64Array,
  bounds: Bounds & { start: ArrayLike<number> },
): Entries {
  return fromColumns(x.length, (j) => {
    if (bounds.lower[j] === bounds.upper[j]) return [];
    // A step in proportion to a tiny parameter might stay on the very stair that has brought the solve here.
    const found = difference(
      values,
      x,
      j,
      bounds,
      WHOLE,
      Math.max(Math.abs(x[j]), Math.abs(bounds.start[j])) || 1,
    );
    return found?.values ?? Array.from(values(x), () => NaN);
  });
}
