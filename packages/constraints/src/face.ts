// The surface on which some constraints are 0 and some parameters are held: projections onto its tangent space,
// and the way back onto it.
import { addScaled, type Context, clone, type Routine, zeros } from '@optx/core/toolkit';
import type { SparseMatrix } from '@optx/sparse';
import type { Constraints } from './constraints.js';
import { largest, type Point, scaled, times } from './point.js';

const MOST_CORRECTIONS = 10;

/** Least-squares problems in the matrix R·J·D, where R and D are diagonal and may leave rows and columns out. */
export class Face {
  private readonly matrix: SparseMatrix;
  private readonly diagonal: Float64Array;

  /** `sizes` is D, with 0 for a parameter that is held. `weights` is R, with 0 for a constraint that does not bind. */
  constructor(
    private readonly context: Context,
    private readonly constraints: Constraints,
    private readonly jacobian: SparseMatrix,
    /** D. */
    readonly sizes: Float64Array,
    /** R. */
    readonly weights: Float64Array,
    damping = 0,
  ) {
    this.matrix = scaled(jacobian, weights, sizes);
    this.diagonal = zeros(sizes.length + weights.length).fill(1);
    for (let i = 0; i < weights.length; i++) this.diagonal[sizes.length + i] = weights[i] ? -damping : -1;
  }

  /** Splits a vector, in units of `sizes`, into its tangent part and the multipliers that make up the rest. */
  split(vector: Float64Array): { tangent: Float64Array; multipliers: Float64Array } {
    const { sizes, weights } = this;
    const b = zeros(this.diagonal.length);
    for (let j = 0; j < sizes.length; j++) b[j] = sizes[j] && vector[j];
    const solution = this.solve(b);
    return {
      tangent: solution.slice(0, sizes.length),
      multipliers: times(weights, solution.subarray(sizes.length)),
    };
  }

  /** The shortest step that takes the binding constraints from `c` to 0, to first order. */
  correction(c: Float64Array): Float64Array {
    const { sizes, weights } = this;
    const b = zeros(this.diagonal.length);
    for (let i = 0; i < weights.length; i++) b[sizes.length + i] = -weights[i] * c[i];
    return times(sizes, this.solve(b));
  }

  /** A feasible point on the face near `x`, by the chord method. Whatever is crossed on the way binds from then on. */
  *restore(x: Float64Array): Routine<Point | undefined> {
    const { context, constraints } = this;
    let face: Face = this;
    let feasible: Point | undefined;
    for (let count = 0, last = Infinity, next = x; count < MOST_CORRECTIONS; count++) {
      const point = yield* constraints.evaluate(context, clone(next));
      if (point.value === Infinity) break;
      const narrower = face.narrowed(next, point);
      if (constraints.violationOf(point.c) === 0) {
        feasible = point;
        if (point.c.every((each, i) => !face.weights[i] || each <= constraints.slack[i])) break;
      }
      const miss = largest(point.c, narrower.weights);
      if (narrower === face && !(miss < last / 2)) break;
      [face, last] = [narrower, miss];
      next = addScaled(zeros(x.length), point.x, 1, face.correction(point.c));
    }
    return feasible;
  }

  /** This face, less the bounds that `wanted` crossed and the constraints that fail at `point`. */
  private narrowed(wanted: Float64Array, point: Point): Face {
    const { slack, scale } = this.constraints;
    const sizes = this.sizes.map((size, j) => (wanted[j] === point.x[j] ? size : 0));
    const weights = this.weights.map((weight, i) => weight || (point.c[i] < -slack[i] ? 1 / scale[i] : 0));
    const isSame =
      sizes.every((size, j) => size === this.sizes[j]) && weights.every((w, i) => w === this.weights[i]);
    return isSame ? this : new Face(this.context, this.constraints, this.jacobian, sizes, weights);
  }

  private solve(b: Float64Array): Float64Array {
    const { system } = this.constraints;
    if (system.diagonal !== this.diagonal) system.factor(this.context, this.matrix, this.diagonal);
    return system.solve(b);
  }
}
