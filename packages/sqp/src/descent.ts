// Sequential least-squares quadratic programming: Kraft (1988), report DFVLR-FB 88-28, after Han (1977) and
// Powell (1978). Damped BFGS, each step from a quadratic program, and a search on an L1 merit.
// Departures: the first metric is scaled by the parameters' sizes; the program is solved by a dual active set, from
// the last one; a rejected full step gets a second-order correction (Fletcher 1982); an inconsistent linearisation is
// relaxed constraint by constraint; where the violation stops falling, a restoration phase takes over; and a slow
// descent measures its metric.
import {
  type Constraints,
  type Linearization,
  lagrangianGradient,
  largest,
  type Point,
  restoreFeasibility,
} from '@optx/constraints';
import {
  addScaled,
  type Context,
  clamp,
  clone,
  dot,
  followsSuccess,
  NO_PROGRESS,
  notesOf,
  type Outcome,
  type Routine,
  SMALL_STEP,
  takeStep,
  VALUE_SETTLED,
  workspaceFor,
  zeros,
} from '@optx/core/toolkit';
import { multiply } from '@optx/sparse';
import { Basis } from './basis.js';
import { measureMetric, stepsToMeasure } from './measured.js';
import { Metric, sizesByKind } from './metric.js';
import { type Step, Subproblem } from './subproblem.js';

/** The controls of slsqp. Each adds a test for stopping; by default the tests follow `tolerance`. */
export interface SlsqpControl {
  /** Stop when no parameter moves by more than this share of itself. Default 0. */
  xtolRel: number;
  /** Stop when the value changes by less than this share of itself. Default 0. */
  ftolRel: number;
  /** Stop when the value changes by less than this. Default 0. */
  ftolAbs: number;
}

const SUFFICIENT_DECREASE = 1e-4;
// In sizes of the parameters: the longest step to take, and one so long that its linearisation is as good as inconsistent.
const LONGEST_STEP = 4;
const ABSURD_STEP = 1e4;
// A relaxed constraint that misses by its scale costs this many times the change in value over a size.
const RELAXED_COST = 1e6;
// Above the multipliers, so that the merit has a true minimum at the answer and not a level edge.
const PENALTY_MARGIN = 1.2;
// In sizes of the parameters, for a fresh metric with no constraints.
const FIRST_STEP = 0.5;
// So many shortened or relaxed steps in a row, which together do not halve the violation, call for restoration.
const MOST_STRUGGLES = 10;

// The factor on the tolerance of a rough descent. The check under constraints allows ten times as much.
const ROUGH = 100;
// The steps that each solve of a series may take without bringing a measured Hessian nearer.
const USUAL_STEPS = 5;

/** A point that a search accepted, and the share of which step leads there. */
interface Found {
  point: Point;
  step: Step;
  length: number;
}

/** What a series of solves keeps. */
interface Notes {
  /** Of the metric. */
  columns: Float64Array[];
  /** The active set, and the number of rows among which it counts. */
  active: number[];
  rows: number;
  /** The steps that were left until a measured Hessian. */
  patience: number;
}

class Descent {
  metric!: Metric;
  /** How much each constraint gives way, while the linearisation is inconsistent. */
  private give: Float64Array | undefined = undefined;
  private subproblem!: Subproblem;
  private active: number[] = [];
  private height = 1;
  private struggles = { count: 0, violation: Infinity };
  private readonly penalties: Float64Array;
  private readonly notes: Partial<Notes> | undefined;
  /** The steps until the Hessian is measured, and how many there were last time. */
  private patience: { left: number; full: number };

  constructor(
    private readonly context: Context,
    private readonly constraints: Constraints,
    public at: Linearization,
  ) {
    this.penalties = zeros(constraints.m);
    this.notes = notesOf(context.problem, 'slsqp');
    const full = stepsToMeasure(context, constraints);
    this.patience = { left: Math.min(full, (this.notes?.patience ?? full) + USUAL_STEPS), full };
    this.reset();
    const { columns, active = [], rows } = this.notes ?? {};
    if (!columns || context.hint || rows !== this.rows) return;
    this.metric.assign(columns);
    this.active = active;
  }

  /** The number of constraints and finite bounds. */
  private get rows(): number {
    const { lower, upper } = this.context;
    return this.constraints.m + lower.filter(Number.isFinite).length + upper.filter(Number.isFinite).length;
  }

  get isStuck(): boolean {
    return this.struggles.count >= MOST_STRUGGLES;
  }

