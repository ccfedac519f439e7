// The trust-region iteration and stopping tests of PORT: Gay (1990), "Usage summary for selected optimization
// routines", Computing Science Technical Report 153, AT&T Bell Laboratories.
// Departures: a fall is judged by core's test, which does not depend on the units or on a constant in f; and a
// secant model that fails is started afresh before false convergence is declared.
import { type Context, clamp, copy, dot, NO_PROGRESS, type Outcome, type Routine } from '@optx/core/toolkit';
import { BoxStep } from './box-step.js';
import { type Model, scaledLength } from './model.js';
import { NewtonModel } from './newton-model.js';
import { CODE } from './report.js';
import { SecantModel } from './secant-model.js';
import type { PortState } from './state.js';

// Shares of the predicted fall: enough to accept a step, to keep the radius, and to widen it.
const ACCEPTABLE = 1e-4;
const FAIR = 0.1;
const GOOD = 0.75;
// A model whose step fell by more than this many times its prediction is no ground for stopping.
const CREDIBLE = 2;
// The fall that remains can be several times what a model predicts, above all near a singular minimum.
const MARGIN = 10;
// In sizes of the parameters, when no scale is given. Longer steps tend to land on plateaus.
const FIRST_RADIUS = 0.5;
// R's x.tol, which by default only tells code 3 from codes 4 and 5.
const SMALL_STEP = 1.5e-8;

/** PORT's relative size of a step: max dᵢ|sᵢ| / max dᵢ(|xᵢ| + |xᵢ + sᵢ|). */
function relativeSize(scale: Float64Array, x: Float64Array, step: Float64Array): number {
  let move = 0;
  let size = 0;
  for (let i = 0; i < x.length; i++) {
    move = Math.max(move, scale[i] * Math.abs(step[i]));
    size = Math.max(size, scale[i] * (Math.abs(x[i]) + Math.abs(x[i] + step[i])));
  }
  return move && move / size;
}

/** The radius after a step of this length and slope, which achieved `fall`. */
function nextRadius(radius: number, length: number, slope: number, fall: number, predicted: number): number {
  // The share of the step at which the parabola through what is known has its minimum.
  const best = slope / (2 * (slope + fall));
  if (!(fall >= FAIR * predicted)) return length * clamp(best || 0, 0.1, 0.5);
  if (fall >= -GOOD * slope) return Math.max(radius, length * (best > 0 ? clamp(best, 2, 4) : 4));
  return fall >= GOOD * predicted ? Math.max(radius, 2 * length) : radius;
}

/** The state of the iteration. Its steps return the code of a test that fires, if one does. */
class Search {
  readonly model: Model;
  readonly proposal: BoxStep;
  /** Whether the last trial was rejected. */
  rejected = false;
  private radius = NaN;
  /** Whether the last accepted step fell by no more than the model could explain. */
  private credible = true;
  /** Whether the proposed step promises too little for its value to judge the model by. */
  private slight = false;

  constructor(
    private readonly context: Context,
    private readonly state: PortState,
    private readonly x: Float64Array,
    public value: number,
  ) {
    this.model = context.problem.options.hess
      ? new NewtonModel(context, state)
      : new SecantModel(context, state);
    this.proposal = new BoxStep(context, this.model);
  }

  /** Starts the model afresh from its new derivatives. */
  begin(): void {
    const { state } = this;
    this.radius = state.control.stepMin ?? (state.scale ? 1 : FIRST_RADIUS);
    this.credible = true;
    this.rejected = false;
    this.model.reset(this.x, this.radius);
  }

  /** Chooses the trial point. */
  propose(): number | undefined {
    const { context, state, x, proposal, rejected } = this;
    const { absTol, stepMax } = state.control;
    if (Math.abs(this.value) < absTol) return CODE.absolute;
    proposal.choose(x, this.radius);
    if (!proposal.interior && !rejected && this.promisesTooLittle()) {
      this.radius = Math.max(this.radius, stepMax);
      proposal.choose(x, stepMax);
      if (!proposal.interior && this.promisesTooLittle()) return CODE.singular;
    }
    this.slight = context.negligible(MARGIN * proposal.predicted, this.value, x, proposal.step);
    if (!this.slight) return undefined;
    if (rejected) return CODE.false;
    return proposal.interior && this.credible && !proposal.reachesBound ? this.settledCode() : undefined;
  }

