// The quick test: values of the Lagrangian along the directions that the derivatives suggest. It can pass a regular
// minimum, or find a lower feasible point. Anything else is a doubt, and is left to core's check.
import {
  addScaled,
  type Context,
  dot,
  EPSILON,
  type Routine,
  same,
  type Verdict,
  zeros,
} from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import { type Linearization, largest, type Point, times } from '../point.js';
import { type Directions, inwardDirection } from './directions.js';
import type { Stationarity } from './stationarity.js';

// The constraints hold to about this, so the value means no more. It is eased tenfold for each failed check.
const FINEST_TOLERANCE = 1e-9;
const MOST_EASING = 1e3;
// A minimum of 0 has no digits of its own: it is judged against this fraction of the function's height.
const FLOOR = 1e-14;
// A slope of a smaller fraction of the value, or of the objective's own slope, counts as none.
const NO_SLOPE = 1e-5;
// In sizes of the parameters: the steps along a line, each taken if the last showed no change, and one that is no move.
const STEPS = [1e-3, 0.03, 1];
const SHORT_STEP = 1e-6;
// The most parameters for which a gradient by differences is cheap.
export const FEW = 30;
const MOST_TRIES = 6;

/** The Lagrangian along a line, from values on both sides. */
interface Section {
  direction: Float64Array;
  step: number;
  /** Ahead and behind. */
  rises: number[];
  /** Whether a bound cut a step short, so that the two values say nothing of the slope. */
  isBent: boolean;
  isLevel: boolean;
  /** Whether it is level on one side, or for long, and does not leave the feasible set at both ends. */
  mayBeTail: boolean;
}

/** The probes of one check. */
export class Probes {
  /** The greatest curvature that values have shown, over the sizes. */
  private curvature = 0;
  private readonly steepest: number;
  private readonly decrease: number;
  /** How large the objective is, without any constant in it. */
  private readonly level: number;

  constructor(
    private readonly context: Context,
    private readonly constraints: Constraints,
    private readonly at: Linearization,
    private readonly stationarity: Stationarity,
    private readonly round: number,
  ) {
    this.steepest = largest(at.gradient, constraints.sizes(context, at.x));
    this.decrease = Math.abs(context.startValue - at.value);
    this.level = Math.min(Math.abs(at.value), this.decrease + this.steepest);
  }

  /** The least decrease that fails the check. */
  private get tolerance(): number {
    const fraction = Math.max(this.context.tolerance, FINEST_TOLERANCE);
    const floor = FLOOR * Math.min(this.curvature + this.steepest, this.decrease);
    const least = Math.max(fraction * this.level, this.level < 1e4 * floor ? floor : 0);
    // A value that is 0 by cancellation still has the rounding of its terms.
    const noise = Math.max(this.context.noise(this.at.value), this.context.n * EPSILON * this.steepest);
    return Math.max(10 * noise, Math.min(10 ** this.round, MOST_EASING) * least);
  }

  /** Whether the shortest step rose by more than the whole search has gained: too steeply for differences to be trusted. */
  get isNarrow(): boolean {
    return this.curvature * STEPS[0] ** 2 > this.decrease + this.steepest;
  }

  /** The slope that counts as none. */
  private get none(): number {
    return NO_SLOPE * Math.max(this.level, this.steepest) + this.tolerance;
  }

  /** How far the Lagrangian is above its value at the answer. Unlike the objective, it gains nothing from the slack. */
  private riseAt({ value, c }: Point): number {
    const { at, stationarity } = this;
    if (value === Infinity) return value;
    return value - at.value - dot(stationarity.multipliers, addScaled(zeros(c.length), c, -1, at.c));
  }

  private along(direction: Float64Array, step: number): Float64Array {
    const move = times(direction, this.stationarity.face.sizes);
    return addScaled(move, this.at.x, step, move);
  }

  /** Measures a line at ever longer steps, until the value changes. */
  private *measure(direction: Float64Array, stage = 0): Routine<Section> {
    const { weights } = this.stationarity.face;
    const step = STEPS[stage] / largest(direction);
    const section = { direction, step, rises: [] as number[], isBent: false, isEnclosed: true };
    for (const sign of [1, -1]) {
      const wanted = this.along(direction, sign * step);
      const point = yield* this.constraints.evaluate(this.context, wanted.slice());
      const isCut = point.value === Infinity || !same(point.x, wanted);
      section.rises.push(this.riseAt(point));
      section.isBent ||= isCut;
      section.isEnclosed &&= isCut || point.c.some((each, i) => each < 0 && !weights[i]);
    }
    const curvature = (section.rises[0] + section.rises[1]) / STEPS[stage] ** 2;
    if (curvature < Infinity) this.curvature = Math.max(this.curvature, curvature);
    const changes = section.rises.filter((rise) => Math.abs(rise) > this.tolerance).length;
    const isLast = stage === STEPS.length - 1;
    if (changes === 0 && !isLast) return yield* this.measure(direction, stage + 1);
    return {
      ...section,
      isLevel: changes === 0,
      mayBeTail: !section.isEnclosed && (isLast || changes === 1),
    };
  }

