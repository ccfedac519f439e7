// The minimum in an interval and nothing else, for hot loops.
import { GOLDEN } from '@optx/core/toolkit';
import { bracketOn, FIRST_TOLERANCE, finestAt, type Probe, Search, TIGHTENING } from './search.js';

// Values that differ by this share are within a few dozen roundings.
const SETTLED = 1e-14;

/**
 * The place of a local minimum of `fn` between `lower` and `upper`, which may come in either order. A value of NaN counts
 * as the highest. It is NaN if the interval is not finite, or if `fn` has no value at the first point or at either end.
 * There is no check, so a pole or a plateau is returned as a minimum is.
 */
export function minimumBetween(fn: (x: number) => number, lower: number, upper: number): number {
  const width = upper - lower;
  if (width < 0) return minimumBetween(fn, upper, lower);
  if (!(width < Infinity)) return NaN;
  const probeAt = (x: number): Probe => {
    const value = fn(x);
    return { x, value: Number.isNaN(value) ? Infinity : value };
  };
  for (const start of [lower + GOLDEN * width, lower, upper]) {
    const first = probeAt(start);
    if (first.value === Infinity) continue;
    const search = new Search(bracketOn(lower, first, upper));
    for (let wanted = FIRST_TOLERANCE * width; ; ) {
      const { left, best, right } = search;
      // Even in the tiniest interval, a step must not underflow to 0.
      const tol = Math.max(wanted, finestAt(best.x, Math.min(width, 1)), 5e-324);
      const rise = Math.max(left.value, right.value) - best.value;
      if (search.reach > 2 * tol) search.take(probeAt(search.next(tol)));
      else if (tol > wanted || rise <= SETTLED * Math.abs(best.value)) return best.x;
      else wanted *= TIGHTENING;
    }
  }
  return NaN;
}
