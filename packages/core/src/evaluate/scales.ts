// The scales of one solve, by which solvers and the check judge steps and values free of any units.
import type { Context, DifferenceCache, Scales } from '../contract/context.js';
import { EPSILON } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';

// Under one very heavy weight, a value of ordinary size is a tiny share of the height. So the floor stays below this.
// What the rounding of the parameters costs beyond it is measured as noise.
const LARGEST_FLOOR = 1e-10;

/** Whether all that is left of a value is within the tolerance of its fall, and tiny in itself. */
export const isNearZero = ({ tolerance, startValue }: Context, value: number): boolean =>
  Math.abs(value) < Math.min(tolerance * (startValue - value), LARGEST_FLOOR);

/** Scales that follow the value at the start and the measured noise, as their owners learn them. */
export class LocalScales implements Scales {
  constructor(
    readonly problem: Problem,
    private readonly origin: { readonly startValue: number },
    private readonly measured: Readonly<Pick<DifferenceCache, 'measuredNoise' | 'lengths' | 'pastSizes'>>,
    readonly tolerance: number,
    readonly height = Infinity,
    readonly kinkHeight = 0,
    readonly confirms = true,
    readonly start: Float64Array = problem.scaled.start,
    readonly leastSizes?: Float64Array,
  ) {}

  size(x: Float64Array, i: number): number {
    if (this.leastSizes) return Math.max(Math.abs(x[i]), this.leastSizes[i]);
    const guess = Math.abs(this.start[i]);
    const { lengths, pastSizes } = this.measured;
    const length = lengths?.[i] || (pastSizes ? Math.max(guess, pastSizes[i]) : guess) || 1;
    // A parameter that is far from 0 beside its length, such as a date, is measured from its start.
    return Math.max(length, Math.abs(length < guess ? x[i] - this.start[i] : x[i]));
  }

  noise(value: number): number {
    const { control, fnscale } = this.problem;
    const level = Math.abs(value);
    const last = this.measured.measuredNoise;
    const measured = last ? last.error * (level < last.level ? level / last.level : 1) : 0;
    return Math.max(EPSILON * level, measured, control.noise / Math.abs(fnscale));
  }

  /**
   * The least change that matters at `value`, noise apart. Taking the smaller of the value and its fall from the
   * start guards against a large constant in `fn`. A minimum of 0 is never reached in relative terms, so there is
   * also a floor: a tiny share of the function's `height` around the point.
   */
  resolution(value: number, height: number, tolerance: number = this.tolerance): number {
    const level = Math.abs(value);
    const fall = Math.abs(this.origin.startValue - value);
    if (!(height > 0)) return tolerance * Math.min(level, fall);
    const share = Math.cbrt(tolerance) ** 2 * tolerance;
    const floor = Math.max(
      Math.min(share * Math.min(fall, height), LARGEST_FLOOR),
      // A step of a given length changes the value far more beside a kink than beside a smooth minimum.
      (tolerance / 100) * Math.min(fall, this.kinkHeight),
    );
    // A value far above the floor is not on its way to 0, and must not be judged by a huge start.
    return Math.max(
      tolerance * Math.min(level, fall),
      level < 100 * floor ? floor : Math.min(floor, 100 * tolerance * level),
    );
  }

  isAllButZero(value: number): boolean {
    return Math.abs(value) <= 1e4 * this.resolution(value, this.height, 1e-12);
  }

  negligible(decrease: number, value: number, x?: Float64Array, step?: Float64Array): boolean {
    if (decrease <= this.noise(value) || decrease <= this.resolution(value, 0)) return true;
    const { tolerance, origin } = this;
    if (!x || !step || !(decrease <= tolerance * Math.abs(origin.startValue - value))) return false;
    if (!(decrease <= this.resolution(value, this.height))) return false;
    // Towards a singular minimum of 0 the steps shrink far more slowly than the value. The check measures the height.
    if (!this.confirms && Math.abs(value) <= this.resolution(value, this.height)) return true;
    const share = Math.sqrt(tolerance);
    for (let i = 0; i < step.length; i++) if (!(Math.abs(step[i]) <= share * this.size(x, i))) return false;
    return true;
  }
}
