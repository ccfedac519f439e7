import { axpy, dot } from '@optx/core/linalg';
import { type Context, clamp, diagonalize, EPSILON, zeros } from '@optx/core/toolkit';
import type { Interpolation, Sample } from './interpolation.js';
import { hessianOf, type Room, zeroRows } from './quadratic.js';

// A model's Hessian is rough, so an axis changes its length by at most this factor at a time.
const LARGEST_STRETCH = 3;
// Only what exceeds this factor is corrected, or the axes would drift with the model's errors.
const MODEL_ERROR = 2;
// Axes that are this near to balanced are left alone.
const TOLERATED_IMBALANCE = 1.5;
// In sizes. A direction with no effect has no curvature, and its axis would otherwise grow without end.
const LONGEST_STEP = 0.1;
// Steps of fewer roundings than this measure mostly the rounding.
const FEWEST_ROUNDINGS = 10;

/** A change of axes, with a model's points and Hessian as they are along the new ones. */
export interface Rebalancing {
  axes: Float64Array[];
  sample: Sample;
  hessian: Float64Array;
}

function diagonalRows(diagonal: Float64Array): Float64Array[] {
  const rows = zeroRows(diagonal.length, diagonal.length);
  for (const [i, row] of rows.entries()) row[i] = diagonal[i];
  return rows;
}

/** Coordinates centred on the best point, in which the trust region is round. */
export class Frame {
  /** The move in x of a step of 1 in each coordinate. With bounds each moves one parameter, so the box stays a box. */
  axes: Float64Array[];

  /** A step of 1 is at first `unit(i)` long, or less if the box is not two such steps wide. */
  constructor(
    private readonly context: Context,
    public centre: Float64Array,
    unit: (i: number) => number,
  ) {
    this.axes = diagonalRows(centre.map((_, i) => Math.min(unit(i), this.halfWidth(i))));
  }

  /** The steps that the bounds allow. */
  room(): Room {
    const { lower, upper } = this.context;
    if (!this.context.bounded) return { lower, upper };
    return {
      lower: lower.map((bound, i) => this.stepTo(bound, i)),
      upper: upper.map((bound, i) => this.stepTo(bound, i)),
    };
  }

  /** The move in x that a step makes. */
  moveOf(step: Float64Array): Float64Array {
    const move = zeros(step.length);
    for (let k = 0; k < step.length; k++) axpy(move, step[k], this.axes[k]);
    return move;
  }

  /** Where a step ends. One that reaches a bound ends exactly on it, whatever the rounding. */
  endOf(step: Float64Array): Float64Array {
    const { lower, upper, bounded } = this.context;
    const x = this.moveOf(step);
    axpy(x, 1, this.centre);
    for (let i = 0; bounded && i < x.length; i++) {
      if (step[i] <= this.stepTo(lower[i], i)) x[i] = lower[i];
      if (step[i] >= this.stepTo(upper[i], i)) x[i] = upper[i];
    }
    return x;
  }

  /** The most that a step of 1 along an axis moves any parameter. */
  longestAxis(): number {
    return Math.max(...this.axes.map((axis) => Math.max(...axis.map(Math.abs))));
  }

  /** Whether steps of this radius are lost in the rounding of every parameter. */
  isBelowRounding(radius: number): boolean {
    const { centre, context } = this;
    const grains = centre.map(
      (x, i) => EPSILON * Math.max(Math.abs(x), Math.sqrt(EPSILON) * context.size(centre, i)),
    );
    return this.axes.every((axis) =>
      axis.every((move, i) => radius * Math.abs(move) <= FEWEST_ROUNDINGS * grains[i]),
    );
  }

  /** Axes along which the model curves more equally than along the present ones, if the gain is worth the work. */
  rebalance({ model, offsets, values, best }: Interpolation, radius: number): Rebalancing | undefined {
    const { n, bounded } = this.context;
    const hessian = hessianOf(model);
    const directions = bounded ? diagonalRows(zeros(n).fill(1)) : diagonalize(hessian, n);
    const turned = directions.map((direction) => this.moveOf(direction));

    const stiffness = zeros(n).map((_, k) => Math.sqrt(Math.abs(hessian[k * n + k])));
    const logs = stiffness.map(Math.log).filter(Number.isFinite);
    const typical = Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
    const stretch = turned.map((axis, k) => {
      const softness = typical / stiffness[k] || 1;
      const excess = softness / clamp(softness, 1 / MODEL_ERROR, MODEL_ERROR);
      return clamp(excess, 1 / LARGEST_STRETCH, this.mostStretch(axis, radius));
    });
    if (Math.max(...stretch) < TOLERATED_IMBALANCE * Math.min(...stretch)) return undefined;

    const converted = offsets.map((offset) => offset.map((_, k) => dot(directions[k], offset) / stretch[k]));
    return {
      axes: turned.map((axis, k) => axis.map((move) => stretch[k] * move)),
      sample: { offsets: converted, values, best },
      hessian: hessian.map((entry, at) => entry * stretch[at % n] * stretch[Math.floor(at / n)]),
    };
  }

  private mostStretch(axis: Float64Array, radius: number): number {
    const limits = axis.map((move, i) => {
      const longest = Math.min(LONGEST_STEP * this.context.size(this.centre, i), this.halfWidth(i));
      return longest / (radius * Math.abs(move));
    });
    return clamp(Math.min(...limits), 1, LARGEST_STRETCH);
  }

  private stepTo(bound: number, i: number): number {
    return (bound - this.centre[i]) / this.axes[i][i];
  }

  private halfWidth(i: number): number {
    return (this.context.upper[i] - this.context.lower[i]) / 2;
  }
}
