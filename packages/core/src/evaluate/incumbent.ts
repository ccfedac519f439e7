import type { Best } from '../contract/context.js';
import { clone, copy } from '../math/vectors.js';

/** Whether a point beats `best`: feasible ones first, then lower ones. */
export const beats = (value: number, violation: number, best: Best): boolean =>
  violation === best.violation ? value < best.value : violation < best.violation;

/** A point that any other beats. */
export const unevaluated = (x: Float64Array): Best => ({
  x: clone(x),
  value: Infinity,
  raw: NaN,
  violation: Infinity,
  vector: undefined,
});

/** The best point so far. Which one that is never depends on the order in which the calls of a batch end. */
export class Incumbent {
  /** The best point. */
  best: Best;
  /** The value at the start, in the solver's units. */
  startValue = NaN;
  /** Which point takes the place of the best: a better one, the next, or none. */
  rule: 'better' | 'next' | 'none' = 'better';
  private batchOfBest = 0;

  constructor(start: Float64Array) {
    this.best = unevaluated(start);
  }

  /** Takes the point as the best if it is, and says whether it did. `batch` numbers the open batch, or is 0. */
  offer(x: Float64Array, value: number, violation: number, batch: number): boolean {
    const { best } = this;
    if (this.rule === 'none') return false;
    if (this.rule === 'better' && !beats(value, violation, best)) {
      // Equal values within one batch are ranked by their points.
      if (!batch || batch !== this.batchOfBest || value !== best.value || violation !== best.violation)
        return false;
      const first = x.findIndex((element, i) => element !== best.x[i]);
      if (!(x[first] < best.x[first])) return false;
    }
    copy(best.x, x);
    best.value = value;
    best.violation = violation;
    this.batchOfBest = batch;
    return true;
  }
}
