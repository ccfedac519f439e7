// The problem as the method sees it: minimise f(w) where h(w) = 0 and w is in a box. w is the scaled parameters and
// then a slack for each inequality, and h is the scaled constraints less those slacks.
import {
  type Constraints,
  type Linearization,
  largest,
  type Point,
  powerOfTwo,
  scaled,
  times,
} from '@optx/constraints';
import { type Context, clamp, EPSILON, type Routine, zeros } from '@optx/core/toolkit';
import { multiplyTransposed, type SparseMatrix } from '@optx/sparse';

// Each function is scaled so that its steepest slope at the start lies between 1 and this.
const STEEPEST = 100;
// A start is only a rough guide to a parameter's size, so a size within this factor of 1 is taken for 1.
const ORDINARY = 100;
// Among many parameters of ordinary size, some start this near to 0 by chance.
const CHANCE = 1e-5;
// A variable with one bound is drawn to it by this share of μ, or the barrier could push it away for ever.
const DAMPING = 1e-5;

/** In sizes of the parameters, the distance over which the change in each function is measured. */
export const NEARBY = 0.1;

/** A point of the barrier problem. */
export interface Trial {
  w: Float64Array;
  point: Point;
  h: Float64Array;
  /** The sum of the magnitudes of h. */
  infeasibility: number;
  /** The distance to each bound. */
  gaps: Float64Array;
}

/** A point with its scaled derivatives and its multipliers. */
export interface Iterate extends Trial {
  point: Linearization;
  /** With respect to w. */
  gradient: Float64Array;
  /** With respect to the parameters alone. */
  jacobian: SparseMatrix;
  /** The multipliers of h, and of the bounds. */
  y: Float64Array;
  z: Float64Array;
}

/** The factor for a function with this slope. A start can be stationary, so `change` too must be small for it to grow. */
function factorFor(steepest: number, change: number): number {
  const size = Math.max(steepest, Math.min(Math.abs(change), 1));
  return size > 0 && size < Infinity ? powerOfTwo(clamp(size, 1, STEEPEST) / size) : 1;
}

/** The scales and the bounds of one descent. */
export class BarrierProblem {
  readonly n: number;
  /** The length of w. The slack of constraint i is at i + `slackOffset`. */
  readonly size: number;
  readonly slackOffset: number;
  /** Powers of two, so that scaling is exact: the unit of each parameter, and the factors on each function. */
  readonly units: Float64Array;
  readonly rowFactors: Float64Array;
  readonly valueFactor: number;
  /** Bound k is signs[k]·(w[places[k]] − limits[k]) ≥ 0. */
  readonly places: Int32Array;
  readonly signs: Float64Array;
  readonly limits: Float64Array;
  /** The distance from each bound to the opposite one. */
  private readonly widths: Float64Array;

  /** `nearby` is about `NEARBY` sizes from the start. */
  constructor(
    readonly context: Context,
    readonly constraints: Constraints,
    start: Linearization,
    nearby: Point,
  ) {
    const { n, lower, upper } = context;
    const { m, equalities } = constraints;
    this.n = n;
    this.slackOffset = n - equalities;
    this.size = m + this.slackOffset;
    this.units = constraints
      .sizes(context, start.x)
      .map((size) => powerOfTwo(size / (size < CHANCE ? 1 / ORDINARY : Math.min(size, ORDINARY))));
    this.valueFactor = factorFor(largest(start.gradient, this.units), (nearby.value - start.value) / NEARBY);
    const { structure, values } = scaled(start.jacobian, zeros(m).fill(1), this.units);
    const steepest = zeros(m);
    for (let k = 0; k < values.length; k++)
      steepest[structure.rows[k]] = Math.max(steepest[structure.rows[k]], Math.abs(values[k]));
    this.rowFactors = steepest.map((slope, i) => factorFor(slope, (nearby.c[i] - start.c[i]) / NEARBY));

    const bounds: { place: number; sign: number; limit: number; width: number }[] = [];
    for (let j = 0; j < n; j++) {
      const [least, most] = [lower[j] / this.units[j], upper[j] / this.units[j]];
      if (least > -Infinity) bounds.push({ place: j, sign: 1, limit: least, width: most - least });
      if (most < Infinity) bounds.push({ place: j, sign: -1, limit: most, width: most - least });
    }
    for (let i = equalities; i < m; i++) {
      // Inequalities that leave no interior are given one, within what counts as holding.
      const limit = -0.01 * Math.min(constraints.slack[i], 1e-9) * this.rowFactors[i];
      bounds.push({ place: i + this.slackOffset, sign: 1, limit, width: Infinity });
    }
    this.places = Int32Array.from(bounds, ({ place }) => place);
    this.signs = Float64Array.from(bounds, ({ sign }) => sign);
    this.limits = Float64Array.from(bounds, ({ limit }) => limit);
    this.widths = Float64Array.from(bounds, ({ width }) => width);
  }

