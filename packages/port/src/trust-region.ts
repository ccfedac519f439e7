// The trust-region iteration and stopping tests of PORT: Gay (1990), "Usage summary for selected optimization
// routines", Computing Science Technical Report 153, AT&T Bell Laboratories.
// Departures: a fall is judged by core's test, which does not depend on the units or on a constant in f; and a
// secant model that fails is started afresh before false convergence is declared.
import { clamp, copy, dot, type Outcome, type Routine, zeros } from '@optx/core/kit';
import { BoxStep } from './box-step.js';
import { type Model, scaledLength } from './model.js';
import { NewtonModel } from './newton-model.js';
import type { PortTask } from './port-task.js';
import { CODE } from './report.js';
import { SecantModel } from './secant-model.js';

// Shares of the predicted fall: enough to accept a step, to keep the radius, and to widen it.
const ACCEPTABLE = 1e-4;
const FAIR = 0.1;
const GOOD = 0.75;
// A model whose step fell by more than this many times its prediction is no ground for stopping.
const CREDIBLE = 2;
// The fall that remains can be several times what a model predicts, above all near a singular minimum.
const MARGIN = 10;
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

/** The state of the iteration. */
class Search {
  private readonly model: Model;
  private readonly proposal: BoxStep;

  constructor(
    private readonly task: PortTask,
    private readonly x: Float64Array,
    public value: number,
  ) {
    this.model = task.problem.options.hess ? new NewtonModel(task) : new SecantModel(task);
    this.proposal = new BoxStep(task, this.model);
  }

  /** Whether a fresh model would differ from this one. */
  get canForget(): boolean {
    return this.model.remembers;
  }

  /** Iterates from a fresh model until a test fires, and returns its code. */
  *descend(): Routine<number> {
    const { task, x, model, proposal } = this;
    const { step, trial } = proposal;
    const { absTol, xTol, xfTol, stepMax } = task.control;
    if (Math.abs(this.value) < absTol) return CODE.absolute;
    let radius = yield* model.start(x, this.value);
    let credible = true;
    let rejected = false;
    for (;;) {
      proposal.choose(x, radius);
      if (!proposal.interior && !rejected && this.promisesTooLittle()) {
        radius = Math.max(radius, stepMax);
        proposal.choose(x, stepMax);
        if (!proposal.interior && this.promisesTooLittle()) return CODE.singular;
      }
      const { predicted, interior } = proposal;
      const tooSmallToJudge = task.negligible(MARGIN * predicted, this.value, x, step);
      if (tooSmallToJudge && rejected) return CODE.false;
      if (tooSmallToJudge && interior && credible && !proposal.reachesBound) return this.settledCode();

      const trialValue = yield task.value(trial);
      const fall = this.value - trialValue;
      const size = relativeSize(model.scale, x, step);
      // A bound that is a mere rounding away is reached even though the value cannot show a fall.
      const snaps = tooSmallToJudge && proposal.reachesBound && task.negligible(-fall, this.value);
      rejected = !snaps && !(fall > 0 && fall >= ACCEPTABLE * predicted);
      if (rejected && tooSmallToJudge && interior) return this.settledCode();
      if (!snaps) {
        if (size <= xfTol && !(fall > FAIR * predicted)) return CODE.false;
        radius = nextRadius(
          radius,
          scaledLength(model.scale, step),
          dot(model.gradient, step),
          fall,
          predicted,
        );
      }
      if (!(radius > 0)) return CODE.false;
      if (rejected) continue;

      credible = fall <= CREDIBLE * predicted;
      copy(x, trial);
      this.value = trialValue;
      yield task.iteration();
      if (Math.abs(trialValue) < absTol) return CODE.absolute;
      if (xTol && interior && credible && size <= xTol) return CODE.x;
      yield* model.advance(x, trialValue, step);
    }
  }

  /** Whether the proposed step promises no more than `singTol` allows. */
  private promisesTooLittle(): boolean {
    const { task, value } = this;
    const { predicted, reachesBound } = this.proposal;
    return (
      !reachesBound &&
      predicted <= Math.max(task.noise(value), task.resolution(value, 0, task.control.singTol))
    );
  }

  /** Which of PORT's tests hold for a Newton step whose fall does not matter. */
  private settledCode(): number {
    const { task, proposal } = this;
    if (proposal.predicted > task.tolerance * Math.abs(this.value) || this.value === 0) return CODE.x;
    const size = relativeSize(this.model.scale, this.x, proposal.step);
    return size <= (task.control.xTol ?? SMALL_STEP) ? CODE.both : CODE.relative;
  }
}

function outcomeOf(code: number): Outcome {
  // The user has said that this value is good enough, so there is nothing to check.
  if (code === CODE.absolute) return { status: 'converged', reason: 'target', checked: true };
  if (code === CODE.singular || code === CODE.false) return { status: 'stalled', reason: 'no-progress' };
  return { status: 'converged', reason: code === CODE.x ? 'step-small' : 'value-settled' };
}

/** Minimises from `x`. */
export function* trustRegion(task: PortTask, x: Float64Array, value: number): Routine<Outcome> {
  const search = new Search(task, x, value);
  let confirming = false;
  for (;;) {
    const before = search.value;
    const code = yield* search.descend();
    const gained = !task.negligible(before - search.value, search.value, x, zeros(task.n));
    if (confirming && !gained) return outcomeOf(task.code);
    task.code = code;
    if (code === CODE.false && task.refineGradient()) continue;
    // A secant model can overrate a curvature. When no check follows, a fresh model must agree.
    confirming = code <= CODE.both && task.control.check === 'none' && !task.control.xTol;
    if (!(search.canForget && gained && (confirming || code === CODE.false))) return outcomeOf(code);
  }
}
