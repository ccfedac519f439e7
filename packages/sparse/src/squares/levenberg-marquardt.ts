// The scaled trust-region Levenberg-Marquardt method: Moré (1978), Lecture Notes in Mathematics 630, 105.
// Departures from the paper: the subproblem is solved on singular values, or for many parameters on the normal
// equations; bounds pin parameters; and a step that disappoints
// is bent by geodesic acceleration (Transtrum and Sethna, 2012, arXiv:1201.5885), with the second
// derivative taken from the step's own residuals.
import {
  type Context,
  type Curvature,
  clamp,
  clone,
  copy,
  EPSILON,
  followsSuccess,
  LARGEST_DENSE,
  NO_PROGRESS,
  notesOf,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  SMALL_STEP,
  same,
  zeros,
} from '@optx/core/toolkit';
import { blankAt, type Linearization, vanishes } from './linearization.js';
import { LinearModel } from './model.js';
import type { DenseSumOfSquares } from './sum-of-squares.js';

/** The controls of `leastSquares`, beside the shared ones. */
export interface LeastSquaresControl {
  /** The first trust region, as a multiple of the parameters' sizes. Default 1. */
  radius: number;
  /** Whether to bend steps along curved valleys, at one more call for each step that disappoints. Default `true`. */
  geodesic: boolean;
  /**
   * Whether to finish with central differences and go on to the rounding level, as standard errors need.
   * Default: `true` in `curveFit`, `false` in `leastSquares`.
   */
  polish: boolean;
}

// Shares of the predicted fall: below the first the region shrinks, and above the second it grows.
const POOR = 0.25;
const GOOD = 0.75;
// Under a loss, the least share of the reweighting curvature. It keeps the model convex.
const LEAST_CAUTION = 1e-6;
// The share of its size to which a parameter at 0 is resolved, over the machine's precision.
const TRACE = 1e-3;
// In iterations. The test costs two solves.
const RANK_TEST_EVERY = 8;

/** A point and its residuals. */
interface Point {
  x: Float64Array;
  residuals: Float64Array;
}

/** The state of the iteration, and its search for the next point. */
class Search {
  readonly here: Linearization;
  readonly model: LinearModel;
  readonly trial: Point;
  /** NaN until the model has a scale to measure it in. */
  radius = NaN;
  /** Reweighting is safe but slow, so it gives way to the loss's own curvature while steps succeed. */
  caution = 1;
  /** In a series of solves, the curvature that Gauss-Newton leaves out, as all their steps have shown it. */
  private readonly leftOut: Curvature | undefined;
  private trialValue = Infinity;
  private readonly bent: Point;

  constructor(
    private readonly context: Context,
    private readonly squares: DenseSumOfSquares,
    x: Float64Array,
    public value: number,
    private readonly geodesic: boolean,
  ) {
    this.here = blankAt(x, clone(squares.residualsAt(x)));
    this.model = new LinearModel(context, squares, this.here);
    if (context.n <= LARGEST_DENSE && !context.hint)
      this.leftOut = notesOf(context.problem, 'secant') as Curvature | undefined;
    this.trial = { x: zeros(context.n), residuals: zeros(squares.m) };
    this.bent = { x: zeros(context.n), residuals: zeros(squares.m) };
  }

  /** Takes the Jacobian, and learns from how it has changed since the last point. */
  *linearize(): Routine {
    const { context, squares, here, leftOut, model } = this;
    const before = leftOut && here.values.length ? zeros(context.n) : undefined;
    if (before) squares.slopes(here, before);
    yield* squares.linearize(context, here);
    if (!before || context.negligible(model.promise, this.value)) return;
    const after = zeros(context.n);
    squares.slopes(here, after);
    leftOut?.learn(
      model.step,
      after.map((slope, j) => (slope - before[j]) / 2),
    );
  }

  /** Whether the undamped step is too short, and its fall too small, to matter. */
  promisesLittle(polish: boolean): boolean {
    const { context, here, model, value } = this;
    const isLittle = (fall: number): boolean =>
      polish ? fall <= EPSILON * value : context.negligible(fall, value, here.x, model.step.fill(0));
    // Each test costs more than the one before: nothing, a factorisation, and several within a box.
    if (!isLittle(model.axisPromise) || !isLittle(model.promise)) return false;
    if (polish) return true;
    model.propose(Infinity, this.trial.x);
    return context.negligible(model.promise, value, here.x, model.step);
  }

