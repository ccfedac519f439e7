// Sequential least-squares quadratic programming: Kraft (1988), report DFVLR-FB 88-28, after Han (1977) and
// Powell (1978). Damped BFGS, each step from a constrained least-squares problem, and a search on an L1 merit.
// Departures: the first metric is scaled by the parameters' sizes; the least-squares problem is solved by a dual
// active set; a rejected full step gets a second-order correction (Fletcher 1982); and an inconsistent
// linearisation is relaxed constraint by constraint, so that the step still lessens the violation.
import {
  addScaled,
  type Context,
  clamp,
  clone,
  dot,
  NO_PROGRESS,
  type Outcome,
  type Routine,
  SMALL_STEP,
  takeStep,
  VALUE_SETTLED,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import type { Constraints } from './constraints.js';
import { type Linearization, Metric, type Step, solveSubproblem, steepestChange } from './subproblem.js';

/** The controls of slsqp. Each adds a test for stopping; by default the tests follow `tolerance`. */
export interface SlsqpControl {
  /** Stop when no parameter moves by more than this share of itself. Default 0. */
  xtolRel: number;
  /** Stop when the value changes by less than this share of itself. Default 0. */
  ftolRel: number;
  /** Stop when the value changes by less than this. Default 0. */
  ftolAbs: number;
}

/** An evaluated point. */
type Trial = Pick<Linearization, 'x' | 'value' | 'c'>;

const SUFFICIENT_DECREASE = 1e-4;
// In sizes of the parameters: the longest step to take, and one so long that its linearisation is as good as inconsistent.
const LONGEST_STEP = 4;
const ABSURD_STEP = 1e4;
// A relaxed constraint that misses by its scale costs this many times the change in value over a size.
const RELAXED_COST = 1e6;
// Above the multipliers, so that the merit has a true minimum at the answer and not a level edge.
const PENALTY_MARGIN = 1.2;

/** Evaluates `x`, which it keeps. */
export function* evaluate(context: Context, constraints: Constraints, x: Float64Array): Routine<Trial> {
  const c = zeros(constraints.m);
  return { x, c, value: yield* constraints.evaluate(context, x, c) };
}

/** Adds the derivatives to an evaluated point. */
export function* linearize(
  context: Context,
  constraints: Constraints,
  { x, value, c }: Trial,
): Routine<Linearization> {
  const gradient = zeros(context.n);
  const rows = constraints.newRows();
  yield context.gradient(x, value, gradient);
  zeroNonFinite(gradient);
  yield* constraints.linearize(context, x, c, rows);
  return { x, value, c, gradient, rows };
}

class Descent {
  /** The updates since the metric was fresh. */
  updates = 0;
  /** How much each constraint gives way, while the linearisation is inconsistent. */
  private give: Float64Array | undefined = undefined;
  private metric!: Metric;
  private height = 1;
  private readonly penalties: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly constraints: Constraints,
    public at: Linearization,
  ) {
    this.penalties = zeros(constraints.m);
    this.reset();
  }

  reset(): void {
    this.height = steepestChange(this.context, this.at) || Math.abs(this.at.value) || 1;
    this.metric = new Metric(this.context, this.at.x, this.height);
    this.penalties.fill(0);
    this.give = undefined;
    this.updates = 0;
  }

  /** The next step, relaxed if need be. */
  chooseStep(): Step | undefined {
    const { context, constraints, at } = this;
    const exact = solveSubproblem(context, constraints, this.metric, at, at.c);
    if (exact && (constraints.violationOf(at.c) === 0 || this.sizesMoved(exact) < ABSURD_STEP)) {
      // What the metric learnt of the relaxed problem is on another scale.
      if (this.give) {
        this.reset();
        return solveSubproblem(context, constraints, this.metric, at, at.c);
      }
      return exact;
    }
    if (constraints.m === 0) return undefined;
    this.give ??= constraints.scale.map((scale) => scale / Math.sqrt(RELAXED_COST * this.height));
    return solveSubproblem(context, constraints, this.metric, at, at.c, this.give);
  }

  /** Sets Powell's penalties for the step's multipliers, and returns the fall in merit that the step promises. */
  promise({ d, multipliers }: Step): number {
    const { constraints, at, penalties } = this;
    if (!this.give) {
      constraints.multipliers = multipliers;
      multipliers.forEach((multiplier, i) => {
        const least = PENALTY_MARGIN * Math.abs(multiplier);
        penalties[i] = Math.max(least, (penalties[i] + least) / 2);
      });
    }
    const linear = at.c.map((value, i) => value + dot(at.rows[i], d));
    return this.penalty(at.c) - this.penalty(linear) - dot(at.gradient, d);
  }

  /** Searches along the step for a lower merit. Returns the point and the p that leads there, or nothing. */
  *search(step: Step, promised: number): Routine<[Trial, Float64Array] | undefined> {
    const { context, constraints, at } = this;
    const merit = this.merit(at);
    const isLower = (trial: Trial, length: number): boolean => {
      const fall = merit - this.merit(trial);
      // The last digits of feasibility are worth less than the rounding of the merit.
      const restores =
        context.negligible(-fall, merit) &&
        constraints.violationOf(trial.c) < constraints.violationOf(at.c) / 2;
      return (fall > 0 && fall >= SUFFICIENT_DECREASE * length * promised) || restores;
    };
    for (let length = Math.min(1, LONGEST_STEP / this.sizesMoved(step)); ; ) {
      const trial = yield* this.tryStep(step, length);
      if (!trial) return undefined;
      if (isLower(trial, length)) return [trial, step.p.map((element) => length * element)];

      const corrected = length === 1 && this.penalty(trial.c) > promised / 2 && this.correct(step, trial);
      const retrial = corrected && (yield* this.tryStep(corrected, 1));
      if (corrected && retrial && isLower(retrial, 1)) return [retrial, corrected.p];

      if (
        context.negligible(
          length * promised,
          merit,
          at.x,
          step.d.map((move) => length * move),
        )
      )
        return undefined;
      length *= clamp(
        (length * promised) / (2 * (this.merit(trial) - merit + length * promised)) || 0,
        0.1,
        0.5,
      );
    }
  }

  /** Moves to `next`, and teaches the metric how the Lagrangian's gradient changed on the way. */
  advance(next: Linearization, p: Float64Array, { multipliers }: Step): void {
    const { at } = this;
    const change = addScaled(zeros(p.length), next.gradient, -1, at.gradient);
    multipliers.forEach((multiplier, i) => {
      addScaled(change, addScaled(change, change, -multiplier, next.rows[i]), multiplier, at.rows[i]);
    });
    this.metric.update(p, change);
    this.updates++;
    this.at = next;
  }

  merit({ value, c }: Trial): number {
    return value === Infinity ? value : value + this.penalty(c);
  }

  private penalty(c: Float64Array): number {
    const { constraints, give, penalties } = this;
    return c.reduce(
      (sum, value, i) =>
        sum +
        (give ? (constraints.miss(value, i) / give[i]) ** 2 / 2 : penalties[i] * constraints.miss(value, i)),
      0,
    );
  }

  private sizesMoved({ d }: Step): number {
    return d.reduce((most, move, j) => Math.max(most, Math.abs(move) / this.context.size(this.at.x, j)), 0);
  }

  private *tryStep({ d }: Step, length: number): Routine<Trial | undefined> {
    const x = zeros(d.length);
    return takeStep(this.context, x, this.at.x, length, d)
      ? yield* evaluate(this.context, this.constraints, x)
      : undefined;
  }

  /** The step again, allowing for how the constraints bent along it; nothing if that changes it beyond recognition. */
  private correct(step: Step, trial: Trial): Step | undefined {
    const { context, constraints, at } = this;
    const bent = trial.c.map((value, i) => value - dot(at.rows[i], step.d));
    const corrected = bent.every(Number.isFinite)
      ? solveSubproblem(context, constraints, this.metric, at, bent, this.give)
      : undefined;
    return corrected && this.sizesMoved(corrected) < 2 * this.sizesMoved(step) ? corrected : undefined;
  }
}

