// The variable metric method of Fletcher (1970), Comput. J. 13, 317, as in Nash (1979), Compact Numerical
// Methods for Computers, Algorithm 21: BFGS updates of the inverse Hessian, a backtracking search, and an
// end only when a fresh metric gains nothing either.
// Departures: a fresh metric is scaled by the parameters' sizes, where Nash takes the identity, so that units
// do not matter; a step along which the value falls almost linearly is lengthened; and an update that fails
// for want of curvature is skipped, which keeps what the metric has learnt.
import {
  addScaled,
  type Context,
  clamp,
  copy,
  isBlocked,
  longestStep,
  NO_PROGRESS,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  takeStep,
  VALUE_SETTLED,
  zeros,
} from '@optx/core/toolkit';
import { InverseHessian } from './inverse-hessian.js';

// In sizes of the parameters. Much longer steps tend to land on plateaus.
const FIRST_STEP = 0.5;
const LONGEST_STEP = 4;
// With this share of the fall that the slope promises, a parabola has its minimum 2 steps away or more.
const ALMOST_LINEAR = 0.75;
const LENGTHENING = 4;

/** What distinguishes the presets of the method. */
export interface Rules {
  /** The share of the promised fall that a step must achieve. */
  acctol: number;
  /** The factor that shortens a rejected step; if absent, a parabola chooses it. */
  stepredn: number | undefined;
  /** Whether to try a fresh metric before stopping. */
  confirm: boolean;
  /** The most updates between two fresh metrics. */
  cycle: number;
  /** A test of the preset's own, made after each step. */
  stop?: (descent: Descent, fall: number) => Outcome | undefined;
}

/** The point, the metric and the steps of the method. */
export class Descent {
  readonly gradient: Float64Array;
  /** The direction to search; after a search, the step taken. */
  readonly direction: Float64Array;
  /** The updates since the metric was fresh. */
  updates = 0;
  private readonly metric: InverseHessian;
  private readonly oldGradient: Float64Array;
  private readonly trial: Float64Array;

  constructor(
    readonly context: Context,
    readonly x: Float64Array,
    public value: number,
  ) {
    const { n } = context;
    this.metric = new InverseHessian(context);
    this.gradient = zeros(n);
    this.oldGradient = zeros(n);
    this.direction = zeros(n);
    this.trial = zeros(n);
  }

  /** Starts the metric afresh, so that its step moves no parameter by more than a share of its size. */
  reset(): void {
    const { context, x, gradient, metric } = this;
    let steepest = 0;
    for (let i = 0; i < context.n; i++) {
      if (!isBlocked(context, x, i, -gradient[i]))
        steepest = Math.max(steepest, Math.abs(gradient[i]) * context.size(x, i));
    }
    metric.clear();
    for (let i = 0; i < context.n; i++)
      metric.release(i, (FIRST_STEP / (steepest || 1)) * context.size(x, i) ** 2);
    this.updates = 0;
  }

  /** Sets the direction, holding each parameter that would leave the box, and returns the slope along it. */
  chooseDirection(): number {
    const { context, x, gradient, direction, metric } = this;
    for (let i = 0; context.bounded && i < context.n; i++) {
      const pushedOut = isBlocked(context, x, i, -gradient[i]);
      if (pushedOut && !metric.isHeld(i)) metric.hold(i);
      if (!pushedOut && metric.isHeld(i)) metric.release(i, 1 / metric.curvature[i]);
    }
    metric.descend(direction, gradient);
    for (let i = 0; context.bounded && i < context.n; i++) {
      if (metric.isHeld(i) || !isBlocked(context, x, i, direction[i])) continue;
      metric.hold(i);
      metric.descend(direction, gradient);
      i = -1;
    }
    let slope = 0;
    for (let i = 0; i < context.n; i++) if (direction[i] !== 0) slope += gradient[i] * direction[i];
    return slope;
  }

  /** Searches along the direction and moves there. Returns the length of the step, or 0 if none was found. */
  *search(slope: number, { acctol, stepredn }: Rules): Routine<number> {
    const { context, x, direction, trial, value: start } = this;
    let fastest = 0;
    for (let i = 0; i < context.n; i++)
      fastest = Math.max(fastest, Math.abs(direction[i]) / context.size(x, i));
    const room = longestStep(context, x, direction);
    const longest = Math.min(LONGEST_STEP / fastest, room);
    const first = Math.min(1, longest);
    let length = first;
    let value: number;
    for (;;) {
      if (!takeStep(context, trial, x, length, direction)) return 0;
      value = yield context.value(trial);
      // A bound that is a mere rounding away is reached even though the value cannot show a fall.
      if (value <= start + acctol * length * slope && (value < start || length === room)) break;
      if (context.negligible(-slope * length, start, x, addScaled(trial, trial, -1, x))) return 0;
      length *= stepredn ?? clamp((-slope * length) / (2 * (value - start - slope * length)), 0.1, 0.5);
    }
    while (length >= first && length < longest && value < start + ALMOST_LINEAR * length * slope) {
      const longer = Math.min(LENGTHENING * length, longest);
      takeStep(context, trial, x, longer, direction);
      const further = yield context.value(trial);
      if (further >= value) {
        takeStep(context, trial, x, length, direction);
        break;
      }
      length = longer;
      value = further;
    }
    addScaled(direction, trial, -1, x);
    copy(x, trial);
    copy(this.oldGradient, this.gradient);
    this.value = value;
    return length;
  }

  /** The request for the gradient at the current point. */
  differentiate(): ReturnType<Context['gradient']> {
    return this.context.gradient(
      this.x,
      this.value,
      this.gradient,
      this.updates ? this.metric.curvature : undefined,
    );
  }

  /** Teaches the metric the last step. A fresh metric that learns nothing is fitted to the new gradient instead. */
  update(length: number): void {
    if (this.metric.update(this.direction, length, this.oldGradient, this.gradient)) this.updates++;
    else if (this.updates === 0) this.reset();
  }
}

/** Minimises from `x`. */
export function* variableMetric(
  context: Context,
  x: Float64Array,
  value: number,
  rules: Rules,
): Routine<Outcome> {
  const descent = new Descent(context, x, value);
  let lastSettled = Infinity;
  yield descent.differentiate();
  descent.reset();
  for (;;) {
    const slope = descent.chooseDirection();
    if (slope === 0 && descent.updates === 0) return SMALL_GRADIENT;

    const before = descent.value;
    const settled =
      descent.updates > 0 && slope <= 0 && context.negligible(-slope, before, x, descent.direction);
    const length = !settled && slope < 0 && slope > -Infinity ? yield descent.search(slope, rules) : 0;
    if (length > 0) {
      yield descent.differentiate();
      descent.update(length);
      if (descent.updates >= rules.cycle) descent.reset();
      yield context.iteration();
      const outcome = rules.stop?.(descent, before - descent.value);
      if (outcome) return outcome;
      continue;
    }

    const confirmed = context.negligible(lastSettled - before, before, x, descent.direction.fill(0));
    if (confirmed || (settled && !rules.confirm)) return VALUE_SETTLED;
    if (settled) lastSettled = before;
    if (!settled && context.refineGradient()) yield descent.differentiate();
    else if (descent.updates === 0) return NO_PROGRESS;
    else descent.updates = 0;
    if (descent.updates === 0) descent.reset();
  }
}
