// A backtracking line search with Armijo's test. Steps shrink by a fixed factor or by interpolation, as in
// Dennis and Schnabel (1983), Numerical Methods for Unconstrained Optimization, algorithm A6.3.1.
import { addScaled, type Context, clamp, copy, dot, type Routine, takeStep, zeros } from '@optx/core/toolkit';

// In sizes of the parameters. Much longer steps tend to land on plateaus.
const LONGEST_MOVE = 4;
/** The same for a step from an indefinite Hessian, whose length means little. */
export const CAUTIOUS_MOVE = 0.5;

/** The share of `direction` that moves some parameter by `move` times its size. */
export function longestShare(
  context: Context,
  x: Float64Array,
  direction: Float64Array,
  move = LONGEST_MOVE,
): number {
  let fastest = 0;
  for (let i = 0; i < context.n; i++)
    fastest = Math.max(fastest, Math.abs(direction[i]) / context.size(x, i));
  return move / fastest;
}

/** A rejected step: its length, and its value's excess over the tangent, divided by the length squared. */
interface Rejection {
  length: number;
  bend: number;
}

/** The minimiser of the parabola through the `last` trial, or of the cubic through the one `before` as well. */
export function interpolate(slope: number, last: Rejection, before: Rejection | undefined): number {
  const cubic =
    before && before.bend < Infinity ? (last.bend - before.bend) / (last.length - before.length) : 0;
  const square = last.bend - cubic * last.length;
  return -slope / (square + Math.sqrt(square * square - 3 * cubic * slope));
}

/** The point of a line-search method. */
export class LineSearch {
  /** The direction to search; after a search that succeeds, the step taken. */
  readonly step: Float64Array;
  private readonly trial: Float64Array;

  /** `acctol` is the share of the promised fall that a step must achieve; `stepredn` replaces interpolation. */
  constructor(
    private readonly context: Context,
    private readonly x: Float64Array,
    public value: number,
    private readonly acctol = 1e-4,
    private readonly stepredn?: number,
  ) {
    this.step = zeros(context.n);
    this.trial = zeros(context.n);
  }

  /** Whether the fall that a Newton step promises does not matter. */
  isSettled(gradient: Float64Array): boolean {
    return this.context.negligible(Math.abs(dot(gradient, this.step)), this.value, this.x, this.step);
  }

  /** Moves to a lower point along `step`, trying the share `first` of it first. Returns the share taken, or 0. */
  *advance(gradient: Float64Array, first = 1): Routine<number> {
    const { context, x, step, trial, value: start } = this;
    const slope = dot(gradient, step);
    if (!(slope < 0 && slope > -Infinity)) return 0;
    let length = Math.min(first, longestShare(context, x, step));
    let before: Rejection | undefined;
    while (takeStep(context, trial, x, length, step)) {
      const value = yield context.value(trial);
      if (value < start && value <= start + this.acctol * length * slope) {
        addScaled(step, trial, -1, x);
        copy(x, trial);
        this.value = value;
        return length;
      }
      if (context.negligible(-slope * length, start, x, addScaled(trial, trial, -1, x))) break;
      const last = { length, bend: (value - start - slope * length) / length ** 2 };
      length *= this.stepredn ?? clamp(interpolate(slope, last, before) / length || 0, 0.1, 0.5);
      before = last;
    }
    return 0;
  }
}
