// The iteration that UOBYQA, NEWUOA and BOBYQA share; figure 1 of NEWUOA draws it. Departures:
// - It works along axes that follow the parameters' sizes at first, and the model's curvature later.
// - It stops when the model has nothing left to promise, unless `rhoend` is given.
// - A value that is not finite shrinks the region, and stays out of the model.
// - Where rounding has spoilt the points, new ones are sampled, in place of BIGDEN and RESCUE.

import { norm } from '@optx/core/linalg';
import type { Context, Outcome, Routine } from '@optx/core/toolkit';
import type { PowellControl } from './controls.js';
import { firstPoints } from './first-points.js';
import { Frame } from './frame.js';
import { fullCount } from './full-quadratic.js';
import type { GeometryStep } from './geometry.js';
import type { Interpolation, Sample } from './interpolation.js';
import { change, distance, length, type Quadratic, type Room, scaled, type TrustStep } from './quadratic.js';
import { POOR_RATIO, Radii } from './radii.js';

/** What sets one of Powell's methods apart. */
export interface Variant {
  pointCount: number;
  /** The model through a sample, if it allows one. `hessian` settles what the points leave open. */
  interpolate(sample: Sample, hessian?: Float64Array): Interpolation | undefined;
  trustStep(model: Quadratic, radius: number, room: Room): TrustStep;
  geometryStep: GeometryStep;
}

// In sizes: R's share, but of each parameter and not of the largest.
const FIRST_RADIUS = 0.2;
// NEWUOA's power of the distance in the choice of the point to drop, which serves all three methods.
const DISTANCE_POWER = 6;

const SPOILT: Outcome = { status: 'stalled', reason: 'no-progress' };

/** What is to follow an iteration: another with the same ρ, a smaller ρ, or a new set of points. */
type Next = 'continue' | 'refine' | 'resample';

class Search {
  /** The model's last step, and the fall that it promised. */
  private proposal = { step: new Float64Array(0) as Float64Array, promised: Infinity };

  constructor(
    private readonly context: Context,
    private readonly variant: Variant,
    private readonly frame: Frame,
    private readonly radii: Radii,
    public set: Interpolation,
  ) {}

  /** One trust-region step and, if it fails, one geometry step. */
  *iterate(): Routine<Next> {
    const { set, radii } = this;
    // Steps are found from powers of the model's coefficients, which could overflow or underflow.
    const scale = norm(set.model.gradient) || 1;
    const model = scaled(set.model, 1 / scale);
    const { step, curvature } = this.variant.trustStep(model, radii.delta, this.frame.room());
    const promised = -change(set.model, step);
    if (!Number.isFinite(promised)) return 'resample';
    this.proposal = { step, promised };
    const stepLength = Math.min(length(step), radii.delta);

    if (stepLength < radii.rho / 2 || promised <= 0) {
      // The model's minimum is near. That is believed if its errors are below its rise over ρ.
      radii.contract();
      const rise = (scale * curvature * radii.rho ** 2) / 2;
      const far = this.farPoints();
      const harmful = far.find((point) => !(rise > 0 && set.tolerates(point, radii.rho, rise)));
      if (harmful !== undefined) return yield* this.improveGeometry(harmful);
      return far.length === 0 && radii.delta > radii.rho ? 'continue' : 'refine';
    }

    const x = this.frame.endOf(step);
    const value = yield this.context.value(x);
    const ratio = (set.lowest - value) / promised;
    radii.follow(ratio, stepLength);
    if (value < Infinity && !this.include(this.pointToDrop(step, value), step, x, value)) return 'resample';
    if (ratio >= POOR_RATIO) return 'continue';
    const [farthest] = this.farPoints();
    if (farthest !== undefined) return yield* this.improveGeometry(farthest);
    return ratio > 0 || Math.max(radii.delta, stepLength) > radii.rho ? 'continue' : 'refine';
  }

  /** Whether neither the model's promise nor its errors matter any more. */
  isSettled(): boolean {
    const { set, frame, proposal } = this;
    const move = frame.moveOf(proposal.step);
    return this.context.negligible(
      Math.max(proposal.promised, set.recentError),
      set.lowest,
      frame.centre,
      move,
    );
  }

