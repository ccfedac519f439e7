// All the constraints of a problem as one function: its values, its Jacobian, and how nearly it must hold.
import {
  type Best,
  type Callback,
  type Context,
  clamp,
  clone,
  type Oracle,
  objectiveOf,
  type Problem,
  type Recorder,
  type Routine,
  randomStream,
  same,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import { type SparseMatrix, shaken } from '@optx/sparse';
import { type Block, blocksOf } from './block.js';
import { LinearConstraints } from './linear.js';
import type { Linearization, Point } from './point.js';
import { SaddleSystem } from './saddle.js';
import { type Layer, Stack } from './stack.js';

// A constraint holds within this much, or within this share of its scale if that is below 1...
const FEASIBLE = 1e-9;
// ...or within this share of the terms that it sums, which is all that rounding allows.
const ROUNDING = 1e-14;

/** The constraints c(x), in the order `eq`, `linear`, `ineq` and so the equalities first. There may be none. */
export class Constraints {
  /** The objective, whose points are handed in with their constraints. */
  readonly oracle: Oracle;
  /** The user's functions. */
  readonly blocks: Block[];
  /** The linear constraints, which follow `eq`. */
  readonly linear: LinearConstraints | undefined;
  /** The number of constraints; known once the start has been evaluated. */
  m = 0;
  /** How many of them are equalities. */
  equalities = 0;
  /** Where the linear ones begin. */
  linearOffset = 0;
  /** How far each constraint may miss and still hold. */
  slack: Float64Array = zeros(0);
  /** How much each constraint changes when the parameters move by their sizes. */
  scale: Float64Array = zeros(0);
  /** The size of the terms that each constraint sums. */
  terms: Float64Array = zeros(0);
  /** The least size of each parameter, once it has been measured. */
  typical: Float64Array | undefined = undefined;
  /** Whether a solver has met negative curvature of the Lagrangian, so that there may be several minima. */
  isNonconvex = false;
  /** The value at the last singular point from which the check sent a solver away. */
  singularValue = Infinity;
  /** The system that projections share, so that its structure is analysed once. */
  readonly system: SaddleSystem = new SaddleSystem();
  /** A run that starts afresh has several best points, each with its own multipliers. */
  private readonly estimates = new WeakMap<Best, Float64Array>();
  private readonly objective: Oracle;
  private readonly stack = new Stack();
  /** The point whose value is being read. A point whose constraints are unknown cannot be best. */
  private reading: Point | undefined = undefined;
  private last:
    | { x: Float64Array; isCentral: boolean; jacobian: SparseMatrix; gradient?: Float64Array }
    | undefined;

  /** Validates the options that state constraints. It calls nothing. */
  constructor(
    problem: Problem,
    /** Through which the user's functions are called. */
    readonly recorder: Recorder,
  ) {
    this.blocks = blocksOf(problem, recorder);
    const { linear } = problem.options;
    this.linear = (linear ?? null) === null ? undefined : new LinearConstraints(problem, linear);
    const confined = this.blocks.length > 0 || !!this.linear?.count;
    this.objective = objectiveOf(problem, recorder, {
      call: (...args) => recorder.call(...args),
      record: (x, raw) => {
        const point = this.reading;
        if (point) point.raw = raw;
        const violation = point ? this.violationOf(point.c) : Infinity;
        return recorder.record(x, raw, confined ? violation : 0, point?.c);
      },
    });
    this.oracle = {
      ...this.objective,
      confined,
      value: (context, x, difference) =>
        difference || !confined
          ? this.objective.value(context, x, difference)
          : this.valueAt(context, clone(x)),
    };
  }

  /** The best point so far, as a copy. */
  get best(): Point {
    const { x, value, raw, vector } = this.recorder.best;
    return { x: clone(x), value, raw, c: vector ? clone(vector) : zeros(this.m) };
  }

  /** The latest estimate of the multipliers at the best point. */
  get multipliers(): Float64Array {
    return this.estimates.get(this.recorder.best) ?? zeros(this.m);
  }

  set multipliers(estimate: Float64Array) {
    this.estimates.set(this.recorder.best, estimate);
  }

  /** Whether no first derivative is differenced. */
  isExact(context: Context): boolean {
    return context.exactGradient && this.blocks.every(({ userJacobian }) => userJacobian);
  }

  /** Switches to central differences, and says whether that was a change worth trying again for. */
  refine(context: Context): boolean {
    return !this.isExact(context) && context.with({ exactGradient: false }).refineGradient();
  }

  /** The size of each parameter at `x`. */
  sizes(context: Context, x: Float64Array): Float64Array {
    const sizes = zeros(x.length);
    for (let j = 0; j < x.length; j++) sizes[j] = context.size(x, j);
    return sizes;
  }

  /** A seeded point about this share of the sizes from `x`, towards the farther bounds. */
  near(context: Context, x: Float64Array, share: number): Float64Array {
    const sizes = this.sizes(context, x);
    const box = { lower: context.lower, upper: context.upper, size: (_: unknown, j: number) => sizes[j] };
    return shaken(box, x, share, randomStream(context.problem.control.seed));
  }

  /** By how much constraint `i` misses when its value is `c`. */
  miss(c: number, i: number): number {
    return i < this.equalities ? Math.abs(c) : Math.max(-c, 0);
  }

  /** The largest miss among the constraints that do not hold; 0 if all do. */
  violationOf(c: Float64Array): number {
    let worst = 0;
    for (let i = 0; i < c.length; i++) {
      if (!Number.isFinite(c[i])) return Infinity;
      const miss = this.miss(c[i], i);
      if (miss > this.slack[i] && miss > worst) worst = miss;
    }
    return worst;
  }

  /** Evaluates `x`, which it moves into the box and keeps. The value is Infinity if anything is not finite. */
  *evaluate(context: Context, x: Float64Array, difference = false): Routine<Point> {
    return yield* this.complete(context, x, yield* this.valuesAt(context, x), difference);
  }

  /** The constraints alone at `x`, which it moves into the box. */
  *valuesAt(context: Context, x: Float64Array): Routine<Float64Array> {
    for (let j = 0; j < x.length; j++) x[j] = clamp(x[j], context.lower[j], context.upper[j]);
    const c = zeros(this.m);
    for (const block of this.blocks)
      yield block.evaluate(x, c.subarray(block.offset, block.offset + block.count));
    this.linear?.evaluate(x, c.subarray(this.linearOffset, this.linearOffset + this.linear.count));
    return c;
  }

  /** Adds the derivatives to a point, and judges feasibility by its Jacobian from now on. `isResized` has differences taken anew. */
  *linearize(context: Context, point: Point, isResized = false): Routine<Linearization> {
    if (isResized && !this.isExact(context)) this.last = undefined;
    const last = yield* this.jacobianAt(context, point);
    if (!last.gradient) {
      const gradient = zeros(context.n);
      yield context.gradient(point.x, point.value, gradient);
      zeroNonFinite(gradient);
      last.gradient = gradient;
    }
    return { ...point, gradient: last.gradient, jacobian: last.jacobian };
  }

  /** The Jacobian at `x`, with 0 for what is not finite. Only differences need the values `c`. */
  *jacobian(context: Context, x: Float64Array, c: Float64Array): Routine<SparseMatrix> {
    const layers: Layer[] = this.linear ? [{ matrix: this.linear.matrix, offset: this.linearOffset }] : [];
    for (const block of this.blocks) {
      const matrix = yield* block.userJacobian
        ? block.givenJacobian(x)
        : block.differenceJacobian(context, x, c, this.scale, this.terms);
      zeroNonFinite(matrix.values);
      layers.push({ matrix, offset: block.offset });
    }
    return this.stack.join(this.m, context.n, layers);
  }

  /**
   * Makes a solver's answer the best point, with these multipliers, unless that is truly lower. A point on the way
   * there may owe a lower value to no more than its use of the slack.
   */
  settle(context: Context, answer: Point, multipliers: Float64Array): void {
    const { best } = this.recorder;
    if (this.violationOf(answer.c) > 0 || answer.value === Infinity) return;
    const owed = multipliers.reduce((sum, each, i) => sum + 2 * Math.abs(each) * this.slack[i], 0);
    if (best.violation === 0 && !context.negligible(answer.value - best.value - owed, best.value)) return;
    this.multipliers = multipliers;
    if (this.m === 0) return;
    this.recorder.reviseViolation(Infinity);
    this.recorder.record(answer.x, answer.raw, 0, answer.c);
  }

  private *valueAt(context: Context, x: Float64Array): Routine<number> {
    const isFirst = this.recorder.counts.fn === 0;
    return (yield* isFirst ? this.evaluateStart(context, x) : this.evaluate(context, x)).value;
  }

  /** The constraints alone at the start, which shows how many there are. */
  *firstValues(x: Float64Array): Routine<Float64Array> {
    const firsts: Float64Array[] = [];
    for (const block of this.blocks) firsts.push(yield* block.evaluateFirst(x));
    const [eq, ineq] = ['eq', 'ineq'].map((name) => this.blocks.find((block) => block.name === name));
    this.linearOffset = eq?.count ?? 0;
    this.equalities = this.linearOffset + (this.linear?.equalities ?? 0);
    this.m = this.linearOffset + (this.linear?.count ?? 0) + (ineq?.count ?? 0);
    if (ineq) ineq.offset = this.m - ineq.count;
    [this.slack, this.scale, this.terms] = [zeros(this.m), zeros(this.m), zeros(this.m)];
    const c = zeros(this.m);
    for (const [k, { offset }] of this.blocks.entries()) c.set(firsts[k], offset);
    this.linear?.evaluate(x, c.subarray(this.linearOffset, this.linearOffset + this.linear.count));
    return c;
  }

  private *evaluateStart(context: Context, x: Float64Array): Routine<Point> {
    const c = yield* this.firstValues(x);
    yield* this.forgiveConstants(context, x, c);
    const start = yield* this.complete(context, x, c, false);
    if (start.value < Infinity) yield* this.jacobianAt(context, start);
    else if (!c.every(Number.isFinite)) {
      const message = 'A constraint is NaN or infinite at the start. Start elsewhere.';
      this.recorder.halt({ status: 'bad-start', reason: 'constraint-not-finite', message });
    }
    return start;
  }

  /**
   * A constraint that no parameter moves has no scale, and its miss may be one that an earlier solve passed and then
   * left behind, as a controller leaves the step that it has taken. Such a miss is set to 0, here and from now on.
   */
  private *forgiveConstants(context: Context, x: Float64Array, c: Float64Array): Routine {
    const isSlight = (each: number, i: number): boolean =>
      this.miss(each, i) > 0 && this.miss(each, i) <= FEASIBLE;
    if (this.blocks.length === 0 || !c.some(isSlight)) return;
    // A start that is all but 0 gives no size, so a move of about 1 is tried too.
    const wide = context.with({ leastSizes: zeros(x.length).fill(1) });
    const elsewhere = [
      yield* this.valuesAt(context, this.near(context, x, 1)),
      yield* this.valuesAt(context, this.near(wide, x, 0.9)),
    ];
    for (const { offset, count, forgiven } of this.blocks) {
      for (let i = offset; i < offset + count; i++) {
        if (!isSlight(c[i], i) || elsewhere.some((values) => values[i] !== c[i])) continue;
        forgiven.set(i - offset, c[i]);
        c[i] = 0;
      }
    }
  }

  /** Adds the value to the constraints. */
  private *complete(context: Context, x: Float64Array, c: Float64Array, difference: boolean): Routine<Point> {
    const point = { x, c, value: Infinity, raw: NaN };
    const request = this.objective.value(context, x, difference);
    if (typeof request === 'number' || request.kind !== 'call') return point;
    const { callback } = request;
    const read: Callback['read'] = (returned, at, out, lent) => {
      this.reading = point;
      const value = callback.read(returned, at, out, lent);
      this.reading = undefined;
      return value;
    };
    const value = yield { ...request, callback: { ...callback, read } };
    if (this.violationOf(c) < Infinity) point.value = value;
    return point;
  }

  private *jacobianAt(context: Context, { x, c }: Point): Routine<NonNullable<Constraints['last']>> {
    const isCentral = context.differences.central;
    if (!this.last || this.last.isCentral !== isCentral || !same(this.last.x, x))
      this.last = { x: clone(x), isCentral, jacobian: yield* this.jacobian(context, x, c) };
    this.rescale(context, { x, c }, this.last.jacobian);
    return this.last;
  }

  /** Takes the constraints' scales, and so their slack, from their Jacobian at a point. */
  rescale(context: Context, { x, c }: Pick<Point, 'x' | 'c'>, { structure, values }: SparseMatrix): void {
    const { scale, terms, slack } = this;
    const sizes = this.sizes(context, x);
    scale.fill(0);
    terms.fill(0);
    for (let j = 0; j < x.length; j++) {
      for (let k = structure.starts[j]; k < structure.starts[j + 1]; k++) {
        scale[structure.rows[k]] += Math.abs(values[k]) * sizes[j];
        terms[structure.rows[k]] += Math.abs(values[k] * x[j]);
      }
    }
    for (let i = 0; i < c.length; i++) {
      scale[i] = Math.max(scale[i], Math.abs(c[i])) || 1;
      slack[i] = Math.max(FEASIBLE * Math.min(1, scale[i]), ROUNDING * terms[i]);
    }
    // A point that passed under the tolerances of a distant start may not pass under these.
    const { best } = this.recorder;
    if (
      best.vector &&
      best.value < Infinity &&
      x.every((each, j) => Math.abs(each - best.x[j]) <= 0.1 * sizes[j])
    )
      this.recorder.reviseViolation(this.violationOf(best.vector));
  }
}
