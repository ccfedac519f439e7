// The ellipsoid in which a noisy function is sampled and its surface is trusted.
import { addScaled, type Context, clamp, dot, type HalfSpace, nearestPoint, zeros } from '@optx/core/toolkit';

// In sizes of the parameters, or in widths of the box where that is less.
const FIRST_RADIUS = 0.3;
const LONGEST_RADIUS = 2;

/** The points centre + Σ uₖ·axes[k] with ‖u‖ ≤ 1. */
export class Region {
  private axes: Float64Array[];
  /** The rows of the inverse of the axes' matrix. */
  private duals: Float64Array[];

  constructor(
    private readonly context: Context,
    public centre: Float64Array,
  ) {
    const along = (i: number, length: number): Float64Array => zeros(context.n).fill(length, i, i + 1);
    this.axes = Array.from(centre, (_, i) => along(i, FIRST_RADIUS * this.scaleOf(i)));
    this.duals = this.axes.map((axis, i) => along(i, 1 / axis[i]));
  }

  /** The point with these coordinates, moved into the box. */
  pointAt(u: ArrayLike<number>): Float64Array {
    const { lower, upper } = this.context;
    const x = this.axes.reduce((sum, axis, k) => addScaled(sum, sum, u[k], axis), this.centre.slice());
    return x.map((element, i) => clamp(element, lower[i], upper[i]));
  }

  coordinatesOf(x: Float64Array): Float64Array {
    const offset = addScaled(zeros(x.length), x, -1, this.centre);
    return Float64Array.from(this.duals, (dual) => dot(dual, offset));
  }

  /** Takes these orthonormal combinations of the axes as the new axes. */
  turn(combinations: Float64Array[]): void {
    const combine = (vectors: Float64Array[]): Float64Array[] =>
      combinations.map((weights) =>
        vectors.reduce(
          (sum, vector, k) => (weights[k] ? addScaled(sum, sum, weights[k], vector) : sum),
          zeros(weights.length),
        ),
      );
    this.axes = combine(this.axes);
    this.duals = combine(this.duals);
  }

  /** Lengthens axis `k` by a factor, up to the longest. Says whether it is now that long. */
  stretch(k: number, factor: number): boolean {
    const length = this.axes[k].reduce(
      (most, rate, i) => Math.max(most, Math.abs(rate) / this.scaleOf(i)),
      0,
    );
    const allowed = Math.min(factor, LONGEST_RADIUS / length);
    this.axes[k] = this.axes[k].map((rate) => rate * allowed);
    this.duals[k] = this.duals[k].map((rate) => rate / allowed);
    return allowed < factor;
  }

  /** The coordinates of the least point in the box of a quadratic with these slopes and positive curvatures. */
  leastPoint(slopes: number[], curvatures: number[]): Float64Array {
    const { lower, upper } = this.context;
    const roots = Float64Array.from(curvatures, Math.sqrt);
    const walls: HalfSpace[] = [];
    this.centre.forEach((at, i) => {
      for (const [sign, offset] of [
        [1, at - lower[i]],
        [-1, upper[i] - at],
      ]) {
        const normal = roots.map((root, k) => (sign * this.axes[k][i]) / root);
        if (offset < Infinity) walls.push({ normal, offset, equality: false, slack: 0 });
      }
    });
    const free = roots.map((root, k) => -slopes[k] / root);
    return (nearestPoint(free, walls)?.point ?? free).map((element, k) => element / roots[k]);
  }

  private scaleOf(i: number): number {
    const { context } = this;
    return Math.min(context.size(this.centre, i), (context.upper[i] - context.lower[i]) / 2);
  }
}
