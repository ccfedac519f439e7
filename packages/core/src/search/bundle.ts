// Descent across kinks, by the level bundle method of Brännlund, Kiwiel and Lindberg (1995), Oper. Res. Lett. 17, 121.
// Each gradient seen gives a plane under the function. The next trial is the nearest point at which all the
// planes lie a given depth below the best value; if there is none, the depth is reduced.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { type HalfSpace, nearestPoint } from '../math/least-distance.js';
import { randomStream } from '../math/random.js';
import { clamp, clone, zeroNonFinite, zeros } from '../math/vectors.js';

interface Plane {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
}

// In sizes of the parameters.
const FIRST_DISTANCE = 1e-4;
const LONGEST_DISTANCE = 1;
// Trials land where planes meet, which is on kinks. Differences are therefore taken a little way off,
// with a step that is much shorter still. Both are shares of the distance over which the steepest slope spans the depth.
const OFFSET = 0.1;
const DIFFERENCE_STEP = 1e-3;
const SHORTEST_STEP = 1e-12;
const PLANES_PER_PARAMETER = 6;

/** The planes around the context's best point. */
export class Bundle {
  /** How far below the best value the next trial aims. */
  depth = NaN;
  private readonly planes: Plane[] = [];
  /** The length of the first gradient, in sizes. */
  private steepness = NaN;
  /** The trials since the last gain. */
  private nullSteps = 0;
  private readonly random: () => number;

  constructor(private readonly context: Context) {
    this.random = randomStream(context.problem.control.seed);
  }

  /** Makes one trial and learns from it, or else reduces the depth. */
  *step(): Routine {
    const { context } = this;
    const centre = clone(context.best.x);
    const { value } = context.best;
    const sizes = centre.map((_, i) => context.size(centre, i));
    if (this.planes.length === 0) {
      const { gradient } = yield* this.addPlane(centre, sizes, FIRST_DISTANCE);
      this.steepness = Math.hypot(...gradient.map((slope, i) => slope * sizes[i]));
      this.depth = FIRST_DISTANCE * this.steepness;
      return;
    }
    const move = nearestPoint(zeros(context.n), this.levelSet(centre, value, sizes))?.point;
    const distance = move ? Math.hypot(...move) : Infinity;
    if (!move || !(distance > 0 && distance < LONGEST_DISTANCE)) {
      this.depth /= 4;
      return;
    }
    const trial = centre.map((element, i) => element + move[i] * sizes[i]);
    const trialValue = yield context.value(trial);
    if (trialValue < value - this.depth / 2) this.depth *= 2;
    const plane =
      trialValue < Infinity
        ? yield* this.addPlane(trial, sizes, Math.min(distance, this.depth / this.steepness))
        : undefined;
    // A trial that gained nothing and taught nothing would only be repeated.
    const taught = plane && this.heightAt(plane, trial) > value - 0.9 * this.depth;
    this.nullSteps = trialValue < value ? 0 : this.nullSteps + 1;
    // So would a long run of them, since the planes that taught something are forgotten in turn.
    if (this.nullSteps > (taught ? PLANES_PER_PARAMETER * (context.n + 1) : 0)) this.depth /= 2;
  }

  private heightAt({ x, value, gradient }: Plane, point: Float64Array): number {
    return gradient.reduce((height, slope, i) => height + slope * (point[i] - x[i]), value);
  }

  /** The moves, in sizes, that stay in the box and take every plane to the depth. */
  private levelSet(centre: Float64Array, value: number, sizes: Float64Array): HalfSpace[] {
    const { lower, upper, n } = this.context;
    const halfSpace = (normal: Float64Array, offset: number): HalfSpace => ({
      normal,
      offset,
      equality: false,
      slack: 0,
    });
    // Where the function is not convex a plane can lie above it, and is lowered by as much.
    const spaces = this.planes.map((plane) =>
      halfSpace(
        plane.gradient.map((slope, i) => -slope * sizes[i]),
        Math.abs(value - this.heightAt(plane, centre)) - this.depth,
      ),
    );
    for (let i = 0; i < n; i++) {
      if (lower[i] > -Infinity)
        spaces.push(halfSpace(zeros(n).fill(sizes[i], i, i + 1), centre[i] - lower[i]));
      if (upper[i] < Infinity)
        spaces.push(halfSpace(zeros(n).fill(-sizes[i], i, i + 1), upper[i] - centre[i]));
    }
    return spaces;
  }

  private *addPlane(near: Float64Array, sizes: Float64Array, distance: number): Routine<Plane> {
    const { context, random } = this;
    const share = clamp(DIFFERENCE_STEP * distance, SHORTEST_STEP, 1e-7);
    const offset = context.exactGradient
      ? DIFFERENCE_STEP * distance
      : Math.max(OFFSET * distance, 10 * share);
    const x = near.map((element, i) => element + offset * sizes[i] * (2 * random() - 1));
    const gradient = zeros(context.n);
    const value = yield context.value(x);
    function* difference(i: number): Routine {
      const line = new Line(context, x, i);
      const step = line.within(share * sizes[i]);
      gradient[i] = ((yield context.value(line.at(step), true)) - value) / step;
    }
    yield context.exactGradient
      ? context.gradient(x, value, gradient)
      : context.batch(context.n, 1, difference);
    const plane = { x, value, gradient };
    if (!zeroNonFinite(gradient) && value < Infinity) this.planes.push(plane);
    if (this.planes.length > PLANES_PER_PARAMETER * (context.n + 1)) this.planes.shift();
    return plane;
  }
}
