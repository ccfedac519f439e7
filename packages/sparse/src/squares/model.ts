// The linear model of the residuals at one point, and its steps within the box.

import { norm } from '@optx/core/linalg';
import { addScaled, type Context, type Curvature, clamp, dot, isBlocked, zeros } from '@optx/core/toolkit';
import { MOST_ENTRIES } from '../read.js';
import { Bending } from './bending.js';
import { type Linearization, times, timesTransposed } from './linearization.js';
import { NormalSubproblem } from './normal.js';
import { SingularSubproblem } from './singular.js';
import type { Restricted, Subproblem, Weighted } from './subproblem.js';
import type { DenseSumOfSquares } from './sum-of-squares.js';

// The largest correction, as a share of its step. Transtrum and Sethna's α is four times this.
const MOST_CORRECTION = 0.25;
// A move of a parameter's own size counts as at least this share of the residuals' length, so that one which
// hardly matters here is not thrown far away.
const LEAST_INFLUENCE = 0.1;
const OUTGROWN = 100;
// A descent that needs more Jacobians than this has proved slow.
const FEW_UPDATES = 12;
// Bounds that let go at so many points in a row are doing so one at a time.
const FEW_RELEASES = 3;
// Singular values take under a millisecond up to the first size, and are always used. Up to the second they take
// about a tenth of a second, and are used where the rank is in doubt. Up to the third they take seconds, and are used
// where the normal equations would lose a direction that the data see.
const ALWAYS_SINGULAR = 32;
const SINGULAR_IN_DOUBT = 150;
const SINGULAR_IN_NEED = 500;

/** The value near `at.x` as ‖b + A·step‖² and a constant. */
export class LinearModel {
  /** The last step, in the solver's units. */
  readonly step: Float64Array;
  /** The most that a move of one parameter alone promises. */
  axisPromise = 0;
  private readonly weighted: Weighted;
  /** The size of each parameter when its scale was first set. */
  private readonly sizes: Float64Array;
  private subproblem: Subproblem;
  private readonly bending = new Bending();
  private updates = 0;
  private releases = 0;
  /** The parameters that a bound holds, and the subproblem of the others. */
  private readonly held: boolean[] = [];
  private free!: Restricted;
  /** The subproblem of the parameters that the last step left free. */
  private stepFree!: Restricted;

  constructor(
    private readonly context: Context,
    private readonly squares: DenseSumOfSquares,
    at: Linearization,
  ) {
    const { n } = context;
    const roots = zeros(squares.m).fill(context.problem.fnscale ** -0.5);
    this.weighted = { at, roots, b: zeros(squares.m), slopes: zeros(n), lengths: zeros(n), scale: zeros(n) };
    this.subproblem =
      n <= ALWAYS_SINGULAR
        ? new SingularSubproblem(context, this.weighted)
        : new NormalSubproblem(context, this.weighted, squares.normalMatrices);
    this.step = zeros(n);
    this.sizes = zeros(n);
  }

  /** Takes in a new Jacobian. Under a loss, each residual keeps at least the share `caution` of its reweighting curvature. */
  update(value: number, caution: number): void {
    const { context, held } = this;
    const { at, roots, b, slopes, lengths, scale } = this.weighted;
    const { loss } = this.squares;
    const { fnscale } = context.problem;
    for (let i = 0; i < b.length; i++) {
      const r = at.residuals[i];
      if (loss) roots[i] = Math.sqrt(Math.max(loss.curvature(r), caution * loss.weight(r)) / fnscale);
      b[i] = loss ? (r * loss.weight(r)) / fnscale / roots[i] || 0 : r * roots[i];
    }
    this.subproblem.load();
    if (++this.updates > FEW_UPDATES) this.bending.relax(this.weighted);
    this.axisPromise = 0;
    let hasReleased = false;
    for (let j = 0; j < context.n; j++) {
      const size = context.size(at.x, j);
      // Scales only rise, as in the paper, unless the one that a small start set would now hold the parameter back.
      if (size > OUTGROWN * this.sizes[j]) [scale[j], this.sizes[j]] = [0, size];
      scale[j] = Math.max(scale[j], lengths[j], (LEAST_INFLUENCE * Math.sqrt(value)) / size);
      const wasHeld = held[j];
      held[j] = isBlocked(context, at.x, j, -slopes[j]);
      hasReleased ||= wasHeld && !held[j];
      if (!held[j] && lengths[j] > 0)
        this.axisPromise = Math.max(this.axisPromise, (slopes[j] / lengths[j]) ** 2);
    }
    this.releases = hasReleased ? this.releases + 1 : 0;
    const active = this.releases >= FEW_RELEASES && this.subproblem.activeSet?.();
    for (let j = 0; active && j < context.n; j++) held[j] &&= active[j] !== 0;
    this.free = this.stepFree = this.subproblem.restrict(held, this.step.fill(0));
  }

