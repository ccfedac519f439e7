// The check of a constrained answer. Derivatives give the multipliers and choose directions along the binding
// constraints; values then test the Lagrangian in those, and only a lower feasible point refutes the answer.
import {
  addScaled,
  type Context,
  dot,
  EPSILON,
  type Report,
  type Routine,
  same,
  type Verdict,
  verify,
  zeros,
} from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import { type Linearization, largest, type Point, times } from '../point.js';
import { verifyAugmented } from './augmented.js';
import { type Directions, findDirections } from './directions.js';
import { findMultipliers, type Stationarity } from './stationarity.js';

// The constraints hold to about this, so the value means no more. It is eased tenfold for each failed check.
const FINEST_TOLERANCE = 1e-9;
const MOST_EASING = 1e3;
const SLACK_SHARE = 0.01;
// A minimum of 0 has no digits of its own: it is judged against this share of the function's height.
const FLOOR = 1e-14;
// A slope of a smaller share of the value, or of the objective's own slope, counts as none.
const LEVEL = 1e-5;
// In sizes of the parameters: the steps along a line, of which the later ones are taken while it looks level.
const STEPS = [1e-3, 0.03, 1];
const SHORT_STEP = 1e-6;
// The most gradients to spend, if they are exact or cheap, and if each takes many calls.
const PRODUCTS = 10;
const COSTLY_PRODUCTS = 3;
// The most parameters for which a gradient by differences is cheap, and so is a Hessian from values.
const FEW = 30;
const MOST_TRIES = 6;

/** The Lagrangian along a line, from values on both sides. */
interface Section {
  direction: Float64Array;
  step: number;
  ahead: number;
  behind: number;
  /** Whether a bound cut a step short, so that the two values say nothing of the slope. */
  isBent: boolean;
}

