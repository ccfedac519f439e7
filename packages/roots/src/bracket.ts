// Narrows a change of sign by inverse quadratic interpolation where that is safe, and else by bisection:
// Chandrupatla (1997), Advances in Engineering Software 28, 145.
import { type Context, clamp, EPSILON, type Routine } from '@optx/core/toolkit';
import { type Equation, pointOf, type Sample } from './equation.js';
import { TINY, unmetAt } from './vanishing.js';

// Ends that differ by a larger factor are bisected by their magnitudes, or it would take hundreds of steps.
const WIDE = 1e6;

/** Whether the equation has opposite signs at two points. */
export const changesSign = (a: Sample, b: Sample): boolean => Math.sign(a.f) * Math.sign(b.f) < 0;

/** The distance within which two points near `x` count as one. */
export const resolutionAt = (x: number): number => Math.max(EPSILON * Math.abs(x), TINY);

/** Whether the equation is as small at a point as its rounding lets it be. */
export function* isRoot(context: Context, equation: Equation, sample: Sample): Routine<boolean> {
  return (yield* unmetAt(context, equation, pointOf(sample), 0)).length === 0;
}

/** The point that halves a bracket: by magnitudes if it is very wide, or has all but closed on 0 beside the start's `size`. */
function middleOf(a: number, b: number, size: number): number {
  const small = Math.sign(a) === Math.sign(b) ? Math.min(Math.abs(a), Math.abs(b)) : 0;
  const large = Math.max(Math.abs(a), Math.abs(b));
  if (large > WIDE * Math.max(small, 1)) return Math.sinh((Math.asinh(a) + Math.asinh(b)) / 2);
  if (large > WIDE * small && large < EPSILON * size)
    return Math.sign(a + b) * Math.max(Math.sqrt(large) * Math.sqrt(small), TINY);
  return a / 2 + b / 2;
}

/** The next point, from the newest `a`, the other end `b`, and the end `c` that was last dropped. */
function nextPoint(a: Sample, b: Sample, c: Sample, size: number): number {
  const xi = (a.x - b.x) / (c.x - b.x);
  const phi = (a.f - b.f) / (c.f - b.f);
  if (!(phi * phi < xi && (1 - phi) ** 2 < 1 - xi)) return middleOf(a.x, b.x, size);
  const towardsB = (a.f / (b.f - a.f)) * (c.f / (b.f - c.f));
  const towardsC = (a.f / (c.f - a.f)) * (b.f / (c.f - b.f));
  return a.x + towardsB * (b.x - a.x) + towardsC * (c.x - a.x);
}

/** The root between two points of opposite sign; nothing if the sign changes at a pole, a jump or a gap in the domain. */
export function* narrow(
  context: Context,
  equation: Equation,
  ends: [Sample, Sample],
  ftol: number,
): Routine<Sample | undefined> {
  let [a, b] = ends;
  const size = context.size(context.start, 0);
  for (let x = middleOf(a.x, b.x, size); ; ) {
    const [low, high] = [Math.min(a.x, b.x), Math.max(a.x, b.x)];
    const [above, below] = [low + resolutionAt(low), high - resolutionAt(high)];
    if (above >= below) break;
    const next = yield* equation.sample(clamp(x, above, below));
    if (Math.abs(next.f) <= ftol) return next;
    if (Number.isNaN(next.f)) return undefined;
    const dropped = changesSign(next, a) ? b : a;
    [a, b] = [next, dropped === a ? b : a];
    x = nextPoint(a, b, dropped, size);
    yield context.iteration();
  }
  const nearer = Math.abs(a.f) < Math.abs(b.f) ? a : b;
  return (yield* isRoot(context, equation, nearer)) ? nearer : undefined;
}
