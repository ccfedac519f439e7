// The oracle of a function that gives residuals. Core's drivers and check see their sum of squares, or of losses.

import { dot, norm } from '@optx/core/linalg';
import {
  type Callback,
  type Context,
  clone,
  EPSILON,
  isList,
  mustBe,
  type Oracle,
  type Problem,
  type Recorder,
  type Request,
  type Routine,
  readNumbers,
  refreshNoise,
  same,
  zeros,
} from '@optx/core/toolkit';
import { fillGaussNewton, isGaussNewtonSound } from './gauss-newton.js';
import { Jacobians, type SparseSource } from './jacobians.js';
import { blankAt, columnOf, type Linearization, timesTransposed } from './linearization.js';
import { type Loss, readLoss } from './loss.js';
import { NormalMatrices, type SparseNormalMaker } from './normal-matrix.js';

// As a share of each parameter: a differenced Jacobian from so near stands in for a new one.
const NEARBY = 1e-6;

function refuseOptionsOfAnObjective({ options, fnscale }: Problem): void {
  for (const key of ['gr', 'hess']) {
    if (options[key])
      mustBe('unsupported', key, 'left out of a least-squares fit, which takes jacobian', options[key]);
  }
  if (fnscale < 0) mustBe('invalid-control', 'control.maximize', 'false for a sum of squares', true);
}

/** The sum of the squared residuals, or of their losses. Its Jacobians are dense, unless it is handed the sparse code. */
export class DenseSumOfSquares implements Oracle {
  readonly exactGradient: boolean;
  /** The loss, if it is not the square. */
  readonly loss: Loss | undefined;
  /** Keeps the analysis and the memory of the normal equations for the whole solve. */
  readonly normalMatrices: NormalMatrices;
  /** The length of the residuals at the start. */
  firstLength = NaN;
  /** The last linearisation made outside a batch. */
  latest: Linearization | undefined = undefined;
  private isFirst = true;
  /** Room for residuals that nobody wants. Its length is their number. */
  protected spare: Float64Array = zeros(0);
  /** Stands for "nobody wants the residuals". */
  private readonly nowhere = zeros(0);
  private readonly jacobians: Jacobians;
  private readonly residuals: Callback;

  constructor(
    private readonly problem: Problem,
    private readonly recorder: Recorder,
    /** What errors call the user's function. */
    private readonly what = 'residuals(x)',
    sparse?: { jacobians: SparseSource; makeNormal: SparseNormalMaker },
  ) {
    refuseOptionsOfAnObjective(problem);
    this.jacobians = new Jacobians(problem, recorder, this, sparse?.jacobians);
    this.normalMatrices = new NormalMatrices(sparse?.makeNormal);
    this.loss = readLoss(problem.options as Record<string, unknown>);
    this.exactGradient = this.jacobians.areGiven;
    this.residuals = {
      user: problem.fn,
      counter: 'fn',
      read: (returned, x, out) => this.read(returned, x, out),
    };
  }

  /** The number of residuals. */
  get m(): number {
    return this.spare.length;
  }

  /** The residuals at the best point. They are empty until the first call. */
  get bestResiduals(): Float64Array {
    return this.recorder.best.vector ?? this.nowhere;
  }

  /** The residuals where a search begins: at the best point, or at the start, whose probes may have bettered it. */
  residualsAt(x: Float64Array): Float64Array {
    return this.latest && same(x, this.latest.x) ? this.latest.residuals : this.bestResiduals;
  }

  /** For a subclass whose residuals are the user's times weights: does the same to the rows of the user's Jacobian. */
  weigh?(at: Linearization): void;

  /** Asks for the residuals at `x`. The reply is the value. */
  evaluate(x: Float64Array, out: Float64Array, difference = false): Request {
    return this.recorder.call(this.residuals, x, out, difference);
  }

  value(_: Context, x: Float64Array, difference: boolean): Request {
    return this.evaluate(x, this.nowhere, difference);
  }

  gradient(context: Context, x: Float64Array, _value: number, out: Float64Array): Request {
    return this.gradientAt(context, clone(x), out);
  }

  /** Gives the check the Gauss-Newton curvature, which costs no calls, unless the residuals bend too much for it. */
  *hessian(
    context: Context,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    hessian: Float64Array,
  ): Routine<boolean> {
    const here = yield* this.linearizeNear(context, x);
    this.slopes(here, gradient);
    fillGaussNewton(context, this.loss, here, hessian);
    return yield* isGaussNewtonSound(context, x, value, gradient, hessian);
  }

  /** Fills `out` with the gradient of the value: 2Jᵀr for plain squares. */
  slopes(at: Linearization, out: Float64Array): void {
    const { loss, problem } = this;
    timesTransposed(out, at, loss ? at.residuals.map((r) => r * loss.weight(r)) : at.residuals);
    for (let j = 0; j < out.length; j++) out[j] = (2 * out[j]) / problem.fnscale;
  }