/** One check in progress. */
class Check {
  /** The greatest curvature that values have shown, over the sizes. */
  private curvature = 0;
  private readonly steepest: number;
  private readonly fall: number;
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
    this.fall = Math.abs(context.startValue - at.value);
    this.level = Math.min(Math.abs(at.value), this.fall + this.steepest);
  }

  /** The error to expect in the Lagrangian. */
  private get noise(): number {
    const { context, constraints, at, stationarity } = this;
    // The multipliers are not exact, so a share of what the slack is worth remains in it.
    const ofConstraints = stationarity.multipliers.reduce(
      (sum, each, i) =>
        sum + Math.abs(each) * (10 * EPSILON * constraints.terms[i] + SLACK_SHARE * constraints.slack[i]),
      0,
    );
    return (
      10 * context.noise(at.value) + Math.min(ofConstraints, MOST_EASING * FINEST_TOLERANCE * this.level)
    );
  }

  /** The least fall that fails the check. */
  private get tolerance(): number {
    const share = Math.max(this.context.tolerance, FINEST_TOLERANCE);
    const floor = FLOOR * Math.min(this.curvature + this.steepest, this.fall);
    const least = Math.max(share * this.level, this.level < 1e4 * floor ? floor : 0);
    return Math.max(this.noise, Math.min(10 ** this.round, MOST_EASING) * least);
  }

  /** The slope that counts as none. */
  private get none(): number {
    return LEVEL * Math.max(this.level, this.steepest) + this.tolerance;
  }

  /** How far the Lagrangian is above its value at the answer. Unlike the objective, it gains nothing from the slack. */
  private riseAt({ value, c }: Point): number {
    const { at, stationarity } = this;
    if (value === Infinity) return value;
    return value - at.value - dot(stationarity.multipliers, addScaled(zeros(c.length), c, -1, at.c));
  }

  private along(direction: Float64Array, step: number): Float64Array {
    return addScaled(
      zeros(direction.length),
      this.at.x,
      step,
      times(direction, this.stationarity.face.sizes),
    );
  }

  private *measure(direction: Float64Array): Routine<Section> {
    const section = { direction, step: 0, ahead: 0, behind: 0, isBent: false };
    for (const step of STEPS) {
      let own = 0;
      section.step = step / largest(direction);
      for (const [side, sign] of [
        ['ahead', 1],
        ['behind', -1],
      ] as const) {
        const wanted = this.along(direction, sign * section.step);
        const point = yield* this.constraints.evaluate(this.context, wanted.slice());
        section[side] = this.riseAt(point);
        own += point.value - this.at.value;
        section.isBent ||= point.value === Infinity || !same(point.x, wanted);
      }
      // Where no multipliers exist, their estimates are huge, and so is a curvature that must excuse nothing.
      const bend = Math.min(section.ahead + section.behind, Math.abs(own)) / step ** 2;
      if (bend < Infinity) this.curvature = Math.max(this.curvature, bend);
      if (!this.isLevel(section)) break;
    }
    return section;
  }

  private isLevel({ ahead, behind }: Section): boolean {
    return Math.max(Math.abs(ahead), Math.abs(behind)) <= this.tolerance;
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
  private *pursueSection({ direction, step, ahead, behind, isBent }: Section): Routine<boolean> {
    if (Math.min(ahead, behind) < -this.tolerance)
      return (yield* this.pursue(direction, step, -ahead)) || (yield* this.pursue(direction, -step, -behind));
    const share = (behind - ahead) / (2 * (ahead + behind));
    if (isBent || !(Math.abs(share) <= 1)) return false;
    return yield* this.pursue(direction, share * step, (share * (behind - ahead)) / 4);
  }

  /** Whether the first-order conditions hold, by the derivatives and by the values. */
  private isStationary(sections: Section[]): boolean {
    const { slope } = this.stationarity;
    const { none } = this;
    // The last term allows for a minimum that differences place no better.
    const isSpent = slope ** 2 <= this.curvature * (2 * this.tolerance + 1e-18 * this.curvature);
    const isEven = ({ direction, step, ahead, behind, isBent }: Section): boolean =>
      isBent ||
      step * largest(direction) > 2 * STEPS[0] ||
      Math.abs(ahead - behind) <= 100 * none * STEPS[0] + Math.abs(ahead + behind) / 2 + this.tolerance;
    return (slope <= none || isSpent) && sections.every(isEven);
  }

  /** Whether the Lagrangian falls on a short step off the binding constraints, as it may if given derivatives are wrong. */
  private *fallsOffFace(): Routine<boolean> {
    const { context, constraints, at } = this;
    if (!context.exactGradient && !constraints.blocks.some(({ userJacobian }) => userJacobian)) return false;
    const point = yield* constraints.evaluate(context, constraints.near(context, at.x, SHORT_STEP));
    const allowed = SHORT_STEP * context.n * (100 * this.none + this.stationarity.slope);
    return this.riseAt(point) < -(allowed + this.tolerance);
  }

  *judge({ newton, lines }: Directions): Routine<Verdict> {
    const sections: Section[] = [];
    for (const line of lines) sections.push(yield* this.measure(line));
    if (yield* this.pursue(newton.step, 1, newton.promised)) return 'lower';
    for (const section of sections) if (yield* this.pursueSection(section)) return 'lower';
    if (!this.isStationary(sections) || (yield* this.fallsOffFace())) return 'unclear';
    return sections.some((section) => !section.isBent && this.isLevel(section)) ? 'redundant' : 'minimum';
  }
}

/** Tests whether the best point is a minimum under the constraints. */
export function* verifyConstrained(
  context: Context,
  round: number,
  constraints: Constraints,
): Routine<Report> {
  if (constraints.m === 0) return yield* verify(context, round);
  if (context.best.violation > 0) return { verdict: 'unclear', kind: 'none' };
  constraints.refine(context);
  const at = yield* constraints.linearize(context, constraints.best);
  const stationarity = findMultipliers(context, constraints, at);
  constraints.multipliers = stationarity.multipliers;

  const { check } = context.problem.control;
  const affordable = context.exactGradient || context.n <= FEW ? PRODUCTS : COSTLY_PRODUCTS;
  const most = check === 'full' ? Infinity : affordable;
  const directions = yield* findDirections(context, constraints, at, stationarity, most);
  const verdict = yield* new Check(context, constraints, at, stationarity, round).judge(directions);
  if (context.best.violation > 0) return { verdict: 'unclear', kind: 'none' };
  // At a kink, or in noise, there are no derivatives to trust.
  if (verdict === 'unclear' && (check ? check === 'full' : context.n <= FEW))
    return yield* verifyAugmented(context, round, constraints, at);
  // The probes may have gained a rounding error, at the price of a bound that was met exactly.
  if (verdict !== 'lower') constraints.settle(context, at, stationarity.multipliers);
  return { verdict, kind: check ?? (directions.isComplete ? 'full' : 'light'), at };
}