function meetsOwnTests(before: Trial, after: Trial, { xtolRel, ftolRel, ftolAbs }: SlsqpControl): boolean {
  const change = Math.abs(before.value - after.value);
  if (change < Math.max(ftolAbs, ftolRel * Math.abs(after.value))) return true;
  return (
    xtolRel > 0 &&
    after.x.every((element, j) => Math.abs(element - before.x[j]) <= xtolRel * Math.abs(element))
  );
}

/** Descends from `start` until a fresh metric gains nothing. The end need not be feasible. */
export function* descend(
  context: Context,
  constraints: Constraints,
  start: Trial,
  control: SlsqpControl,
): Routine<Outcome> {
  const descent = new Descent(context, constraints, yield* linearize(context, constraints, start));
  let lastSettled = NaN;
  for (;;) {
    const { at } = descent;
    const step = descent.chooseStep();
    const promised = step ? descent.promise(step) : NaN;
    const feasible = constraints.violationOf(at.c) === 0;
    const settled = !!step && feasible && context.negligible(Math.abs(promised), at.value, at.x, step.d);
    const worthSearching = step && !settled && promised < Infinity && (promised > 0 || !feasible);
    const found = worthSearching ? yield* descent.search(step, Math.max(promised, 0)) : undefined;
    if (step && found) {
      descent.advance(yield* linearize(context, constraints, found[0]), found[1], step);
      yield context.iteration();
      if (feasible && constraints.violationOf(descent.at.c) === 0 && meetsOwnTests(at, descent.at, control)) {
        return SMALL_STEP;
      }
      continue;
    }

    const unchanged = context.negligible(
      Math.abs(lastSettled - at.value) / 100,
      at.value,
      at.x,
      zeros(context.n),
    );
    if (context.refineGradient())
      descent.at = yield* linearize(context, constraints, { ...at, x: clone(at.x) });
    else if (descent.updates === 0 || unchanged) {
      return feasible && (settled || unchanged) ? VALUE_SETTLED : NO_PROGRESS;
    } else {
      lastSettled = at.value;
      descent.reset();
    }
  }
}
