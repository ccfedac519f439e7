// Brent's method as a solver. A departure from the book: the tolerance tightens until the values at both ends agree
// with the best one, so that neither the origin nor the unit of x matters.
import {
  type Context,
  type Method,
  type Outcome,
  positive,
  type Routine,
  SMALL_STEP,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
import { findBracket, probeAt } from './bracket.js';
import {
  type Bracket,
  bracketOn,
  FIRST_TOLERANCE,
  finestAt,
  type Probe,
  Search,
  TIGHTENING,
} from './search.js';

/** The controls of Brent's method. */
export interface BrentControl {
  /** Stop once the minimum is placed to within this distance. Default: go on until the value has settled. */
  tol: number | undefined;
}

/** The user's interval if it is finite, and otherwise a bracket near the start. */
function* firstBracket(context: Context, best: Probe): Routine<Bracket> {
  const [lower, upper] = [context.lower[0], context.upper[0]];
  return upper - lower < Infinity ? bracketOn(lower, best, upper) : yield* findBracket(context, best);
}

function* solve(context: Context, x: Float64Array, value: number, control: BrentControl): Routine<Outcome> {
  const search = new Search(yield* firstBracket(context, { x: x[0], value }));
  for (let share = FIRST_TOLERANCE; ; ) {
    const { left, best, right, reach } = search;
    const size = context.size(x.fill(best.x), 0);
    const finest = Math.max(finestAt(best.x, size), (control.tol ?? 0) / 2);
    const tol = Math.max(share * size, finest);
    const untried = [left, right].find((end) => Number.isNaN(end.value));
    if (reach > 2 * tol || untried) {
      search.take(yield* probeAt(context, untried && reach <= 2 * tol ? untried.x : search.next(tol)));
      yield context.iteration();
      continue;
    }
    // On a bound the slope need not vanish, so the values need not agree.
    const onBound = best.x === left.x || best.x === right.x;
    const rise = Math.max(left.value, right.value) - best.value;
    if (context.negligible(rise, best.value, x, Float64Array.of(reach))) return VALUE_SETTLED;
    if (tol === finest || (onBound && share < FIRST_TOLERANCE)) return SMALL_STEP;
    share *= TIGHTENING;
  }
}

export const brentMethod: Method<BrentControl> = {
  name: 'Brent',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  maxSize: 1,
  instead: { size: 'optimr, or a direct search such as hjn' },
  controls: { tol: /* @__PURE__ */ positive(undefined) },
  solve,
};
