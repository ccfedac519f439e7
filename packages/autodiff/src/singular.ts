// The test of a derivative at a point where an operation has an infinite slope.
import { NUDGES, nudged } from './points.js';
import type { Room } from './stairs.js';
import type { Tape } from './tape/tape.js';
import { align, type Derivative, meanOf, valuesOf } from './tape/triplets.js';

// Beside a singularity a slope moves at worst as the root of the distance, so the way from the shortest nudge to
// x is well under this share of the way from the next nudge.
const REST_OF_THE_WAY = 0.1;
const SINGULAR_ROUNDING = 1e-9;

/**
 * Whether the derivatives beside x tend to this one. Zero times infinity was taken for zero, which is right for
 * sqrt(x²)² and wrong for sqrt(x)².
 */
export function isLimit<D extends Derivative>(
  derivative: D,
  tape: Tape,
  x: Float64Array,
  take: (tape: Tape) => D,
  signs: number[],
  room: Room | undefined,
): boolean {
  const approach = NUDGES.slice(1).map((nudge) =>
    signs.flatMap((sign) => {
      tape.replay(nudged(x, room, sign * nudge));
      const there = take(tape);
      return valuesOf(there).includes(NaN) ? [] : [there];
    }),
  );
  if (approach.some((sides) => !sides.length)) return false;
  const means = approach.map((sides) => meanOf(sides, x.length));
  const [here, far, near] = align([derivative, ...means], x.length).map(valuesOf);
  return here.every(
    (value, k) =>
      Math.abs(value - near[k]) <=
      REST_OF_THE_WAY * Math.abs(far[k] - near[k]) + SINGULAR_ROUNDING * Math.abs(value),
  );
}
