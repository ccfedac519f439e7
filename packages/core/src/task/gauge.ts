// The scales of one solve, by which solvers and the check judge steps and values free of any units.
import { EPSILON } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';
import { Ledger } from './ledger.js';

/** How large the parameters are, how noisy the value is, and what change in it matters. */
export class Gauge {
  /** The user's start, which gives each parameter its size. Solvers must not change it. */
  readonly start: Float64Array;
  /** The relative accuracy wanted in the value. */
  readonly tolerance: number;
  /** The counts, the limits and the best point. */
  readonly ledger: Ledger;
  /** The height of the function around the point that was last checked. */
  depth = Infinity;
  /** If the best point is known to lie on a kink, how much its sides rise over the parameters' sizes; else 0. */
  kinkHeight = 0;
  /** The last measured error in the value, and the size of the value then. */
  measuredNoise: { error: number; level: number } | undefined = undefined;

  constructor(
    /** The validated arguments. */
    readonly problem: Problem,
  ) {
    this.start = problem.scaled.start;
    this.tolerance = problem.control.tolerance;
    this.ledger = new Ledger(problem);
  }

  /** The size of parameter `i` at `x`: the larger of its magnitude there and at the start, with 1 for a start of 0. */
  size(x: Float64Array, i: number): number {
    return Math.max(Math.abs(x[i]), Math.abs(this.start[i]) || 1);
  }

  /** The error to expect in a value of this size. */
  noise(value: number): number {
    const { control, fnscale } = this.problem;
    const level = Math.abs(value);
    const last = this.measuredNoise;
    const measured = last ? last.error * (level < last.level ? level / last.level : 1) : 0;
    return Math.max(EPSILON * level, measured, control.noise / Math.abs(fnscale));
  }

  /**
   * The least change that matters at `value`, noise apart. Taking the smaller of the value and its fall from the
   * start guards against a large constant in `fn`. A minimum of 0 is never reached in relative terms, so there is
   * also a floor: a tiny share of `depth`, the height of the function around the point.
   */
  resolution(value: number, depth: number, tolerance: number = this.tolerance): number {
    const level = Math.abs(value);
    const fall = Math.abs(this.ledger.startValue - value);
    // A step of a given length changes the value far more beside a kink than beside a smooth minimum.
    const share = depth > 0 ? tolerance ** (5 / 3) : 0;
    const floor = Math.max(
      share * Math.min(fall, depth),
      share && (tolerance / 100) * Math.min(fall, this.kinkHeight),
    );
    // A value far above the floor is not on its way to 0, and must not be judged by a huge start.
    return Math.max(
      tolerance * Math.min(level, fall),
      level < 100 * floor ? floor : Math.min(floor, 100 * tolerance * level),
    );
  }

  /** Whether a value is so small, beside its fall from the start, that the minimum is evidently 0. */
  isAllButZero(value: number): boolean {
    return Math.abs(value) <= 1e4 * this.resolution(value, this.depth, 1e-12);
  }

  /**
   * Whether a decrease, achieved or predicted, is too small to matter at `value`.
   * Give `x` and the `step` from it as well, or a run towards a minimum of 0 may never end.
   */
  negligible(decrease: number, value: number, x?: Float64Array, step?: Float64Array): boolean {
    if (decrease <= this.noise(value) || decrease <= this.resolution(value, 0)) return true;
    const { tolerance, ledger } = this;
    if (!x || !step || !(decrease <= tolerance * Math.abs(ledger.startValue - value))) return false;
    if (!(decrease <= this.resolution(value, this.depth))) return false;
    const share = Math.sqrt(tolerance);
    for (let i = 0; i < step.length; i++) if (!(Math.abs(step[i]) <= share * this.size(x, i))) return false;
    return true;
  }
}