  /** Tries the step that was too short to take while the points had to be kept apart. */
  *takeLastStep(): Routine {
    const { step, promised } = this.proposal;
    if (promised > 0 && length(step) < this.radii.rho / 2) yield this.context.value(this.frame.endOf(step));
  }

  /** Changes the axes so that the model curves about equally along each. It costs no evaluation. */
  balanceAxes(): void {
    const balanced = this.frame.rebalance(this.set, this.radii.rho);
    const set = balanced && this.variant.interpolate(balanced.sample, balanced.hessian);
    if (!set) return;
    this.set = set;
    this.frame.axes = balanced.axes;
  }

  /** The points more than 2Δ from the best, the farthest first. */
  private farPoints(): number[] {
    const distances = this.set.offsets.map(length);
    const far = [...distances.keys()].filter((point) => distances[point] > 2 * this.radii.delta);
    return far.sort((a, b) => distances[b] - distances[a]);
  }

  private *improveGeometry(point: number): Routine<Next> {
    const { set, radii, frame } = this;
    const radius = Math.max(Math.min(length(set.offsets[point]) / 10, radii.delta / 2), radii.rho);
    const step = this.variant.geometryStep(set, point, radius, frame.room());
    if (!(set.denominators(step)[point] > 0)) return 'resample';
    const x = frame.endOf(step);
    const value = yield this.context.value(x);
    if (value < Infinity) {
      this.include(point, step, x, value);
      return 'continue';
    }
    if (radii.delta === radii.rho) return 'refine';
    radii.contract();
    return 'continue';
  }

  /** The point whose loss best keeps the system from singular, with far ones favoured; undefined if none will do. */
  private pointToDrop(step: Float64Array, value: number): number | undefined {
    const { set, radii } = this;
    const isLower = value < set.lowest;
    const near = Math.max(radii.delta / 10, radii.rho);
    const merits = set.denominators(step).map((denominator, point) => {
      if (point === set.best && !isLower) return 0;
      const away = isLower ? distance(set.offsets[point], step) : length(set.offsets[point]);
      return denominator * Math.max(away / near, 1) ** DISTANCE_POWER;
    });
    const highest = Math.max(...merits);
    return highest > 0 ? merits.indexOf(highest) : undefined;
  }

  private include(point: number | undefined, step: Float64Array, x: Float64Array, value: number): boolean {
    if (point === undefined) return false;
    if (value < this.set.lowest) this.frame.centre = x;
    this.set.replace(point, step, value);
    return true;
  }
}

/** Minimises from x by one of Powell's methods. */
export function* trustRegion(
  context: Context,
  x: Float64Array,
  value: number,
  { rhobeg, rhoend }: PowellControl,
  variant: Variant,
): Routine<Outcome> {
  const frame = new Frame(context, x, (i) => rhobeg ?? FIRST_RADIUS * context.size(x, i));
  const radii = new Radii();
  function* sampleAround(centreValue: number): Routine<Interpolation | undefined> {
    const sample = yield* firstPoints(context, frame, centreValue, variant.pointCount, radii.rho);
    return sample && variant.interpolate(sample);
  }

  const first = yield* sampleAround(value);
  if (!first) return SPOILT;
  const search = new Search(context, variant, frame, radii, first);
  for (let iterations = 1; ; iterations++) {
    const next = yield* search.iterate();
    yield context.iteration();
    if (next === 'resample') {
      const set = yield* sampleAround(search.set.lowest);
      if (!set) return SPOILT;
      search.set = set;
    } else if (next === 'refine') {
      const lastRho = (rhoend ?? 0) / frame.longestAxis();
      const isSettled = rhoend === undefined && search.isSettled();
      if (isSettled || radii.rho <= lastRho || frame.isBelowRounding(radii.rho)) {
        yield* search.takeLastStep();
        return { status: 'converged', reason: isSettled ? 'value-settled' : 'step-small' };
      }
      radii.refine(lastRho);
    }
    // A model needs about as many values as a quadratic has coefficients to learn a Hessian.
    if (iterations % fullCount(context.n) === 0) search.balanceAxes();
  }
}
