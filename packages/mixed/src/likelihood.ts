// The marginal log-likelihood as `mle` sees it, also on an edge where a variance vanishes. The joint density has no
// limit there, and its slope of −n/sd is cancelled by the determinant's, so that only rounding would be left of their
// sum. The likelihood itself has a limit, which it nears as a power of the gap: the square for a standard deviation,
// and the first for a variance or a correlation. Below a floor at which it is seen to follow that power, it is
// extrapolated from the floor and twice the floor.
import { addScaled, zeros } from '@optx/core/toolkit';
import { type Laplace, marginAt } from './laplace.js';
import type { Mode } from './mode.js';
import { type Edge, gapOf } from './region.js';

// The first floor is an edge's size, and each further one is lower by this factor.
const DESCENT = 5;
const MOST_FLOORS = 30;
// The joint density has no limit if its slope by the gap's logarithm stays above this. Each effect gives 1 for a
// standard deviation, and 1/2 for a variance.
const DIVERGING = 0.25;
// The error that an extrapolation may have, beside the margin for rounding.
const MOST_ERROR = 3e-7;
const MOST_KEPT = 1000;

/** The gap at which the likelihood is evaluated, in the place of a smaller one. */
interface Floor {
  edge: Edge;
  height: number;
  /** The likelihood's slope by the gap's logarithm, on the floor above. */
  above: number;
  /** Set once it has shown. */
  power?: number;
}

/** What is known of a θ that lies under some floors. `point` is θ raised to them. */
interface Extrapolation {
  point: Float64Array;
  value: number;
  gradient: Float64Array;
}

/** θ, with its gap from a floor's edge widened by `distance`. */
function widened(theta: Float64Array, { place, normalAt }: Edge, distance: number): Float64Array {
  const moved = theta.slice();
  moved[place] += normalAt(theta)[place] * distance;
  return moved;
}

/** θ raised to the floors, and those of them that it lay under. The edges of a matrix depend on those before them. */
function raise(theta: Float64Array, floors: Floor[]): { point: Float64Array; floors: Floor[] } {
  let point = theta;
  const isAbove = ({ edge, height }: Floor): boolean => {
    const gap = gapOf(edge, point);
    if (gap < height) point = widened(point, edge, height - gap);
    return gap < height;
  };
  const above = floors.filter(isAbove);
  return { point, floors: above };
}

export class Likelihood {
  /** A second search for a mode would end on other last digits, which a solver would take for noise. */
  private readonly kept = new Map<string, number>();
  private last: { key: string; found: Extrapolation | undefined } | undefined;

  constructor(
    private readonly laplace: Laplace,
    private readonly edges: Edge[],
  ) {}

  /** −Infinity where there is no mode. */
  value(theta: Float64Array): number {
    const { laplace, kept } = this;
    const key = theta.join();
    const value = kept.get(key) ?? this.extrapolated(theta)?.value ?? laplace.valueAt(theta);
    if (kept.size === MOST_KEPT) kept.clear();
    if (Number.isFinite(value)) kept.set(key, value);
    return value;
  }

  gradient(theta: Float64Array): Float64Array {
    const gradient = this.extrapolated(theta)?.gradient ?? this.laplace.slopesAt(theta)?.total;
    return gradient?.slice() ?? theta.map(() => NaN);
  }

  /** The point that is evaluated in the place of θ. */
  standIn(theta: Float64Array): Float64Array {
    return this.extrapolated(theta)?.point ?? theta;
  }

  private extrapolated(theta: Float64Array): Extrapolation | undefined {
    const key = theta.join();
    if (this.last?.key === key) return this.last.found;
    const floors = this.descend(theta);
    const found = floors.length ? this.extrapolate(theta, floors) : undefined;
    if (!this.laplace.isInterrupted()) this.last = { key, found };
    return found;
  }

  /** Lowers each floor that lies above θ until its power shows, or θ itself is reached. Returns the former kind. */
  private descend(theta: Float64Array): Floor[] {
    const { laplace } = this;
    // Two floors are needed to see a power.
    const seconds = this.edges.map((edge): Floor => ({ edge, height: edge.size / DESCENT, above: NaN }));
    let candidates = raise(theta, seconds).floors;
    for (const floor of candidates) floor.height = floor.edge.size;
    for (let descents = 0; descents < MOST_FLOORS; descents++) {
      const { point, floors } = raise(theta, candidates);
      if (floors.every(({ power }) => power)) return floors;
      const slopes = laplace.slopesAt(point);
      if (!slopes) break;
      const allowed = MOST_ERROR + marginAt(laplace.modeAt(point) as Mode);
      for (const floor of floors.filter(({ power }) => !power)) {
        const { place, normalAt } = floor.edge;
        const [slope, joint] = [slopes.total, slopes.joint].map(
          (gradient) => floor.height * normalAt(point)[place] * gradient[place],
        );
        const [first, second] = [1, 2].map((power) => Math.abs(slope - floor.above / DESCENT ** power));
        const power = first < second ? 1 : 2;
        // The next term of the series is to blame both for that miss and for the error.
        const error = Math.min(first, second) / (DESCENT ** power - 1);
        if (!(joint < -DIVERGING)) candidates = candidates.filter((other) => other !== floor);
        else if (error < allowed) floor.power = power;
        else [floor.height, floor.above] = [floor.height / DESCENT, slope];
      }
    }
    return [];
  }

  private extrapolate(theta: Float64Array, floors: Floor[]): Extrapolation | undefined {
    const { point } = raise(theta, floors);
    const base = this.evaluate(point);
    if (!base) return undefined;
    const found = { point, value: base.value, gradient: base.gradient.slice() };
    const slopes: number[] = [];
    for (const { edge, height, power = 1 } of floors) {
      const twice = this.evaluate(widened(point, edge, height));
      if (!twice) return undefined;
      const ratio = gapOf(edge, point.slice().fill(theta[edge.place], edge.place, edge.place + 1)) / height;
      const share = (ratio ** power - 1) / (2 ** power - 1);
      const rise = twice.value - base.value;
      found.value += share * rise;
      const change = addScaled(zeros(theta.length), twice.gradient, -1, base.gradient);
      addScaled(found.gradient, found.gradient, share, change);
      slopes.push((rise * power * ratio ** (power - 1)) / (2 ** power - 1) / height);
    }
    // Across each edge, the slope is that of the power itself.
    for (let k = floors.length - 1; k >= 0; k--) {
      const { place, normalAt } = floors[k].edge;
      const normal = normalAt(point);
      addScaled(found.gradient, found.gradient, slopes[k] - normal[place] * found.gradient[place], normal);
    }
    return found;
  }

  private evaluate(point: Float64Array): { value: number; gradient: Float64Array } | undefined {
    const gradient = this.laplace.slopesAt(point)?.total;
    return gradient && { value: this.laplace.valueAt(point), gradient };
  }
}
