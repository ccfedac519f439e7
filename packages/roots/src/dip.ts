// Where an equation comes near 0 between samples of one sign, it may cross there unseen, or only touch.
import { type Context, EPSILON, GOLDEN, type Routine } from '@optx/core/toolkit';
import { changesSign, resolutionAt, type Sample } from './chandrupatla.js';
import type { Equation } from './equation.js';

/** Sections would take a thousand steps to close on 0, so they stop this far below the start's size. */
export const dustOf = (context: Context): number => 8 * EPSILON ** 2 * context.size(context.start, 0);

/** The bottom of the dip around `first` by golden sections, and the point at which they crossed or met `ftol`, if they did. */
export function* descendDip(
  context: Context,
  equation: Equation,
  first: Sample,
  ends: [number, number],
  ftol: number,
): Routine<{ lowest: Sample; crossing?: Sample }> {
  let [lowest, near, far] = [first, ...ends];
  while (Math.abs(far - near) > Math.max(8 * resolutionAt(lowest.x), dustOf(context))) {
    if (Math.abs(near - lowest.x) > Math.abs(far - lowest.x)) [near, far] = [far, near];
    const next = yield* equation.sample(lowest.x + GOLDEN * (far - lowest.x));
    if (Math.abs(next.f) <= ftol || changesSign(lowest, next)) return { lowest, crossing: next };
    if (Math.abs(next.f) < Math.abs(lowest.f)) [near, lowest] = [lowest.x, next];
    else far = next.x;
    yield context.iteration();
  }
  return { lowest };
}
