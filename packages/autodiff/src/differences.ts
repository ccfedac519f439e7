// What a solve gets at a point where the tape has failed it.
import { clamp, EPSILON } from '@optx/core/toolkit';
import type { Bounds } from './differentiator.js';
import { type Entries, fromColumns } from './tape/triplets.js';

/** The relative steps that balance truncation and rounding in a first and a second central difference. */
export const FIRST_STEP = EPSILON ** (1 / 3);
export const SECOND_STEP = EPSILON ** (1 / 4);

/** The Jacobian of `values` by central differences; one-sided at a bound, or where a side is not finite. */
export function differenceJacobian(
  values: (x: Float64Array) => ArrayLike<number>,
  x: Float64Array,
  { lower, upper }: Bounds,
  step: number,
): Entries {
  const here = { at: x, values: values(x) };
  return fromColumns(x.length, (j) => {
    // A step in proportion to a parameter that is passing through 0 would be lost in rounding.
    const size = Math.max(Math.abs(x[j]), Math.min(1, Math.sqrt(Math.abs(x[j])))) || 1;
    const [below, above] = [-step, step].map((share) => {
      const at = x.slice();
      at[j] = clamp(x[j] + share * size, lower[j], upper[j]);
      const there = at[j] === x[j] ? undefined : Array.from(values(at));
      return there?.every(Number.isFinite) ? { at, values: there } : here;
    });
    const width = above.at[j] - below.at[j];
    return Array.from(above.values, (value, i) => (width ? (value - below.values[i]) / width : 0));
  });
}
