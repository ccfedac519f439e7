import { axpy } from '@optx/core/linalg';
import { change, type Quadratic } from './quadratic.js';

/** A model is trusted, or given up, on the evidence of this many values in a row. */
export const EVIDENCE = 3;

/** Evaluated points, as steps from the lowest of them. */
export interface Sample {
  readonly offsets: Float64Array[];
  readonly values: Float64Array;
  readonly best: number;
}

/** A quadratic model that takes the function's values on a set of points, replaced one at a time. */
export abstract class Interpolation implements Sample {
  readonly offsets: Float64Array[];
  readonly values: Float64Array;
  best: number;
  private readonly errors = new Array<number>(EVIDENCE).fill(Infinity);

  constructor({ offsets, values, best }: Sample) {
    this.offsets = offsets.map((offset) => offset.slice());
    this.values = values.slice();
    this.best = best;
  }

  get lowest(): number {
    return this.values[this.best];
  }

  /** The most by which the model missed the last few values. */
  get recentError(): number {
    return Math.max(...this.errors);
  }

  /** The model, about the best point. */
  abstract readonly model: Quadratic;

  /** The Lagrange function of a point: 1 there and 0 at the others. */
  abstract lagrange(point: number): Quadratic;

  /**
   * For each point, the factor by which the determinant of the interpolation system grows if the end
   * of `step` takes its place. It is 0 where rounding has spoilt it.
   */
  abstract denominators(step: Float64Array): Float64Array;

  /** Whether the model's error within `radius` is believed to be below `tolerance`, despite a far point. */
  abstract tolerates(farPoint: number, radius: number, tolerance: number): boolean;

  /** Corrects the model's `error` at the end of `step`, in place of `point`. The offsets are still the old. */
  protected abstract refit(point: number, step: Float64Array, error: number): void;

  /** Expresses the model about the end of `step`, which has become the best point. */
  protected abstract recentre(step: Float64Array): void;

  /** Puts the end of `step` in place of `point`, which may be the best only if `value` is lower. */
  replace(point: number, step: Float64Array, value: number): void {
    const isLower = value < this.lowest;
    const error = value - this.lowest - change(this.model, step);
    this.errors.shift();
    this.errors.push(Math.abs(error));
    this.refit(point, step, error);
    this.offsets[point].set(step);
    this.values[point] = value;
    if (!isLower) return;
    this.best = point;
    for (const offset of this.offsets) axpy(offset, -1, step);
    this.recentre(step);
  }
}
