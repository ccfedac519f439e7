// The variable metric method of Fletcher (1970), Comput. J. 13, 317, as in Nash (1979), Compact Numerical
// Methods for Computers, Algorithm 21: BFGS updates of the inverse Hessian, a backtracking search, and an
// end only when a fresh metric gains nothing either.
// Departures: a fresh metric is scaled by the parameters' sizes, where Nash takes the identity, so that units
// do not matter; a step along which the value falls almost linearly is lengthened; and an update that fails
// for want of curvature is skipped, which keeps what the metric has learnt.
import {
  type Context,
  isBlocked,
  NO_PROGRESS,
  notesOf,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  VALUE_SETTLED,
  zeros,
} from '@optx/core/toolkit';
import { Backtracking, type SearchRules } from './backtracking.js';
import { InverseHessian } from './inverse-hessian.js';

// In sizes of the parameters. Much longer steps tend to land on plateaus.
const FIRST_STEP = 0.5;

/** What distinguishes the presets of the method. */
export interface Rules extends SearchRules {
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
  private readonly notes: { inverse?: Float64Array } | undefined;

  constructor(
    readonly context: Context,
    readonly x: Float64Array,
    public value: number,
  ) {
    const { n } = context;
    this.metric = new InverseHessian(context);
    this.notes = notesOf(context.problem, 'metric');
    this.gradient = zeros(n);
    this.oldGradient = zeros(n);
    this.direction = zeros(n);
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

  /** Takes over the last solve's metric, unless the check has sent this one back. */
  recall(): void {
    if (!this.notes?.inverse || this.context.hint) return;
    this.metric.assign(this.notes.inverse);
    this.updates = 1;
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

  /** Moves to the point that a search has accepted. */
  advance({ trial, value }: Backtracking): void {
    const { x, direction, gradient, oldGradient } = this;
    for (let i = 0; i < x.length; i++) {
      direction[i] = trial[i] - x[i];
      x[i] = trial[i];
      oldGradient[i] = gradient[i];
    }
    this.value = value;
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
    if (this.notes && this.updates > 1) this.notes.inverse = this.metric.copy();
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
  const search = new Backtracking(context, x, descent.direction, rules);
  let lastSettled = Infinity;
  yield descent.differentiate();
  descent.reset();
  descent.recall();
  for (;;) {
    const slope = descent.chooseDirection();
    if (slope === 0 && descent.updates === 0) return SMALL_GRADIENT;

    const before = descent.value;
    const settled =
      descent.updates > 0 && slope <= 0 && context.negligible(-slope, before, x, descent.direction);
    const descends = !settled && slope < 0 && slope > -Infinity;
    for (let goesOn = descends && search.begin(before, slope); goesOn; )
      goesOn = search.judge(yield context.value(search.trial));
    if (descends && search.accepted > 0) {
      descent.advance(search);
      yield descent.differentiate();
      descent.update(search.accepted);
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
