// Nielsen (2000), "UCMINF: an algorithm for unconstrained, nonlinear optimization", report IMM-REP-2000-19:
// BFGS updates of the inverse Hessian, a soft line search, and a bound on the step that adapts like a trust radius.
// Departures: the first metric and the bound are in sizes of the parameters, so that units do not matter; the search
// is Moré and Thuente's; and a metric whose search fails is started afresh.

import { cholesky } from '@optx/core/linalg';
import {
  addScaled,
  type Context,
  copy,
  dot,
  isList,
  type Method,
  mustBe,
  NO_PROGRESS,
  nonNegative,
  type Outcome,
  oneOf,
  type Problem,
  positive,
  type Routine,
  type SearchLine,
  type Settings,
  SMALL_GRADIENT,
  SMALL_STEP,
  VALUE_SETTLED,
  wolfeSearch,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import { InverseHessian } from './inverse-hessian.js';
import { DENSE } from './nvm.js';

/** The controls of ucminf. */
export interface UcminfControl {
  /** Stop when no element of the gradient is larger. Default 0, as that test depends on the units. */
  grtol: number;
  /** Stop when ‖step‖ ≤ xtol·(xtol + ‖x‖). Default 0. */
  xtol: number;
  /** The first bound on the step, in sizes of the parameters. Default 0.5. */
  stepmax: number;
  /** The kind of differences to begin with. Default `'forward'`. */
  grad: 'forward' | 'central';
  /** The step of forward differences, as a share of each parameter. Default: chosen for each. */
  gradstep: number | undefined;
  /** The first inverse Hessian: its lower triangle, column after column. It must be positive definite. */
  invhessianLt: ArrayLike<number> | undefined;
}

const SOFT_SEARCH = { decrease: 0.05, curvature: 0.995, maxTrials: 20 };
// The search may go this many times beyond the step that it tries first.
const LONGEST_SHARE = 4;
// The factors on the bound after a shortened step, and after a bounded one that kept this share of its slope.
const NARROWING = 0.35;
const WIDENING = 3;
const STILL_STEEP = 0.7;
// A fresh metric's step is this many bounds long. Too short a one passes for convergence; the bound cuts a long one.
const OVERREACH = 100;

/** The user's first inverse Hessian, in full and in the solver's units. */
function readFirstMetric({
  control,
  layout: { size },
  mapping,
  scaled,
  fnscale,
}: Problem): Float64Array | undefined {
  const triangle = (control as Settings<UcminfControl>).invhessianLt;
  if (!triangle) return undefined;
  const n = scaled.start.length;
  const matrix = zeros(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const [row, column] = mapping ? [mapping.index[i], mapping.index[j]] : [i, j];
      const entry = triangle[column * size - (column * (column + 1)) / 2 + row];
      const unit = mapping ? mapping.scale[i] * mapping.scale[j] : 1;
      matrix[i * n + j] = matrix[j * n + i] = (entry * Math.abs(fnscale)) / unit;
    }
  }
  const length = (size * (size + 1)) / 2;
  if (triangle.length !== length || cholesky(matrix.slice(), n) < n)
    mustBe(
      'invalid-control',
      'control.invhessianLt',
      `the ${length} numbers of a positive definite triangle`,
      triangle,
    );
  return matrix;
}

