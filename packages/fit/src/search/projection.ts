// Variable projection: Golub and Pereyra (1973), SIAM J. Numer. Anal. 10, 413. The parameters that enter linearly are
// solved for at every value of the others. Which they are is found from the model's values alone.
import { norm } from '@optx/core/linalg';
import { addScaled, clamp, clone, dot, EPSILON, fitLinear, zeros } from '@optx/core/toolkit';
import type { Poll } from '../budget.js';
import { freeOf, type Parameters } from '../parameters.js';
import type { Steps } from '../steps.js';

/** The weighted heights of the curve for flat parameters. They may be NaN. */
export type Heights = (point: Float64Array) => Steps<Float64Array>;

/** A point whose linear parameters are the best for its others, and its weighted residuals. */
export interface Projected {
  point: Float64Array;
  residuals: Float64Array;
}

// A parameter is linear if the curve's response to it departs from a straight line by less than this fraction.
const STRAIGHT = 1e-8;
// Where along a step the response is tested. No symmetry of a model favours this fraction.
const PART_WAY = 0.381966;

const less = (a: Float64Array, b: Float64Array): Float64Array => addScaled(zeros(a.length), a, -1, b);

/** A curve, seen as linear in some parameters. */
export class Projection {
  /** The flat indices of the linear parameters. */
  readonly linear: number[] = [];
  /** Each parameter's value nearest 0, and a second value from which its column is taken. */
  private readonly anchor: Float64Array;
  private readonly probe: Float64Array;

  constructor(
    private readonly heights: Heights,
    private readonly target: Float64Array,
    private readonly parameters: Parameters,
    private readonly poll: Poll,
  ) {
    const { point, lower, upper } = parameters;
    this.anchor = point.map((_, j) => clamp(0, lower[j], upper[j]));
    this.probe = this.anchor.map((from, j) => {
      const step = Math.max(Math.abs(point[j]), Math.abs(from)) || 1;
      return clamp(from + (upper[j] - from >= from - lower[j] ? step : -step), lower[j], upper[j]);
    });
  }

  /** The free parameters that are not linear. */
  get nonlinear(): number[] {
    return freeOf(this.parameters).filter((j) => !this.linear.includes(j));
  }

  /** Adds the parameters that show as linear around `base`. One point is not enough, as a curve may vanish there. */
  *findLinear(base: Float64Array): Steps<void> {
    for (const j of this.nonlinear) if (yield* this.isLinear(base, j)) this.linear.push(j);
  }

  /** Solves for the linear parameters, at the other values of `point`. */
  *project(point: Float64Array): Steps<Projected> {
    const { linear, anchor, probe, parameters } = this;
    const from = this.withLinear(point, anchor);
    const rest = yield* this.heights(from);
    const columns: Float64Array[] = [];
    for (const j of linear)
      columns.push(less(yield* this.heights(clone(from).fill(probe[j], j, j + 1)), rest));
    if (!columns.every((column) => dot(column, column) < Infinity))
      return { point: from, residuals: rest.fill(NaN) };
    const ends = linear.map((j) =>
      [parameters.lower[j], parameters.upper[j]].map((bound) => (bound - anchor[j]) / (probe[j] - anchor[j])),
    );
    const { coefficients, residuals } = fitLinear(
      columns,
      less(this.target, rest),
      ends.map((pair) => Math.min(...pair)),
      ends.map((pair) => Math.max(...pair)),
      this.poll,
    );
    for (const [k, j] of linear.entries())
      from[j] = clamp(
        anchor[j] + coefficients[k] * (probe[j] - anchor[j]),
        parameters.lower[j],
        parameters.upper[j],
      );
    return { point: from, residuals };
  }

  private withLinear(point: Float64Array, values: Float64Array): Float64Array {
    return point.map((value, j) => (this.linear.includes(j) ? values[j] : value));
  }

  /** Whether the response to `j` is straight, and the same whatever the linear parameters found so far are. */
  private *isLinear(base: Float64Array, j: number): Steps<boolean> {
    const { anchor, probe } = this;
    const at = (others: Float64Array, fraction: number): Steps<Float64Array> =>
      this.heights(
        this.withLinear(base, others).fill(anchor[j] + fraction * (probe[j] - anchor[j]), j, j + 1),
      );
    const start = yield* at(anchor, 0);
    const response = less(yield* at(anchor, 1), start);
    const allowed = STRAIGHT * norm(response);
    if (!(allowed > EPSILON * norm(start) && allowed < Infinity)) return false;
    const part = less(yield* at(anchor, PART_WAY), start);
    if (!(norm(addScaled(part, part, -PART_WAY, response)) <= allowed)) return false;
    if (!this.linear.length) return true;
    const moved = yield* at(probe, 0);
    return norm(less(less(yield* at(probe, 1), moved), response)) <= allowed + 10 * EPSILON * norm(moved);
  }
}
