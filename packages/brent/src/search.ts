// Golden sections and parabolas: Brent (1973), Algorithms for Minimization without Derivatives, chapter 5.
// A departure: a bound that the search keeps running towards is tried itself.
import { EPSILON, GOLDEN } from '@optx/core/toolkit';

/** A point and its value, which is NaN if it has not been evaluated. */
export interface Probe {
  x: number;
  value: number;
}

/** An interval, and the lowest point known in it. */
export interface Bracket {
  left: Probe;
  best: Probe;
  right: Probe;
}

/** The first tolerance, as a share of the size. Values place a smooth minimum to about √ε of it. */
export const FIRST_TOLERANCE = 1.5e-8;
/** The factor by which the tolerance shrinks while the values have not settled. */
export const TIGHTENING = 1e-3;
// After this many improvements in a row towards a bound, the minimum is likely to lie on it.
const RUN_TO_BOUND = 4;

/** The step from `x` to the vertex of the parabola through three points; not finite if there is none. */
function stepToVertex(x: Probe, w: Probe, v: Probe): number {
  const r = (x.x - w.x) * (x.value - v.value);
  const q = (x.x - v.x) * (x.value - w.value);
  return ((x.x - v.x) * q - (x.x - w.x) * r) / (2 * (r - q));
}

/** A bracket as it narrows, with the second and third best points and the last two steps. */
export class Search implements Bracket {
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
    this.left = left;
    this.best = best;
    this.right = right;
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

/** The least tolerance that means anything near `x`. */
export const finestAt = (x: number, size: number): number =>
  2 * EPSILON * Math.max(Math.abs(x), EPSILON * size);

/** An interval whose ends have not been tried, unless the best point is one. */
export function bracketOn(lower: number, best: Probe, upper: number): Bracket {
  const [left, right] = [lower, upper].map((x) => (x === best.x ? best : { x, value: NaN }));
  return { left, best, right };
}