  /** Shrinks the region until a step lowers the value, and moves there. False if the steps became too small first. */
  *advance(): Routine<boolean> {
    const { context, here, model, trial, value } = this;
    for (let isFirst = true; this.radius > 0; isFirst = false) {
      let predicted = model.propose(this.radius, trial.x);
      if (isFirst && this.leftOut) predicted *= model.allowFor(this.leftOut, trial.x);
      const length = Math.min(model.lengthOf(model.step), this.radius);
      if (same(trial.x, here.x) || (!isFirst && predicted > 0 && predicted <= context.noise(value))) break;
      const ratio = predicted > 0 ? yield* this.tryStep(predicted) : -Infinity;
      if (ratio < POOR) this.radius = length * (ratio > -1 ? 0.5 : 0.25);
      else if (ratio > GOOD) this.radius = Math.max(this.radius, 2 * length);
      this.caution = clamp(ratio > GOOD ? this.caution / 4 : this.caution * 4, LEAST_CAUTION, 1);
      if (ratio > 0) {
        copyPoint(here, trial);
        this.value = this.trialValue;
        return true;
      }
    }
    return false;
  }

  /** Values the trial point, and a bent one if it disappoints. Returns the share of `predicted` that came true. */
  private *tryStep(predicted: number): Routine<number> {
    const { squares, model, trial, bent, value } = this;
    this.trialValue = yield squares.evaluate(trial.x, trial.residuals);
    const disappoints = value - this.trialValue < GOOD * predicted && this.trialValue < Infinity;
    if (this.geodesic && disappoints && model.correct(copy(bent.x, trial.x), trial.residuals)) {
      const bentValue = yield squares.evaluate(bent.x, bent.residuals);
      if (bentValue < this.trialValue) {
        copyPoint(trial, bent);
        this.trialValue = bentValue;
      }
    }
    return (value - this.trialValue) / predicted;
  }
}

function copyPoint(to: Point, from: Point): void {
  copy(to.x, from.x);
  copy(to.residuals, from.residuals);
}

/** Whether the residuals are down to the rounding of the parameters. One that has gone to 0 keeps a trace of its size. */
function isRounding(context: Context, at: Linearization): boolean {
  const sizes = at.x.map((element, j) => Math.max(Math.abs(element), TRACE * context.size(at.x, j)));
  return vanishes(at, EPSILON, sizes);
}

/** Minimises from `x`, which is the context's best point. `isDone` sees each Jacobian, and may end the descent. */
export function* levenbergMarquardt(
  context: Context,
  x: Float64Array,
  startValue: number,
  control: LeastSquaresControl,
  squares: DenseSumOfSquares,
  isDone: (at: Linearization) => boolean = (at) => isRounding(context, at),
): Routine<Outcome> {
  const search = new Search(context, squares, x, startValue, control.geodesic);
  const { here, model, trial } = search;
  while (search.value > 0) {
    const { value } = search;
    yield* search.linearize();
    if (isDone(here)) break;
    model.update(value, search.caution);
    if (context.iterations % RANK_TEST_EVERY === 0 && model.refine(false))
      model.update(value, search.caution);
    search.radius ||= control.radius * model.lengthOf(x.map((_, j) => context.size(x, j)));
    if (search.promisesLittle(control.polish)) {
      // The check of a sequel allows so much, and needs no better Jacobian.
      const allowed = (followsSuccess(context.problem) ? 5 : 1) * context.tolerance;
      const isDoubtful = control.polish || (model.doubt > allowed && !context.isAllButZero(value));
      if (isDoubtful && (context.refineGradient() || model.refine(true))) continue;
      // The last step costs one call, and often doubles the digits.
      if (model.propose(search.radius, trial.x) > 0) yield context.value(trial.x);
      return SMALL_GRADIENT;
    }
    if (yield* search.advance()) yield context.iteration();
    else if (context.refineGradient() || model.refine(true)) search.radius = NaN;
    else {
      // Where the Jacobian is singular the promise never vanishes, but the slopes do, as far as rounding shows.
      const isLevel = model.axisPromise <= context.tolerance * value || context.isAllButZero(value);
      return isLevel ? SMALL_STEP : NO_PROGRESS;
    }
  }
  return { status: 'converged', reason: 'zero-residual' };
}