  reset(): void {
    const sizes = sizesByKind(this.context, this.at.x);
    this.height = largest(this.at.gradient, sizes) || Math.abs(this.at.value) || 1;
    this.metric = new Metric(
      new Basis(this.freshDiagonal(), (doubles) => workspaceFor(this.context, doubles)),
    );
    this.penalties.fill(0);
    this.give = undefined;
    this.struggles = { count: 0, violation: Infinity };
  }

  /** The next step, relaxed if need be. */
  chooseStep(): Step | undefined {
    const { constraints, at } = this;
    const exact = this.solve();
    if (exact && (constraints.violationOf(at.c) === 0 || this.sizesMoved(exact) < ABSURD_STEP)) {
      if (!this.give) return exact;
      // What the metric learnt of the relaxed problem is on another scale.
      const { struggles } = this;
      this.reset();
      this.struggles = struggles;
      return this.solve();
    }
    if (constraints.m === 0) return undefined;
    this.give ??= constraints.scale.map((scale) => scale / Math.sqrt(RELAXED_COST * this.height));
    return this.solve(this.give);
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
    const change = multiply(zeros(constraints.m), at.jacobian, d);
    return this.penalty(at.c) - this.penalty(addScaled(change, at.c, 1, change)) - dot(at.gradient, d);
  }

  /** Whether a fall is too small to matter. From near the answer little has fallen, but the slopes that the constraints hold show the scale. */
  isNegligible({ d }: Step, fall: number): boolean {
    const { context, constraints, at } = this;
    const held = largest(at.gradient, constraints.sizes(context, at.x));
    const level = Math.min(Math.abs(at.value), held + Math.abs(context.startValue - at.value));
    const tolerance = context.tolerance * (this.isRough ? ROUGH : 1);
    return (constraints.m > 0 && fall <= tolerance * level) || context.negligible(fall, at.value, at.x, d);
  }

  /** Whether the last digits are left to the check, as they are once a series of solves has a metric that serves. */
  get isRough(): boolean {
    const { confirms, hint, problem } = this.context;
    return !confirms && !hint && followsSuccess(problem);
  }

  /** Searches along the step for a lower merit. */
  *search(step: Step, promised: number): Routine<Found | undefined> {
    const { context, constraints, at } = this;
    const merit = this.merit(at);
    const isLower = (trial: Point, length: number): boolean => {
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
      if (isLower(trial, length)) return { point: trial, step, length };

      const corrected = length === 1 && this.penalty(trial.c) > promised / 2 && this.correct(step, trial);
      const retrial = corrected && (yield* this.tryStep(corrected, 1));
      if (corrected && retrial && isLower(retrial, 1)) return { point: retrial, step: corrected, length };

      const tried = addScaled(zeros(context.n), trial.x, -1, at.x);
      if (context.negligible(length * promised, merit, at.x, tried)) return undefined;
      const lowest = (length * promised) / (2 * (this.merit(trial) - merit + length * promised));
      length *= clamp(lowest || 0, 0.1, 0.5);
    }
  }

  /** Moves to `next`, and teaches the metric how the Lagrangian's gradient changed on the way. */
  advance(next: Linearization, { step, length }: Found, { multipliers }: Step): void {
    const { at, constraints, struggles } = this;
    const change = lagrangianGradient(next, multipliers);
    addScaled(change, change, -1, lagrangianGradient(at, multipliers));
    const [moved, expected] = [step.d, step.expected].map((vector) => vector.map((each) => length * each));
    if (dot(moved, change) < -0.01 * dot(moved, expected)) constraints.isNonconvex = true;
    this.metric.update(moved, expected, change);
    this.at = next;
    const violation = constraints.violationOf(next.c);
    if ((length < 0.1 || this.give) && violation > struggles.violation / 2) struggles.count++;
    else this.struggles = { count: 0, violation: violation || Infinity };
  }

  /** After a step, measures the metric if that is due, and keeps it for the next solve. */
  *reviewMetric({ multipliers }: Step): Routine {
    const { context, constraints, patience, metric, notes } = this;
    if (this.give) return;
    if (--patience.left <= 0) {
      patience.left = patience.full *= 2;
      metric.assign(yield* measureMetric(context, constraints, this.at, multipliers, this.freshDiagonal()));
    }
    if (notes && metric.updates > 1)
      Object.assign(notes, {
        columns: metric.basis.columns.map(clone),
        active: this.active,
        rows: this.rows,
        patience: patience.left,
      });
  }

