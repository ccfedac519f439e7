// A scaled trust-region Newton method: Moré (1983), "Recent developments in algorithms and software for trust
// region methods", on the absolute values of the Hessian's eigenvalues: Greenstadt (1967), Math. Comp. 21, 360.
// The scale is that of Dennis, Gay and Welsch (1981), ACM TOMS 7, 348. A step that climbs the wall of a bent
// valley gets a second-order correction, after Fletcher (1982), before it is judged.
import {
  addScaled,
  type Context,
  copy,
  isBlocked,
  longestStep,
  type Method,
  NO_PROGRESS,
  type Outcome,
  oneOf,
  type Routine,
  takeStep,
  VALUE_SETTLED,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import { EigenModel } from './eigen-model.js';

/** The controls of trustNewton. */
export interface TrustNewtonControl {
  /** What shapes the region: the Hessian's diagonal (the default), or the sizes of the parameters. */
  scaling: 'curvature' | 'size';
}

// Shares of the predicted fall: enough to accept a step, to keep the radius, and to widen it.
const ACCEPTABLE = 1e-4;
const FAIR = 0.25;
const GOOD = 0.75;
// A scale that fell at once with its curvature would let a parameter run out onto a plateau.
const SCALE_MEMORY = 0.6;
// In sizes of the parameters.
const FIRST_RADIUS = 0.5;
const LONGEST_MOVE = 4;
const WIDENING = 3;
// On a quartic, Newton's step goes a third of the way and achieves 1.2 times its predicted fall.
const STEEPER = 1.17;
const LENGTHENING = 2.5;
const MOST_CORRECTIONS = 3;
// A correction is worth a call if it promises this share of the step's own predicted fall.
const WORTH_CORRECTING = 0.1;

class Region {
  readonly gradient: Float64Array;
  readonly step: Float64Array;
  readonly trial: Float64Array;
  radius = NaN;
  /** The shift of the eigenvalues for the current step; 0 for a full Newton step. */
  shift = 0;
  private readonly hessian: Float64Array;
  private readonly scale: Float64Array;
  /** Whether the last step gained from a correction, so that the next is likely to. */
  private inValley = false;
  private free: number[] = [];
  private model!: EigenModel;

  constructor(
    private readonly context: Context,
    readonly x: Float64Array,
    public value: number,
  ) {
    const { n } = context;
    this.gradient = zeros(n);
    this.hessian = zeros(n * n);
    this.scale = zeros(n);
    this.step = zeros(n);
    this.trial = zeros(n);
  }

  /** Builds the model at the current point. */
  *build({ scaling }: TrustNewtonControl): Routine {
    const { context, x, gradient, hessian, scale } = this;
    const { n } = context;
    yield context.derivatives(x, this.value, gradient, hessian);
    zeroNonFinite(gradient);
    zeroNonFinite(hessian);
    this.free = [];
    for (let i = 0; i < n; i++) {
      const size = context.size(x, i);
      // A parameter with no curvature is scaled by the one that would cancel its slope within its size.
      const curvature = Math.max(
        Math.abs(hessian[i * n + i]),
        Math.abs(gradient[i]) / size,
        context.noise(this.value) / size ** 2,
      );
      if (scaling === 'size') scale[i] = 1 / Math.max(Math.abs(x[i]), 0.1 * size);
      else scale[i] = Math.max(Math.sqrt(curvature), SCALE_MEMORY * scale[i]) || 1 / size;
      if (!isBlocked(context, x, i, -gradient[i])) this.free.push(i);
    }
    this.model = new EigenModel(hessian, scale, this.free);
    if (!Number.isNaN(this.radius)) return;
    const cauchyLength = Math.hypot(...this.free.map((i) => gradient[i] / scale[i]));
    this.radius =
      scaling === 'size' ? FIRST_RADIUS : Math.max(cauchyLength, 1e-3 * Math.sqrt(Math.abs(this.value))) || 1;
  }

  /** Sets the trial point within the region and the box, and returns the fall that the model predicts. */
  chooseStep(): number {
    const { context, x, gradient, step, trial } = this;
    for (;;) {
      this.shift = this.model.shiftFor(gradient, this.radius);
      this.model.solve(step, gradient, this.shift);
      const stillFree = this.free.filter((i) => !isBlocked(context, x, i, step[i]));
      if (stillFree.length < this.free.length) {
        this.free = stillFree;
        this.model = new EigenModel(this.hessian, this.scale, stillFree);
      } else if (
        step.some((move, i) => Math.abs(move) > LONGEST_MOVE * context.size(x, i)) &&
        this.radius > 0
      ) {
        this.radius = Math.min(this.radius, this.model.length(step)) / 2;
      } else break;
    }
    // Where a bound is in the way, the step either slides along it or stops at it.
    const fallAt = (length: number): number => {
      takeStep(context, trial, x, length, step);
      return this.model.fall(gradient, addScaled(zeros(context.n), trial, -1, x));
    };
    const room = longestStep(context, x, step);
    const fall = fallAt(room < 1 && fallAt(room) > fallAt(1) ? room : 1);
    addScaled(step, trial, -1, x);
    return fall;
  }

  /** If need be, steps from the trial point across the valley to its floor with the same model, and returns the value there. */
  *correct(trialValue: number, predicted: number): Routine<number> {
    const { context, trial, model } = this;
    const gradient = zeros(context.n);
    const correction = zeros(context.n);
    let value = trialValue;
    const suspect = this.inValley || value > this.value - FAIR * predicted;
    if (!suspect || value === Infinity || context.n === 1) return value;
    for (let corrections = 0; corrections < MOST_CORRECTIONS; corrections++) {
      yield context.gradient(trial, value, gradient);
      const promised = model.solveAcross(correction, gradient, this.shift, this.step);
      if (
        !(promised > WORTH_CORRECTING * predicted && value - 2 * promised < this.value) ||
        model.length(correction) > model.length(this.step)
      )
        break;
      const corrected = yield context.value(addScaled(correction, trial, 1, correction));
      if (!(corrected < value)) break;
      value = corrected;
      copy(trial, correction);
    }
    this.inValley = value < trialValue;
    return value;
  }

  /** Lengthens a full step that did better than predicted, as one does on a wall steeper than a parabola. */
  *lengthen(trialValue: number, share: number): Routine<number> {
    if (this.shift > 0 || this.inValley || share < STEEPER) return trialValue;
    const longer = zeros(this.context.n);
    takeStep(this.context, longer, this.x, LENGTHENING, this.step);
    const value = yield this.context.value(longer);
    if (value < trialValue) copy(this.trial, longer);
    return Math.min(value, trialValue);
  }

  /** Whether the step takes a parameter onto a bound. */
  reachesBound(): boolean {
    return this.step.some((move, i) => isBlocked(this.context, this.trial, i, move));
  }

  /** Adapts the radius to the share of its predicted fall that the step achieved. */
  resize(share: number): void {
    const length = this.model.length(this.step);
    if (!(share >= FAIR)) this.radius = length * (share > 0 ? 0.5 : 0.25);
    else if (share >= GOOD) this.radius = Math.max(this.radius, WIDENING * length);
  }
}

function* solve(
  context: Context,
  x: Float64Array,
  value: number,
  control: TrustNewtonControl,
): Routine<Outcome> {
  const region = new Region(context, x, value);
  yield* region.build(control);
  for (let rejected = false; ; ) {
    const predicted = region.chooseStep();
    const tooSmallToJudge = context.negligible(2 * predicted, region.value, x, region.step);
    // A bound that is a mere rounding away is reached all the same, as it may block a longer step.
    if (!(predicted > 0) || (tooSmallToJudge && (rejected || !region.reachesBound()))) {
      return rejected ? NO_PROGRESS : VALUE_SETTLED;
    }
    const trialValue = yield* region.correct(yield context.value(region.trial), predicted);
    const share = (region.value - trialValue) / predicted;
    if (!tooSmallToJudge) region.resize(share);
    rejected = tooSmallToJudge
      ? !context.negligible(trialValue - region.value, region.value)
      : share < ACCEPTABLE;
    if (rejected) continue;

    region.value = yield* region.lengthen(trialValue, share);
    copy(x, region.trial);
    yield context.iteration();
    yield* region.build(control);
  }
}

export const trustNewtonMethod: Method<TrustNewtonControl> = {
  name: 'trustNewton',
  family: 'Newton',
  uses: 'hessian',
  bounds: true,
  maxSize: 300,
  instead: { size: 'nlminb, L-BFGS-B or Rtnmin' },
  controls: { scaling: /* @__PURE__ */ oneOf('curvature', ['curvature', 'size']) },
  solve,
};
