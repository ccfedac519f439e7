// Golden sections and parabolas: Brent (1973), Algorithms for Minimization without Derivatives, chapter 5.
// Departures: the tolerance tightens until the values at both ends agree with the best one, so that neither the
// origin nor the unit of x matters; and a bound that the search keeps running towards is tried itself.
import {
  type Context,
  EPSILON,
  GOLDEN,
  type Method,
  type Outcome,
  positive,
  type Routine,
  SMALL_STEP,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
import { type Bracket, findBracket, type Probe, probeAt } from './bracket.js';

/** The controls of Brent's method. */
export interface BrentControl {
  /** Stop once the minimum is placed to within this distance. Default: go on until the value has settled. */
  tol: number | undefined;
}

// Values place a smooth minimum to about √ε of its size.
const FIRST_TOLERANCE = 1.5e-8;
const TIGHTENING = 1e-3;
// After this many improvements in a row towards a bound, the minimum is likely to lie on it.
const RUN_TO_BOUND = 4;

/** The step from `x` to the vertex of the parabola through three points; not finite if there is none. */
function stepToVertex(x: Probe, w: Probe, v: Probe): number {
  const r = (x.x - w.x) * (x.value - v.value);
  const q = (x.x - v.x) * (x.value - w.value);
  return ((x.x - v.x) * q - (x.x - w.x) * r) / (2 * (r - q));
}

/** A bracket as it narrows, with the second and third best points and the last two steps. */
class Search implements Bracket {
  left: Probe;
  best: Probe;
  right: Probe;
  private second: Probe;
  private third: Probe;
  private step = 0;
  private stepBefore = 0;
  /** How many steps in a row have improved the value; negative if they went left. */
  private run = 0;

  constructor({ left, best, right }: Bracket) {
    [this.left, this.best, this.right] = [left, best, right];
    const known = [left, right].filter(({ value }) => value < Infinity).sort((a, b) => a.value - b.value);
    [this.second = best, this.third = best] = known;
    if (known.length === 2) this.step = this.stepBefore = right.x - left.x;
  }

  /** The distance from the best point to the further end. */
  get reach(): number {
    return Math.max(this.best.x - this.left.x, this.right.x - this.best.x);
  }

  /** The next point to try, at least `tol` from the best. */
  next(tol: number): number {
    const { left, best, right } = this;
    const larger = (best.x - left.x > right.x - best.x ? left.x : right.x) - best.x;
    const inwards = Math.sign(larger) * tol;
    const ahead = this.run < 0 ? left : right;
    if (Math.abs(this.run) >= RUN_TO_BOUND && Number.isNaN(ahead.value)) return ahead.x;
    if (this.run !== 0 && ahead.x === best.x) return best.x + inwards;

    const step = stepToVertex(best, this.second, this.third);
    const vertex = best.x + step;
    // Halving the step before last ensures that parabolas are never much slower than sections.
    const converging = Math.abs(this.stepBefore) > tol && Math.abs(step) < Math.abs(this.stepBefore) / 2;
    if (converging && vertex > left.x && vertex < right.x) {
      const crowded = Math.min(vertex - left.x, right.x - vertex) < 2 * tol;
      [this.stepBefore, this.step] = [this.step, crowded ? inwards : step];
    } else [this.stepBefore, this.step] = [larger, GOLDEN * larger];
    return best.x + (Math.abs(this.step) >= tol ? this.step : Math.sign(this.step) * tol || inwards);
  }

  /** Narrows the bracket with a new point. */
  take(trial: Probe): void {
    const { best, second, third } = this;
    const side = Math.sign(trial.x - best.x);
    if (trial.value < best.value) {
      this[side > 0 ? 'left' : 'right'] = best;
      if (trial.x === this.left.x) this.left = trial;
      if (trial.x === this.right.x) this.right = trial;
      [this.best, this.second, this.third] = [trial, best, second];
      this.run = this.run * side > 0 ? this.run + side : side;
      return;
    }
    this[side > 0 ? 'right' : 'left'] = trial;
    this.run = 0;
    if (trial.value <= second.value || second === best) [this.second, this.third] = [trial, second];
    else if (trial.value <= third.value || third === best || third === second) this.third = trial;
  }
}

/** The user's interval if it is finite, and otherwise a bracket near the start. */
function* firstBracket(context: Context, best: Probe): Routine<Bracket> {
  const [left, right] = [context.lower[0], context.upper[0]].map((x) =>
    x === best.x ? best : { x, value: NaN },
  );
  return right.x - left.x < Infinity ? { left, best, right } : yield* findBracket(context, best);
}

function* solve(context: Context, x: Float64Array, value: number, control: BrentControl): Routine<Outcome> {
  const search = new Search(yield* firstBracket(context, { x: x[0], value }));
  for (let share = FIRST_TOLERANCE; ; ) {
    const { left, best, right, reach } = search;
    const size = context.size(x.fill(best.x), 0);
    const finest = Math.max(2 * EPSILON * Math.max(Math.abs(best.x), EPSILON * size), (control.tol ?? 0) / 2);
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