  private freshDiagonal(): Float64Array {
    return sizesByKind(this.context, this.at.x).map((size) => size * Math.sqrt(FIRST_STEP / this.height));
  }

  private solve(give?: Float64Array): Step | undefined {
    this.subproblem = new Subproblem(this.context, this.constraints, this.metric, this.at, give);
    const step = this.subproblem.solve(this.active);
    this.active = step?.active ?? this.active;
    return step;
  }

  private merit({ value, c }: Point): number {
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
    const sizes = this.constraints.sizes(this.context, this.at.x);
    return d.reduce((most, move, j) => Math.max(most, Math.abs(move) / sizes[j]), 0);
  }

  private *tryStep({ d }: Step, length: number): Routine<Point | undefined> {
    const { context, at } = this;
    const x = zeros(d.length);
    if (!takeStep(context, x, at.x, length, d)) return undefined;
    return yield* this.constraints.evaluate(context, x);
  }

  /** The step again, allowing for how the constraints bent along it; nothing if that changes it beyond recognition. */
  private correct(step: Step, trial: Point): Step | undefined {
    const bent = multiply(zeros(trial.c.length), this.at.jacobian, step.d);
    addScaled(bent, trial.c, -1, bent);
    const corrected = bent.every(Number.isFinite) ? this.subproblem.solveFor(bent) : undefined;
    return corrected && this.sizesMoved(corrected) < 2 * this.sizesMoved(step) ? corrected : undefined;
  }
}

function meetsOwnTests(before: Point, after: Point, { xtolRel, ftolRel, ftolAbs }: SlsqpControl): boolean {
  const change = Math.abs(before.value - after.value);
  if (change < Math.max(ftolAbs, ftolRel * Math.abs(after.value))) return true;
  return (
    xtolRel > 0 &&
    after.x.every((element, j) => Math.abs(element - before.x[j]) <= xtolRel * Math.abs(element))
  );
}

/** Descends from `start` until no step gains anything. The end need not be feasible. */
export function* descend(
  context: Context,
  constraints: Constraints,
  start: Linearization,
  control: SlsqpControl,
): Routine<Outcome> {
  const descent = new Descent(context, constraints, start);
  // A learnt metric can hide a way down. Where no check will look for one, a fresh metric must agree.
  const confirms = context.confirms || !!context.hint || constraints.m === 0;
  let [lastSettled, lastRestored] = [NaN, Infinity];
  for (;;) {
    const { at } = descent;
    const step = descent.isStuck ? undefined : descent.chooseStep();
    const promised = step ? descent.promise(step) : NaN;
    const violation = constraints.violationOf(at.c);
    const feasible = violation === 0;
    const settled = !!step && feasible && descent.isNegligible(step, Math.abs(promised));
    const worthSearching = step && !settled && promised < Infinity && (promised > 0 || !feasible);
    const found = worthSearching ? yield* descent.search(step, Math.max(promised, 0)) : undefined;
    if (step && found) {
      descent.advance(yield* constraints.linearize(context, found.point), found, step);
      yield* descent.reviewMetric(step);
      yield context.iteration();
      if (feasible && constraints.violationOf(descent.at.c) === 0 && meetsOwnTests(at, descent.at, control))
        return SMALL_STEP;
      continue;
    }

    const unchanged = context.negligible(
      Math.abs(lastSettled - at.value) / 100,
      at.value,
      at.x,
      zeros(context.n),
    );
    if (!descent.isStuck && !(settled && descent.isRough) && constraints.refine(context)) {
      descent.at = yield* constraints.linearize(context, at);
      continue;
    }
    const isSpent = descent.metric.updates === 0 || unchanged || (settled && !confirms);
    if (feasible && isSpent) {
      if (step) constraints.settle(context, at, step.multipliers);
      return settled || unchanged ? VALUE_SETTLED : NO_PROGRESS;
    }
    if (isSpent || descent.isStuck) {
      if (!(violation < lastRestored / 2)) return NO_PROGRESS;
      lastRestored = violation;
      const isMet = ({ c }: Point): boolean => constraints.violationOf(c) <= violation / 1000;
      const restoration = yield* restoreFeasibility(context, constraints, at, { isMet, reach: 1 });
      if (!restoration.isRestored) return NO_PROGRESS;
      descent.at = restoration.at;
    }
    lastSettled = at.value;
    descent.reset();
  }
}
