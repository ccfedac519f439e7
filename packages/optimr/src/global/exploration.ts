// What the searches of the global method share: the space, the lowest point, the minima and the local solver.
import { Constraints } from '@optx/constraints';
import {
  type Allowance,
  type Context,
  clone,
  type Method,
  type Outcome,
  type Request,
  type Routine,
  type Run,
  randomStream,
} from '@optx/core/toolkit';
import { type Measure, Space, searchBudget } from '@optx/global/parts';
import type { Local } from './local.js';
import { Minima } from './minima.js';
import { Penalty } from './penalty.js';

/** A point and its value. */
export interface Sample {
  x: Float64Array;
  value: number;
}

/** One way of searching. Each call takes one turn, of some tens of calls a parameter. */
export type Searcher = () => Routine;

const OUTDONE: Outcome = { status: 'stalled', reason: 'outdone' };
// A descent is called off when its last few iterations gain less than this share of its height above the record.
const HOPELESS = 0.01;
const LAST_FEW = 3;
const CALIBRATION_POINTS = 20;

/** Passes on the requests of a solver until it ends, or has no hope of getting below `record`. */
function* whileHopeful(context: Context, solver: Routine<Outcome>, record: number): Routine<Outcome> {
  const values: number[] = [];
  let step = solver.next();
  while (!step.done) {
    const request: Request = step.value;
    const reply = yield request;
    if (typeof request !== 'number' && request.kind === 'iteration') {
      const { value } = context.best;
      values.push(value);
      if (values[values.length - 1 - LAST_FEW] - value < HOPELESS * (value - record)) return OUTDONE;
    }
    step = solver.next(reply);
  }
  return step.value;
}

/** The state of one global search. */
export class Exploration {
  readonly space: Space;
  readonly random: () => number;
  readonly minima: Minima;
  /** The count of calls at which the search for other minima ends. */
  budget: number;
  /** Gives the value by which the searchers rank a point. */
  readonly measure: Measure = (x) => this.penalty?.valueAt(this.run.context, x) ?? this.run.context.value(x);
  private readonly penalty: Penalty | undefined;

  constructor(
    readonly run: Run,
    readonly local: Local,
  ) {
    const { context } = run;
    this.space = new Space(context);
    this.random = randomStream(context.problem.control.seed);
    this.minima = new Minima(this.space, context.startValue);
    this.budget = searchBudget(context);
    this.penalty = local.state instanceof Constraints ? new Penalty(local.state) : undefined;
  }

  /** The lowest point of all searches. While none is feasible it is the nearest to that, and has no value. */
  get lowest(): Readonly<Sample> {
    const { x, value, violation } = this.run.budget.overallBest;
    return { x, value: violation > 0 ? Infinity : value };
  }

  /** The calls that remain for the search. */
  get remaining(): number {
    return this.budget - this.run.budget.calls;
  }

  /** Weighs any constraints against the value, over some random points. */
  *calibrate(): Routine {
    const { penalty, space, random } = this;
    if (!penalty || this.remaining <= 0) return;
    const length = Math.min(CALIBRATION_POINTS, this.remaining);
    yield* penalty.calibrate(
      this.run.context,
      Array.from({ length }, () => space.pointAt(space.sample(random))),
    );
  }

  /** Gives each parameter on a log scale its size from `x`, since the user's start may be decades away. */
  sizeAt(x: Float64Array): void {
    const { run, space } = this;
    run.revise({ start: run.context.problem.scaled.start.map((at, i) => (space.isLog(i) ? x[i] : at)) });
  }

  /** Runs a local solver from the present best point. It is called off if it cannot get below `record`. */
  *solve({ method, control, state }: Local, allowance: Allowance, record = Infinity): Routine<Outcome> {
    // Iterates that are infeasible leave the best point alone, so it shows nothing of their progress.
    const rival = this.run.context.oracle.confined ? Infinity : record;
    const solve: Method['solve'] = (context, ...rest) =>
      whileHopeful(context, method.solve?.(context, ...rest) as Routine<Outcome>, rival);
    return yield* this.run.solve({ ...method, solve }, control, state, allowance);
  }

  /** Notes the present best point as the end of `count` independent searches. */
  noteEnd(isSettled: boolean, count: number): void {
    const { best } = this.run.context;
    if (best.violation === 0 && best.value < Infinity) this.minima.add({ ...best, isSettled, count });
  }

  /** Makes a local search from `x`, whose end counts as that of `count` independent searches. */
  *descend(x: Float64Array, count: number, record: number = this.lowest.value): Routine {
    const { run } = this;
    const point = clone(x);
    run.startAfresh();
    this.sizeAt(point);
    if ((yield run.context.value(point)) < Infinity) yield* this.descendFromBest(count, record);
  }

  /** The same from the present best point. */
  *descendFromBest(count: number, record = Infinity): Routine<Outcome> {
    // Where the function is smooth, a quasi-Newton method needs no more.
    const allowance = { iterations: 50 + 10 * this.space.n, calls: this.remaining };
    const claim = yield* this.solve(this.local, allowance, record);
    if (claim.status === 'converged' && this.run.context.best.value <= record) this.penalty?.learn();
    this.noteEnd(claim !== OUTDONE && claim.reason !== 'slow-progress', count);
    return claim;
  }
}
