// The root in an interval and nothing else, for hot loops.
import { clamp } from '@optx/core/toolkit';
import { Bracket, changesSign, type Sample } from './chandrupatla.js';

/**
 * The point between `lower` and `upper` at which `fn` changes sign, to the last digit. It is NaN if the signs at the ends
 * agree, or if `fn` is NaN at a point that is tried. The ends may come in either order, and an infinite one stands for
 * the largest number. There is no check, so a pole or a jump is returned as a root is.
 */
export function rootBetween(fn: (x: number) => number, lower: number, upper: number): number {
  const endAt = (end: number): Sample => {
    const x = clamp(end, -Number.MAX_VALUE, Number.MAX_VALUE);
    return { x, f: Number.isNaN(x) ? NaN : fn(x) };
  };
  const a = endAt(lower);
  const b = endAt(upper);
  if (!changesSign(a, b)) return a.f === 0 ? a.x : b.f === 0 ? b.x : NaN;
  const bracket = new Bracket(a, b, Math.min(Math.abs(b.x - a.x), 1));
  for (let x = bracket.next(); !Number.isNaN(x); x = bracket.next()) {
    const f = fn(x);
    // This also ends the search at NaN, or at what is not a number at all.
    if (!(Math.abs(f) > 0)) return f === 0 ? x : NaN;
    bracket.take({ x, f });
  }
  return bracket.nearer.x;
}
