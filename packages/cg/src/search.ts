// The line search of Nash's conjugate gradient codes: shorten the step until the value falls, then go to the
// vertex of a parabola. It needs values only, and is exact on a quadratic, which conjugacy depends on.
// Departure: a step far short of the vertex is lengthened for as long as the value falls.
import { EPSILON, type Request, type Routine } from '@optx/core/toolkit';

// How far one trial may reach beyond the last, since a nearly straight parabola says little.
const MOST_GROWTH = 10;

/** The controls of the search. */
export interface SearchControl {
  /** The share of the promised fall that a step must achieve. Default 1e-4. */
  acctol: number;
  /** The factor that shortens a rejected step. Default 0.15 for ncg, 0.2 for CG. */
  stepredn: number;
}

/** Searches a line whose value and slope at step 0 are given. It returns step 0 if nothing is lower. */
export function* parabolicSearch(
  valueAt: (step: number) => Request,
  origin: number,
  slope: number,
  firstStep: number,
  { acctol, stepredn }: SearchControl,
): Routine<{ step: number; value: number }> {
  let step = firstStep;
  let rejected = Infinity;
  let value = yield valueAt(step);
  while (!(value < origin + acctol * step * slope)) {
    // The second test ends the search where the value is 0, and so has no rounding to compare with.
    if (!(-slope * step > EPSILON * Math.abs(origin) && step > EPSILON ** 2 * firstStep))
      return { step: 0, value: origin };
    rejected = step;
    step *= stepredn;
    value = yield valueAt(step);
  }
  for (;;) {
    const bend = value - origin - slope * step;
    const vertex = bend > 0 ? (-slope * step * step) / (2 * bend) : Infinity;
    const next = Math.min(vertex, MOST_GROWTH * step, (step + rejected) / 2);
    const nextValue = yield valueAt(next);
    if (!(nextValue < value)) return { step, value };
    step = next;
    value = nextValue;
    if (next === vertex || rejected < Infinity) return { step, value };
  }
}
