// Narrows a change of sign, and tells a root there from a pole or a jump.
import type { Context, Routine } from '@optx/core/toolkit';
import { Bracket, type Sample } from './chandrupatla.js';
import { type Equation, pointOf } from './equation.js';
import { isOneOfManySteps } from './steps.js';
import { unmetAt } from './vanishing.js';

/** Whether the equation is as small at a point as its rounding lets it be. */
export function* isRoot(context: Context, equation: Equation, sample: Sample): Routine<boolean> {
  return (yield* unmetAt(context, equation, pointOf(sample), 0)).length === 0;
}

/** The root between two points of opposite sign; nothing if the sign changes at a pole, a jump or a gap in the domain. */
export function* narrow(
  context: Context,
  equation: Equation,
  ends: [Sample, Sample],
  ftol: number,
): Routine<Sample | undefined> {
  const size = context.size(context.start, 0);
  const bracket = new Bracket(...ends, size);
  for (let x = bracket.next(); !Number.isNaN(x); x = bracket.next()) {
    const next = yield* equation.sample(x);
    if (Math.abs(next.f) <= ftol) return next;
    if (Number.isNaN(next.f)) return undefined;
    bracket.take(next);
    yield context.iteration();
  }
  const { nearer, newest, other } = bracket;
  const vanishes =
    (yield* isRoot(context, equation, nearer)) ||
    (yield* isOneOfManySteps(equation, nearer.x, Math.abs(newest.f - other.f), size));
  return vanishes ? nearer : undefined;
}