  /** Looks for a lower feasible point at this step or a shorter one, and follows it for as long as it falls. */
  private *pursue(direction: Float64Array, first: number, promised: number): Routine<boolean> {
    let lowest = 0;
    for (let tries = 0, step = first; tries < MOST_TRIES; tries++) {
      if (lowest === 0 && !((promised * step) / first > this.tolerance)) break;
      const point = yield* this.stationarity.face.restore(this.along(direction, step));
      const rise = point ? Math.max(this.riseAt(point), point.value - this.at.value) : Infinity;
      if (rise < lowest - this.tolerance) [lowest, step] = [rise, 4 * step];
      else if (lowest < 0) break;
      else step /= 4;
    }
    return lowest < 0;
  }

  /** Pursues each side that was lower, or else the lowest point of the parabola. */
  private *pursueSection({ direction, step, rises, isBent }: Section): Routine<boolean> {
    const [ahead, behind] = rises;
    if (Math.min(ahead, behind) < -this.tolerance)
      return (yield* this.pursue(direction, step, -ahead)) || (yield* this.pursue(direction, -step, -behind));
    const fraction = (behind - ahead) / (2 * (ahead + behind));
    if (isBent || !(Math.abs(fraction) <= 1)) return false;
    return yield* this.pursue(direction, fraction * step, (fraction * (behind - ahead)) / 4);
  }

  /**
   * Tries the parameters that the solver never moved, at about the cost of a gradient. A symmetry that holds one in
   * place holds it on a saddle too, and a few products may not show that.
   */
  private *pursueUnmoved(): Routine<boolean> {
    const { context, at } = this;
    const { sizes } = this.stationarity.face;
    const unmoved = [...sizes.keys()].filter(
      (j) => Math.abs(at.x[j] - context.start[j]) < SHORT_STEP * sizes[j],
    );
    const stride = Math.ceil(unmoved.length / Math.max(context.calls, FEW));
    for (let k = 0; k < unmoved.length; k += stride) {
      const j = unmoved[k];
      const axis = zeros(context.n).fill(1, j, j + 1);
      const step = context.upper[j] - at.x[j] >= at.x[j] - context.lower[j] ? STEPS[0] : -STEPS[0];
      const rise = this.riseAt(yield* this.constraints.evaluate(context, this.along(axis, step)));
      if (rise < -this.tolerance && (yield* this.pursue(axis, step, -rise))) return true;
    }
    return false;
  }

  /** Whether the derivatives meet the first-order conditions. */
  private isStationary(): boolean {
    const { slope } = this.stationarity;
    // The last term allows for a minimum that differences place no better.
    return slope <= this.none || slope ** 2 <= this.curvature * (2 * this.tolerance + 1e-18 * this.curvature);
  }

  /** Whether the Lagrangian falls on a short step off the binding constraints, as it may if given derivatives are wrong. */
  private *fallsOffFace(): Routine<boolean> {
    const { context, constraints, at } = this;
    if (!context.exactGradient && !constraints.blocks.some(({ userJacobian }) => userJacobian)) return false;
    const point = yield* constraints.evaluate(context, constraints.near(context, at.x, SHORT_STEP));
    const allowed = SHORT_STEP * context.n * (100 * this.none + this.stationarity.slope);
    return this.riseAt(point) < -(allowed + this.tolerance);
  }

  /** Whether there is a lower point off a degenerate corner, as −xyz has at 0 although it is level along every edge. */
  *leavesCorner(): Routine<boolean> {
    const inward = inwardDirection(this.context, this.constraints, this.at, this.stationarity.face);
    return !!inward && (yield* this.pursue(inward, 1 / largest(inward), Infinity));
  }

  /** The verdict if it is plain; else nothing. */
  *judge({ newton, lines, isComplete }: Directions): Routine<Verdict | undefined> {
    const sections: Section[] = [];
    for (const line of lines) sections.push(yield* this.measure(line));
    if (yield* this.pursue(newton.step, 1, newton.promised)) return 'lower';
    for (const section of sections) if (yield* this.pursueSection(section)) return 'lower';
    if (lines.length > 0 && (yield* this.leavesCorner())) return 'lower';
    if (!isComplete && (yield* this.pursueUnmoved())) return 'lower';
    const isRegular = this.isStationary() && !sections.some(({ mayBeTail }) => mayBeTail);
    if (!isRegular || (yield* this.fallsOffFace())) return undefined;
    return sections.some(({ isBent, isLevel }) => isLevel && !isBent) ? 'redundant' : 'minimum';
  }
}
