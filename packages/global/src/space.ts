// The coordinates in which a population moves. Each is 0 at the start, and a range with both bounds is 1 wide.
import { type Context, clamp } from '@optx/core/toolkit';

// Bounds of one sign whose ratio is at least this span decades.
const DECADES = 100;
// Other programs write such numbers for a bound that is absent.
const ENDLESS_WIDTH = 1e20;
// Without both bounds, a coordinate of 1 is so many sizes of the parameter, and samples reach so far.
const OPEN_UNIT = 2;
const OPEN_REACH = 15;

/** How one parameter is searched. */
interface Axis {
  isLog: boolean;
  isOpen: boolean;
  /** What a coordinate of 1 adds to the parameter, or to its logarithm. */
  unit: number;
}

function axisOf(context: Context, i: number): Axis {
  const [lower, upper] = [context.lower[i], context.upper[i]];
  const isOpen = !(upper - lower < ENDLESS_WIDTH);
  if (isOpen) return { isLog: false, isOpen, unit: OPEN_UNIT * context.size(context.start, i) };
  const span = Math.log(Math.abs(upper)) - Math.log(Math.abs(lower));
  const isLog = (lower > 0 || upper < 0) && Math.abs(span) >= Math.log(DECADES) * (1 - 1e-12);
  return { isLog, isOpen, unit: isLog ? span : upper - lower };
}

/** The search space of a solve. A parameter whose bounds span decades is on a log scale. */
export class Space {
  /** How many coordinates there are. */
  readonly n: number;
  /** The lower bounds, as coordinates. */
  readonly lower: Float64Array;
  /** The upper bounds, as coordinates. */
  readonly upper: Float64Array;
  private readonly axes: Axis[];
  private readonly box: Pick<Context, 'start' | 'lower' | 'upper'>;

  constructor(context: Context) {
    this.n = context.n;
    this.box = context;
    this.axes = Array.from(context.start, (_, i) => axisOf(context, i));
    this.lower = this.coordinatesOf(context.lower);
    this.upper = this.coordinatesOf(context.upper);
  }

  /** Whether parameter `i` is searched on a log scale. */
  isLog(i: number): boolean {
    return this.axes[i].isLog;
  }

  /** The coordinates of a solver's point. */
  coordinatesOf(x: Float64Array): Float64Array {
    const { start } = this.box;
    return x.map((at, i) => {
      const { isLog, unit } = this.axes[i];
      return (isLog ? Math.log(Math.abs(at)) - Math.log(Math.abs(start[i])) : at - start[i]) / unit;
    });
  }

  /** The solver's point at these coordinates, or the nearest one in the box. */
  pointAt(coordinates: Float64Array): Float64Array {
    const { start, lower, upper } = this.box;
    const x = new Float64Array(this.n);
    for (let i = 0; i < x.length; i++) {
      const { isLog, unit } = this.axes[i];
      const at = coordinates[i];
      if (at <= this.lower[i]) x[i] = lower[i];
      else if (at >= this.upper[i]) x[i] = upper[i];
      else x[i] = clamp(isLog ? start[i] * Math.exp(at * unit) : start[i] + at * unit, lower[i], upper[i]);
    }
    return x;
  }

  /**
   * The coordinate below which this `share` of the samples of parameter `i` lie. They fill a range evenly. Without
   * both bounds they follow Cauchy's distribution: half are within one size of the start, and a few are far away.
   */
  quantile(i: number, share: number): number {
    const [lower, upper] = [this.lower[i], this.upper[i]];
    if (!this.axes[i].isOpen) return lower + share * (upper - lower);
    const first = Math.atan(OPEN_UNIT * Math.max(lower, -OPEN_REACH));
    const last = Math.atan(OPEN_UNIT * Math.min(upper, OPEN_REACH));
    return Math.tan(first + share * (last - first)) / OPEN_UNIT;
  }

  /** The coordinates of a random point. */
  sample(random: () => number): Float64Array {
    return this.lower.map((_, i) => this.quantile(i, random()));
  }
}