  /**
   * Turns to singular values if they are called for and affordable, and says whether it did. A doubt about the rank
   * calls for them only at the end, when the solver `isStuck`.
   */
  refine(isStuck: boolean): boolean {
    const { context, squares } = this;
    const { n } = context;
    if (this.subproblem instanceof SingularSubproblem || n > SINGULAR_IN_NEED || n * squares.m > MOST_ENTRIES)
      return false;
    if (!((isStuck && n <= SINGULAR_IN_DOUBT && this.doubt >= 1) || this.hidesDirection)) return false;
    this.subproblem = new SingularSubproblem(context, this.weighted);
    return true;
  }

  /** Whether steps leave out a direction that the data do see. */
  get hidesDirection(): boolean {
    return this.free.hidesDirection;
  }

  /** The fall that an undamped step of the free parameters promises. */
  get promise(): number {
    return this.free.promise;
  }

  /** The share of the value by which the errors of the Jacobian could falsify the promise; 1 if the rank is in doubt. */
  get doubt(): number {
    return this.free.doubt;
  }

  /** The length of a step in the trust region's norm. */
  lengthOf(step: Float64Array): number {
    return norm(step.map((move, j) => move * this.weighted.scale[j]));
  }

  /**
   * Sets `step` and its end `trial` for this radius, and returns the predicted fall. A parameter that would cross
   * a bound is pinned on it, and the others are solved for again.
   */
  propose(radius: number, trial: Float64Array): number {
    const { context, step, subproblem } = this;
    const { at, scale } = this.weighted;
    const { x } = at;
    const pinned = [...this.held];
    const scaled = zeros(context.n);
    trial.set(x);
    step.fill(0);
    this.stepFree = this.free;
    for (let pinnings = 0; ; pinnings++) {
      this.stepFree.step(radius, scaled);
      let crossed = false;
      for (let j = 0; j < context.n; j++) {
        if (pinned[j]) continue;
        const wanted = x[j] + scaled[j] / scale[j];
        trial[j] = clamp(wanted, context.lower[j], context.upper[j]);
        step[j] = trial[j] - x[j];
        if (wanted < context.lower[j] || wanted > context.upper[j]) crossed = pinned[j] = true;
      }
      if (!crossed || pinnings === subproblem.mostPinnings || context.isInterrupted())
        return subproblem.fall(step);
      this.stepFree = subproblem.restrict(pinned, step);
    }
  }

  /** Makes `step` and its end Newton's, if this `leftOut` curvature is a small correction. Returns the factor on its fall. */
  allowFor(leftOut: Curvature, trial: Float64Array): number {
    const { step } = this;
    let correction: Float64Array = zeros(step.length);
    for (let k = 0; k < 4; k++)
      correction = this.stepFor(leftOut.times(addScaled(correction, step, 1, correction)));
    if (!(this.lengthOf(correction) < this.lengthOf(step))) return 1;
    const { slopes } = this.weighted;
    const factor = 1 + dot(slopes, correction) / dot(slopes, step);
    for (const vector of [step, trial]) addScaled(vector, vector, 1, correction);
    return factor;
  }

  /** The step that best cancels these `changes` in the residuals, damped and pinned as the last step was. */
  stepAgainst(changes: Float64Array): Float64Array {
    const { at, roots } = this.weighted;
    const pulls = changes.map((change, i) => change * roots[i] * roots[i]);
    return this.stepFor(timesTransposed(zeros(at.x.length), at, pulls));
  }

  /** −(AᵀA)⁻¹·slopes, damped and pinned as the last step was. */
  stepFor(slopes: Float64Array): Float64Array {
    const { scale } = this.weighted;
    const step = zeros(scale.length);
    this.stepFree.stepFor(
      slopes.map((slope, j) => slope / scale[j]),
      step,
    );
    for (let j = 0; j < step.length; j++) step[j] /= scale[j];
    return step;
  }

  /** What the model missed in the `residuals` at the end of `step`. */
  missedIn(residuals: Float64Array, step: Float64Array): Float64Array {
    const { at } = this.weighted;
    const missed = times(zeros(residuals.length), at, step);
    for (let i = 0; i < missed.length; i++) missed[i] = residuals[i] - at.residuals[i] - missed[i];
    return missed;
  }

  /** Bends `trial` to cancel what the model missed in its `residuals`. Returns false if that is no small correction. */
  correct(trial: Float64Array, residuals: Float64Array): boolean {
    const correction = this.stepAgainst(this.missedIn(residuals, this.step));
    if (!(this.lengthOf(correction) <= MOST_CORRECTION * this.lengthOf(this.step))) return false;
    for (let j = 0; j < trial.length; j++) trial[j] += correction[j];
    return true;
  }
}