/** The point, the metric and the bound on the step. It is also the line that the search follows. */
class Descent implements SearchLine {
  readonly gradient: Float64Array;
  /** The direction to search; after a search, the step taken. */
  readonly direction: Float64Array;
  /** Whether the metric has learnt nothing yet. */
  fresh = true;
  private bound = 0;
  private trialSlope = NaN;
  private readonly metric: InverseHessian;
  private readonly trial: Float64Array;
  private readonly trialGradient: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly x: Float64Array,
    public value: number,
  ) {
    this.metric = new InverseHessian(context);
    this.gradient = zeros(context.n);
    this.direction = zeros(context.n);
    this.trial = zeros(context.n);
    this.trialGradient = zeros(context.n);
  }

  /** Takes the gradient, and starts from the `given` metric or from a diagonal one. */
  *start(bound: number, given?: Float64Array): Routine {
    const { context, x, gradient, metric } = this;
    yield context.gradient(x, this.value, gradient);
    zeroNonFinite(gradient);
    const steepest = gradient.reduce(
      (most, slope, i) => Math.max(most, Math.abs(slope) * context.size(x, i)),
      0,
    );
    metric.clear();
    if (given) metric.assign(given);
    else
      for (let i = 0; i < context.n; i++)
        metric.release(i, ((OVERREACH * bound) / (steepest || 1)) * context.size(x, i) ** 2);
    this.bound = bound;
    this.fresh = true;
  }

  /** Sets the direction, and returns the slope along it. */
  chooseDirection(): number {
    this.metric.descend(this.direction, this.gradient);
    return dot(this.gradient, this.direction);
  }

  *evaluate(length: number): Routine<number> {
    const { context, trial, trialGradient, direction } = this;
    const value = yield context.value(addScaled(trial, this.x, length, direction));
    if (value < this.value) {
      yield context.gradient(trial, value, trialGradient, this.fresh ? undefined : this.metric.curvature);
      this.trialSlope = dot(trialGradient, direction);
    } else {
      // A point that is sure to be rejected is not worth a gradient, so a parabola gives its slope.
      this.trialSlope = (2 * (value - this.value)) / length - dot(this.gradient, direction);
    }
    return value;
  }

  slope(): number {
    return this.trialSlope;
  }

  /** Searches along the direction, moves, and updates the bound and the metric. Returns whether the value fell. */
  *advance(slope: number): Routine<boolean> {
    const { context, x, direction, gradient, trial, trialGradient, value } = this;
    const reach = direction.reduce((most, move, i) => Math.max(most, Math.abs(move) / context.size(x, i)), 0);
    const first = Math.min(1, this.bound / reach);
    const found = yield* wolfeSearch(
      this,
      { step: 0, value, slope },
      first,
      LONGEST_SHARE * first,
      SOFT_SEARCH,
    );
    if (!(found.value < value)) return false;

    if (found.step < first) this.bound = Math.max(NARROWING * this.bound, found.step * reach);
    else if (first < 1 && found.slope < STILL_STEEP * slope) this.bound *= WIDENING;
    addScaled(direction, trial, -1, x);
    if (this.metric.update(direction, found.step, gradient, trialGradient)) this.fresh = false;
    copy(x, trial);
    copy(gradient, trialGradient);
    this.value = found.value;
    return true;
  }
}

function* solve(
  context: Context,
  x: Float64Array,
  value: number,
  control: UcminfControl,
  firstMetric: Float64Array | undefined,
): Routine<Outcome> {
  const { grtol, xtol, stepmax } = control;
  if (control.grad === 'central') context.refineGradient();
  const descent = new Descent(context, x, value);
  const { gradient, direction } = descent;
  let valueWhenFresh = value;
  let confirming = false;
  yield* descent.start(stepmax, firstMetric);
  for (;;) {
    if (gradient.every((slope) => Math.abs(slope) <= grtol)) return SMALL_GRADIENT;
    const slope = descent.chooseDirection();
    const settled = slope <= 0 && context.negligible(-slope, descent.value, x, direction);
    if (!settled && slope < 0 && slope > -Infinity && (yield* descent.advance(slope))) {
      yield context.iteration();
      if (Math.sqrt(dot(direction, direction)) <= xtol * (xtol + Math.sqrt(dot(x, x)))) return SMALL_STEP;
      continue;
    }

    const gained = !context.negligible(valueWhenFresh - descent.value, descent.value, x, direction.fill(0));
    if (confirming && !gained) return VALUE_SETTLED;
    // A metric can overrate a curvature. When no check follows, a fresh one must agree.
    confirming = settled && context.confirms;
    const mayGainAfresh = !descent.fresh && gained;
    if (settled && !(confirming && mayGainAfresh)) return VALUE_SETTLED;
    if (!context.refineGradient() && !mayGainAfresh) return NO_PROGRESS;
    valueWhenFresh = descent.value;
    yield* descent.start(stepmax);
  }
}

export const ucminfMethod = (): Method<UcminfControl, unknown, Float64Array | undefined> => ({
  ...DENSE,
  name: 'ucminf',
  bounds: false,
  instead: { bounds: 'nvm, L-BFGS-B or nlminb', size: 'L-BFGS-B or ncg' },
  controls: {
    grtol: nonNegative(0),
    xtol: nonNegative(0),
    stepmax: positive(0.5),
    grad: oneOf('forward', ['forward', 'central']),
    gradstep: positive(undefined),
    invhessianLt: { default: undefined, expected: 'a list of numbers', accepts: isList },
  },
  controlAliases: { maxeval: 'maxfeval' },
  prepare: readFirstMetric,
  differenceStep: ({ gradstep }) => gradstep,
  solve,
});