  /** Accepts or rejects the trial point, and adapts the radius. */
  assess(trialValue: number): number | undefined {
    const { context, state, x, value, model } = this;
    const { step, trial, predicted, interior, reachesBound } = this.proposal;
    const { xTol, xfTol } = state.control;
    const fall = value - trialValue;
    // A bound that is a mere rounding away is reached even though the value cannot show a fall.
    const snaps = this.slight && reachesBound && context.negligible(-fall, value);
    this.rejected = !snaps && !(fall > 0 && fall >= ACCEPTABLE * predicted);
    if (this.rejected && interior && context.negligible(predicted, value, x, step)) return this.settledCode();
    if (!snaps) {
      const length = scaledLength(model.scale, step);
      this.radius = nextRadius(this.radius, length, dot(model.gradient, step), fall, predicted);
      const poor = !(fall > FAIR * predicted);
      if (!(this.radius > 0) || (poor && relativeSize(model.scale, x, step) <= xfTol)) return CODE.false;
    }
    if (this.rejected) return undefined;

    this.credible = fall <= CREDIBLE * predicted;
    const barelyMoved = xTol && interior && this.credible && relativeSize(model.scale, x, step) <= xTol;
    copy(x, trial);
    this.value = trialValue;
    return barelyMoved ? CODE.x : undefined;
  }

  /** Whether the proposed step promises no more than `singTol` allows. */
  private promisesTooLittle(): boolean {
    const { context, state, value } = this;
    const { predicted, reachesBound } = this.proposal;
    return (
      !reachesBound &&
      predicted <= Math.max(context.noise(value), context.resolution(value, 0, state.control.singTol))
    );
  }

  /** Which of PORT's tests hold for a Newton step whose fall does not matter. */
  private settledCode(): number {
    const { context, state, proposal } = this;
    if (proposal.predicted > context.tolerance * Math.abs(this.value) || this.value === 0) return CODE.x;
    const size = relativeSize(this.model.scale, this.x, proposal.step);
    return size <= (state.control.xTol ?? SMALL_STEP) ? CODE.both : CODE.relative;
  }
}

function outcomeOf(code: number): Outcome {
  // The user has said that this value is good enough, so there is nothing to check.
  if (code === CODE.absolute) return { status: 'converged', reason: 'target', checked: true };
  if (code === CODE.singular || code === CODE.false) return NO_PROGRESS;
  return { status: 'converged', reason: code === CODE.x ? 'step-small' : 'value-settled' };
}

/** Minimises from `x`. */
export function* trustRegion(
  context: Context,
  x: Float64Array,
  value: number,
  _: unknown,
  state: PortState,
): Routine<Outcome> {
  const search = new Search(context, state, x, value);
  const { model, proposal } = search;
  for (let confirming = false; ; ) {
    const before = search.value;
    yield model.differentiate(x, before, true);
    search.begin();
    let code = search.propose();
    while (!code) {
      code = search.assess(yield context.value(proposal.trial));
      if (!search.rejected) yield context.iteration();
      if (!search.rejected && !code) {
        yield model.differentiate(x, search.value, false);
        model.update(x, proposal.step);
      }
      code ??= search.propose();
    }

    const gained = !context.negligible(before - search.value, search.value, x, proposal.step.fill(0));
    if (confirming && !gained) return outcomeOf(state.code);
    state.code = code;
    // A secant model can overrate a curvature. When no check follows, a fresh model must agree.
    confirming = code <= CODE.both && context.confirms && !state.control.xTol;
    if (code === CODE.false && context.refineGradient()) continue;
    if (!(model.remembers && gained && (confirming || code === CODE.false))) return outcomeOf(code);
  }
}