  /** Fills in the Jacobian at `at.x`, whose residuals are known. */
  *linearize(context: Context, at: Linearization): Routine {
    const { x, residuals } = at;
    // Members of a batch must leave no trace for one another.
    const remembers = !context.batchNumber;
    if (remembers && this.takeFirst(context, at)) return;
    if (!this.exactGradient && context.differences.central)
      yield* refreshNoise(context, x, this.cost(residuals) / this.problem.fnscale);
    const noise = this.residualNoise(context, at);
    // A limit may cut the work short, and the latest may share these columns.
    if (remembers) this.latest = undefined;
    yield* this.jacobians.fill(context, at, noise);
    for (let j = 0; j < context.n; j++) at.lengths[j] = norm(columnOf(at, j));
    if (remembers) this.latest = { ...at, x: clone(x), residuals: clone(residuals) };
  }

  /** The linearisation at `x`, from what is in hand if that will do. Its columns may be those of the latest. */
  *linearizeNear(context: Context, point: Float64Array): Routine<Linearization> {
    const alone = !context.batchNumber;
    const latest = alone ? this.latest : undefined;
    if (latest && same(point, latest.x)) return latest;
    const [x, residuals] = [point, this.bestResiduals].map(clone);
    const value = alone && same(x, context.best.x) ? context.best.value : yield this.evaluate(x, residuals);
    if (latest && !this.exactGradient && this.isNear(context, latest, x, value))
      return { ...latest, x, residuals };
    const at = blankAt(x, residuals);
    if (value < Infinity) yield* this.linearize(context, at);
    else this.jacobians.fillUndefined(at);
    return at;
  }

  /** The linearisation at a point on the side, which leaves the latest in hand. */
  *linearizeAt(context: Context, x: Float64Array): Routine<Linearization> {
    const { latest } = this;
    const at = blankAt(x, zeros(this.m));
    if ((yield this.evaluate(x, at.residuals, true)) < Infinity) yield* this.linearize(context, at);
    else this.jacobians.fillUndefined(at);
    this.latest = latest;
    return at;
  }

  /** Fills in the Jacobian by which the sizes were judged, if they stood and the solver begins at its point. */
  private takeFirst(context: Context, at: Linearization): boolean {
    const { latest, isFirst } = this;
    if (!latest) return false;
    this.isFirst = false;
    if (!isFirst || context.differences.lengths || !same(at.x, latest.x)) return false;
    const { structure, values, lengths, errors } = latest;
    Object.assign(at, { structure, values, lengths, errors });
    return true;
  }

  private isNear(context: Context, old: Linearization, x: Float64Array, value: number): boolean {
    const change = Math.abs(this.cost(old.residuals) / this.problem.fnscale - value);
    return (
      change <= 100 * context.tolerance * value + context.resolution(value, Infinity) &&
      value < Infinity &&
      x.every((element, j) => Math.abs(element - old.x[j]) <= NEARBY * context.size(x, j))
    );
  }

  private *gradientAt(context: Context, x: Float64Array, out: Float64Array): Routine {
    this.slopes(yield* this.linearizeNear(context, x), out);
  }

  /** The length of the error in the residuals. Their rounding follows the terms that they sum, not their own size. */
  private residualNoise(context: Context, { x, residuals }: Linearization): number {
    const { latest, problem } = this;
    const length = norm(residuals);
    let terms = length;
    for (let j = 0; latest && j < context.n; j++) terms = Math.max(terms, Math.abs(x[j]) * latest.lengths[j]);
    const value = this.cost(residuals) / problem.fnscale;
    // Independent errors of length e in the residuals move the sum of squares by about 2e‖r‖/√m.
    const excess = (context.noise(value) - EPSILON * value) * problem.fnscale;
    return Math.max(EPSILON * terms, (excess * Math.sqrt(this.m)) / (2 * length) || 0);
  }

  /** The sum of the squares of these residuals, or of their losses. */
  cost(residuals: Float64Array): number {
    const { loss } = this;
    if (!loss) return dot(residuals, residuals);
    let sum = 0;
    for (let i = 0; i < residuals.length; i++) sum += loss.cost(residuals[i]);
    return sum;
  }

  private read(returned: unknown, x: Float64Array, out: Float64Array): number {
    const isFirst = this.m === 0;
    if (isFirst) {
      if (!isList(returned) || returned.length === 0)
        mustBe('invalid-return', this.what, 'a non-empty array', returned);
      this.spare = zeros(returned.length);
    }
    const residuals = out === this.nowhere ? this.spare : out;
    readNumbers(returned, residuals, 0, this.m, 'invalid-return', this.what);
    if (isFirst) this.firstLength = norm(residuals);
    return this.recorder.record(x, this.cost(residuals), 0, residuals);
  }
}