  /** The w of a point, whose slacks are its inequalities, at least `margin` inside every bound. */
  inside({ x, c }: Point, margin: number, slackMargin = margin): Float64Array {
    const { n, places, signs, limits, widths, slackOffset } = this;
    const w = zeros(this.size);
    for (let j = 0; j < w.length; j++)
      w[j] = j < n ? x[j] / this.units[j] : c[j - slackOffset] * this.rowFactors[j - slackOffset];
    places.forEach((j, k) => {
      const gap = (j < n ? margin : slackMargin) * Math.min(Math.max(1, Math.abs(limits[k])), widths[k]);
      if (signs[k] * (w[j] - limits[k]) < gap) w[j] = limits[k] + signs[k] * gap;
    });
    return w;
  }

  /**
   * The largest μ that the objective can hold its own against. Each parameter with one bound is pushed from it until
   * that has cost μ, so thousands of them can carry off an objective whose slopes add up to little.
   */
  bearableMu({ gradient }: Linearization): number {
    const { n, places, widths, units } = this;
    const open = widths.filter((width, k) => width === Infinity && places[k] < n).length;
    const slopes = gradient.reduce((sum, slope, j) => sum + Math.abs(slope) * units[j], 0);
    return Math.max(1, (this.valueFactor * slopes) / 10) / open;
  }

  /** Evaluates `w`, which it keeps. */
  *evaluate(w: Float64Array): Routine<Trial> {
    return this.trialAt(w, yield* this.constraints.evaluate(this.context, times(this.units, w)));
  }

  /** The trial at `w`, whose parameters are those of `point`. */
  trialAt(w: Float64Array, point: Point): Trial {
    const { places, signs, limits, slackOffset } = this;
    const h = times(this.rowFactors, point.c);
    for (let j = this.n; j < w.length; j++) h[j - slackOffset] -= w[j];
    let infeasibility = 0;
    for (let i = 0; i < h.length; i++) infeasibility += Math.abs(h[i]);
    const gaps = zeros(places.length);
    // Rounding can put a variable on its bound.
    for (let k = 0; k < gaps.length; k++)
      gaps[k] = Math.max(signs[k] * (w[places[k]] - limits[k]), (EPSILON / 4) * Math.abs(limits[k]), 1e-40);
    return { w, point, h, infeasibility, gaps };
  }

  /** Adds the derivatives and the multipliers to a trial. */
  *linearize(trial: Trial, y: Float64Array, z: Float64Array): Routine<Iterate> {
    const point = yield* this.constraints.linearize(this.context, trial.point);
    const gradient = zeros(this.size);
    for (let j = 0; j < this.n; j++) gradient[j] = this.valueFactor * point.gradient[j] * this.units[j];
    return { ...trial, point, gradient, jacobian: scaled(point.jacobian, this.rowFactors, this.units), y, z };
  }

  /** The barrier function. */
  barrier({ point, gaps }: Trial, mu: number): number {
    let sum = 0;
    for (let k = 0; k < gaps.length; k++)
      sum += (this.widths[k] === Infinity ? DAMPING * gaps[k] : 0) - Math.log(gaps[k]);
    return this.valueFactor * point.value + mu * sum;
  }

  /** The gradient of the barrier function, as a new vector. */
  barrierGradient({ gradient, gaps }: Iterate, mu: number): Float64Array {
    const { places, signs, widths } = this;
    const slopes = gradient.slice();
    for (let k = 0; k < gaps.length; k++)
      slopes[places[k]] += signs[k] * mu * ((widths[k] === Infinity ? DAMPING : 0) - 1 / gaps[k]);
    return slopes;
  }

  /** Subtracts the gradient of yᵀh from `slopes`, and returns them. */
  lessConstraints(slopes: Float64Array, jacobian: SparseMatrix, y: Float64Array): Float64Array {
    const { n, slackOffset } = this;
    const pull = multiplyTransposed(zeros(n), jacobian, y);
    for (let j = 0; j < slopes.length; j++) slopes[j] += j < n ? -pull[j] : y[j - slackOffset];
    return slopes;
  }

  /** The gradient of the Lagrangian, with the bounds' terms. */
  dualResidual({ gradient, jacobian, y, z }: Iterate): Float64Array {
    const residual = this.lessConstraints(gradient.slice(), jacobian, y);
    for (let k = 0; k < z.length; k++) residual[this.places[k]] -= this.signs[k] * z[k];
    return residual;
  }

  /** The multipliers `y` as those of the unscaled constraints. */
  multipliers(y: Float64Array): Float64Array {
    return y.map((each, i) => (each * this.rowFactors[i]) / this.valueFactor);
  }
}
