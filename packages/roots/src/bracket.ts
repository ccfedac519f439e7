// Narrows a change of sign by inverse quadratic interpolation where that is safe, and else by bisection:
// Chandrupatla (1997), Advances in Engineering Software 28, 145.
import { type Context, clamp, EPSILON, type Routine } from '@optx/core/toolkit';
import type { Equation, Sample } from './equation.js';

// Ends that differ by a larger factor are bisected by their magnitudes, or it would take hundreds of steps.
const WIDE = 1e6;
// Moves, as shares of the root's size, of which one must change the equation by far more than its last gap.
const PROBES = [1e-13, 1e-9, 1e-5, 1e-3];
const FAR_MORE = 4;

/** Whether the equation has opposite signs at two points. */
export const changesSign = (a: Sample, b: Sample): boolean => Math.sign(a.f) * Math.sign(b.f) < 0;

const unitOf = (context: Context): number => Math.min(Math.abs(context.start[0]) || 1, 1);

/** The distance within which two points near `x` count as one. */
export const resolutionAt = (context: Context, x: number): number =>
  EPSILON * (Math.abs(x) + EPSILON * unitOf(context));

function middleOf(a: number, b: number): number {
  const small = a * b > 0 ? Math.min(Math.abs(a), Math.abs(b)) : 0;
  const large = Math.max(Math.abs(a), Math.abs(b));
  return large > WIDE * Math.max(small, 1) ? Math.sinh((Math.asinh(a) + Math.asinh(b)) / 2) : a / 2 + b / 2;
}

/** The next point, from the newest `a`, the other end `b`, and the end `c` that was last dropped. */
function nextPoint(a: Sample, b: Sample, c: Sample): number {
  const xi = (a.x - b.x) / (c.x - b.x);
  const phi = (a.f - b.f) / (c.f - b.f);
  if (!(phi * phi < xi && (1 - phi) ** 2 < 1 - xi)) return middleOf(a.x, b.x);
  const towardsB = (a.f / (b.f - a.f)) * (c.f / (b.f - c.f));
  const towardsC = (a.f / (c.f - a.f)) * (b.f / (c.f - b.f));
  return a.x + towardsB * (b.x - a.x) + towardsC * (c.x - a.x);
}

/** Whether the equation grows away from the last bracket, as it does from a root but not from a pole or a jump. */
function* growsAway(context: Context, equation: Equation, a: Sample, b: Sample): Routine<boolean> {
  const gap = Math.abs(a.f - b.f);
  for (const share of PROBES) {
    for (const side of [1, -1]) {
      const { f } = yield* equation.sample(a.x + side * share * Math.max(Math.abs(a.x), unitOf(context)));
      if (Number.isFinite(f) && Math.abs(f) > FAR_MORE * gap) return true;
    }
  }
  return false;
}

/** The root between two points of opposite sign; nothing if the sign changes at a pole, a jump or a gap in the domain. */
export function* narrow(
  context: Context,
  equation: Equation,
  ends: [Sample, Sample],
  ftol: number,
): Routine<Sample | undefined> {
  let [a, b] = ends;
  for (let x = middleOf(a.x, b.x); ; ) {
    const [low, high] = [Math.min(a.x, b.x), Math.max(a.x, b.x)];
    const [above, below] = [low + resolutionAt(context, low), high - resolutionAt(context, high)];
    if (above >= below) break;
    const next = yield* equation.sample(clamp(x, above, below));
    if (Math.abs(next.f) <= ftol) return next;
    if (Number.isNaN(next.f)) return undefined;
    const dropped = changesSign(next, a) ? b : a;
    [a, b] = [next, dropped === a ? b : a];
    x = nextPoint(a, b, dropped);
    yield context.iteration();
  }
  if (!(yield* growsAway(context, equation, a, b))) return undefined;
  return Math.abs(a.f) < Math.abs(b.f) ? a : b;
}
