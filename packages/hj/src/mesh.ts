// The steps of a pattern search: the exploratory move on them, and how they shrink.
import { type Context, clamp, EPSILON, type Routine, zeros } from '@optx/core/toolkit';

// The most that one reduction changes a step against the others, since a single rise is a rough guide.
const MOST_REBALANCING = 10;
// Values that agree over steps above this share of the sizes may agree by chance, or lie on a small plateau.
const WIDEST_FINAL_STEP = 1e-4;

/** A step for each parameter. */
export class Mesh {
  /** Each step's sign is the direction to try first: the one that helped last. */
  readonly steps: Float64Array;
  /** The order in which the axes are tried. */
  readonly order: number[];
  /** The sum of the rises on both sides of each axis when neither helped; NaN if a bound cut one off. */
  private readonly rises: Float64Array;

  constructor(
    private readonly context: Context,
    steps: Float64Array,
  ) {
    this.steps = steps;
    this.order = [...steps.keys()];
    this.rises = zeros(context.n);
  }

  /** The exploratory move: takes `x` one step along each axis on which that helps, and returns its new value. */
  *explore(x: Float64Array, start: number): Routine<number> {
    const { context, steps, rises } = this;
    let value = start;
    for (const i of this.order) {
      const origin = x[i];
      rises[i] = 0;
      for (let side = 0; side < 2; side++) {
        x[i] = clamp(origin + steps[i], context.lower[i], context.upper[i]);
        const trial = x[i] === origin ? NaN : yield context.value(x);
        if (trial < value) {
          value = trial;
          break;
        }
        rises[i] += trial - value;
        x[i] = origin;
        steps[i] = -steps[i];
      }
    }
    return value;
  }

  /** After a failed exploration, whether finer steps could gain nothing that matters. */
  isExhausted(x: Float64Array, value: number): boolean {
    const { context, steps } = this;
    const allBelow = (length: (size: number, i: number) => number): boolean =>
      steps.every((step, i) => Math.abs(step) < length(context.size(x, i), i));
    const highest = this.rises.reduce((most, rise) => Math.max(most, rise || 0), 0);
    return (
      (context.negligible(highest, value, x, steps) && allBelow((size) => WIDEST_FINAL_STEP * size)) ||
      allBelow((size, i) => EPSILON * Math.max(Math.abs(x[i]), EPSILON * size))
    );
  }

  /** After a failed exploration, shrinks the steps by `factor` on average, towards equal rises on all axes. */
  shrink(factor: number): void {
    const { steps, rises } = this;
    const logs = rises.map(Math.log).filter(Number.isFinite);
    const typical = Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
    for (let i = 0; i < steps.length; i++) {
      // A rise grows as the square of the step.
      const balance = rises[i] > 0 && typical > 0 ? Math.sqrt(typical / rises[i]) : 1;
      steps[i] *= factor * clamp(balance, 1 / MOST_REBALANCING, MOST_REBALANCING);
    }
  }
}
