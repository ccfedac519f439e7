// Narrows a change of sign by inverse quadratic interpolation where that is safe, and else by bisection:
// Chandrupatla (1997), Advances in Engineering Software 28, 145.
import { clamp, EPSILON } from '@optx/core/toolkit';

/** The least number that has all its digits. */
export const TINY = 2.2250738585072014e-308;

// Ends that differ by a larger factor are bisected by their magnitudes, or it would take hundreds of steps.
const WIDE = 1e6;

/** A point and the equation's value there. */
export interface Sample {
  x: number;
  f: number;
}

/** Whether the equation has opposite signs at two points. */
export const changesSign = (a: Sample, b: Sample): boolean => (a.f < 0 ? b.f > 0 : a.f > 0 && b.f < 0);

/** The distance within which two points near `x` count as one. */
export const resolutionAt = (x: number): number => Math.max(EPSILON * Math.abs(x), TINY);

/** The point that halves a bracket: by magnitudes if it is very wide, or has all but closed on 0 beside the start's `size`. */
function middleOf(a: number, b: number, size: number): number {
  const small = Math.sign(a) === Math.sign(b) ? Math.min(Math.abs(a), Math.abs(b)) : 0;
  const large = Math.max(Math.abs(a), Math.abs(b));
  if (large > WIDE * Math.max(small, 1)) return Math.sinh((Math.asinh(a) + Math.asinh(b)) / 2);
  if (large > WIDE * small && large < EPSILON * size)
    return Math.sign(a + b) * Math.max(Math.sqrt(large) * Math.sqrt(small), TINY);
  return a / 2 + b / 2;
}

/** Where the inverse parabola through three points is 0; NaN unless it is monotone between `a` and `b`. */
function interpolate(a: Sample, b: Sample, c: Sample): number {
  const xi = (a.x - b.x) / (c.x - b.x);
  const phi = (a.f - b.f) / (c.f - b.f);
  if (!(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi)) return NaN;
  const towardsB = (a.f / (b.f - a.f)) * (c.f / (b.f - c.f));
  const towardsC = (a.f / (c.f - a.f)) * (b.f / (c.f - b.f));
  return a.x + towardsB * (b.x - a.x) + towardsC * (c.x - a.x);
}

/** A change of sign as it narrows. */
export class Bracket {
  /** The end that was last replaced. */
  private dropped: Sample;

  constructor(
    public newest: Sample,
    public other: Sample,
    private readonly size: number,
  ) {
    this.dropped = other;
  }

  /** The end at which the equation is smaller. */
  get nearer(): Sample {
    return Math.abs(this.newest.f) < Math.abs(this.other.f) ? this.newest : this.other;
  }

  /** The next point to try; NaN once the ends count as one. */
  next(): number {
    const { newest, other } = this;
    const low = Math.min(newest.x, other.x);
    const high = Math.max(newest.x, other.x);
    const above = low + resolutionAt(low);
    const below = high - resolutionAt(high);
    if (!(above < below)) return NaN;
    const x = interpolate(newest, other, this.dropped);
    return clamp(Number.isNaN(x) ? middleOf(low, high, this.size) : x, above, below);
  }

  /** Replaces the end that has the sign of a new point. */
  take(sample: Sample): void {
    if (changesSign(sample, this.newest)) {
      this.dropped = this.other;
      this.other = this.newest;
    } else this.dropped = this.newest;
    this.newest = sample;
  }
}
