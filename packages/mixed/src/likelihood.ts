// The marginal log-likelihood as `mle` sees it, also where a variance vanishes. The joint density has no limit there,
// and its slope of −n/sd is cancelled by the determinant's, so that only rounding would be left of their sum. The
// likelihood itself has a limit. Below a floor at which it has all but reached that, it is continued along its tangent.
import type { Laplace } from './laplace.js';

// The first floor, as a share of the parameter's size.
const FIRST_FLOOR = 1e-3;
/** A smaller start is a former answer of 0, and tells no size. */
export const NO_SIZE = 1e-50;
// The joint density has no limit if its slope by the parameter's logarithm stays above this. Each effect gives 1 for
// a standard deviation, and 1/2 for a variance.
const DIVERGING = 0.25;
// The likelihood is at its limit once its own such slope is below this.
const LEVEL = 1e-7;
const MOST_KEPT = 1000;

export class Likelihood {
  /** A second search for a mode would end on other last digits, which a solver would take for noise. */
  private readonly kept = new Map<string, number>();
  private readonly floors: Float64Array;
  private last: { key: string; point: Float64Array } | undefined;

  /** Only a parameter whose size is above 0 can vanish. */
  constructor(
    private readonly laplace: Laplace,
    sizes: Float64Array,
  ) {
    this.floors = sizes.map((size) => FIRST_FLOOR * (size > 0 && size < NO_SIZE ? 1 : size));
  }

  /** −Infinity where there is no mode. */
  value(theta: Float64Array): number {
    const { laplace, kept } = this;
    const known = kept.get(theta.join());
    if (known !== undefined) return known;
    const point = this.raised(theta);
    let value = laplace.valueAt(point);
    for (const j of raisedIn(point, theta))
      value += (theta[j] - point[j]) * (laplace.slopesAt(point)?.total[j] ?? NaN);
    if (kept.size === MOST_KEPT) kept.clear();
    if (Number.isFinite(value)) kept.set(theta.join(), value);
    return value;
  }

  gradient(theta: Float64Array): Float64Array {
    return this.laplace.slopesAt(this.raised(theta))?.total.slice() ?? theta.map(() => NaN);
  }

  /** The point that stands in for θ: θ itself, but with each vanishing parameter on its floor. */
  raised(theta: Float64Array): Float64Array {
    const key = theta.join();
    if (this.last?.key !== key) this.last = { key, point: this.descend(theta) };
    return this.last.point;
  }

  private descend(theta: Float64Array): Float64Array {
    const point = theta.map((at, j) => (at >= 0 ? Math.max(at, this.floors[j]) : at));
    const lastSlopes = theta.map(() => Infinity);
    for (let isSettled = false; !isSettled && raisedIn(point, theta).length; ) {
      const slopes = this.laplace.slopesAt(point);
      if (!slopes) return theta;
      isSettled = true;
      for (const j of raisedIn(point, theta)) {
        const slope = Math.abs(point[j] * slopes.total[j]);
        const isDiverging = point[j] * slopes.joint[j] < -DIVERGING;
        if (isDiverging && slope < LEVEL) continue;
        // For a standard deviation the slope falls as its square. Floors are whole decades, and so seldom change.
        const decades = Math.ceil(Math.log10(slope / LEVEL) / 2) || 1;
        const isFalling = isDiverging && slope < lastSlopes[j] / 2;
        point[j] = isFalling ? Math.max(theta[j], point[j] / 10 ** decades) : theta[j];
        lastSlopes[j] = slope;
        isSettled = false;
      }
    }
    return point;
  }
}

const raisedIn = (point: Float64Array, theta: Float64Array): number[] =>
  [...point.keys()].filter((j) => point[j] > theta[j]);
