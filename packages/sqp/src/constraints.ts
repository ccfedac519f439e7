// The user's constraints: their values, their Jacobian, and how nearly they must hold.
import {
  type Best,
  type Callback,
  type Context,
  clone,
  forwardStep,
  isList,
  Line,
  mustBe,
  type Oracle,
  objectiveOf,
  type Problem,
  type Recorder,
  type Request,
  type Routine,
  readNumbers,
  zeros,
} from '@optx/core/toolkit';
import { entriesToSolver, readMatrix } from '@optx/sparse';

/** `eq` or `ineq`, and its place among all the constraints. */
interface Group {
  name: 'eq' | 'ineq';
  values: Callback['user'];
  jacobian: Callback['user'] | undefined;
  offset: number;
  /** Unknown until the first call. */
  count: number;
}

// A constraint holds within this much, or within this share of its scale if that is below 1...
const FEASIBLE = 1e-9;
// ...or within this share of the terms that it sums, which is all that rounding allows.
const ROUNDING = 1e-14;
// Central steps are this many forward ones: about the cube root of the machine precision.
const CENTRAL_STEP = 400;

function groupsOf({ options }: Problem): Group[] {
  return (['eq', 'ineq'] as const).flatMap((name) => {
    const [values, jacobian] = [name, `${name}Jacobian`].map((key) => {
      const given = options[key] ?? undefined;
      if (given !== undefined && typeof given !== 'function')
        mustBe('invalid-argument', key, 'a function', given);
      return given as Callback['user'] | undefined;
    });
    if (jacobian && !values) mustBe('invalid-argument', name, `given with ${name}Jacobian`, values);
    return values ? [{ name, values, jacobian, offset: 0, count: -1 }] : [];
  });
}

/** The constraints c(x), the equalities first, and the objective under them. There may be none. */
export class Constraints {
  /** The objective, whose points are handed in with their constraints. */
  readonly oracle: Oracle;
  /** The number of constraints, and of equalities among them; known once the start has been evaluated. */
  m = 0;
  equalities = 0;
  /** How far each constraint may miss and still hold. */
  slack: Float64Array = zeros(0);
  /** How much each constraint changes when the parameters move by their sizes. */
  scale: Float64Array = zeros(0);
  /** A run that starts afresh has several best points, each with its own multipliers. */
  private readonly estimates = new WeakMap<Best, Float64Array>();
  private readonly objective: Oracle;
  private readonly groups: Group[];
  /** The constraints of the point whose value is being read. A point whose constraints are unknown cannot be best. */
  private reading: Float64Array | undefined = undefined;

  constructor(
    private readonly problem: Problem,
    private readonly recorder: Recorder,
  ) {
    this.groups = groupsOf(problem);
    const confined = this.groups.length > 0;
    this.objective = objectiveOf(problem, recorder, {
      call: (...args) => recorder.call(...args),
      record: (x, raw) => {
        const c = this.reading;
        const violation = c?.every(Number.isFinite) ? this.violationOf(c) : Infinity;
        return recorder.record(x, raw, confined ? violation : 0, c);
      },
    });
    this.oracle = {
      ...this.objective,
      confined,
      value: (context, x, difference) => {
        if (difference || !confined) return this.objective.value(context, x, difference);
        return this.groups[0].count < 0
          ? this.evaluateStart(context, x)
          : this.evaluate(context, clone(x), zeros(this.m));
      },
    };
  }

  /** The constraints at the best point. */
  get atBest(): Float64Array {
    return this.recorder.best.vector ?? zeros(this.m);
  }

  /** The latest estimate of the multipliers at the best point. */
  get multipliers(): Float64Array {
    return this.estimates.get(this.recorder.best) ?? zeros(this.m);
  }

  set multipliers(estimate: Float64Array) {
    this.estimates.set(this.recorder.best, estimate);
  }

  /** By how much constraint `i` misses when its value is `c`. */
  miss(c: number, i: number): number {
    return i < this.equalities ? Math.abs(c) : Math.max(-c, 0);
  }

  /** The largest miss among the constraints that do not hold; 0 if all do. */
  violationOf(c: Float64Array): number {
    const worst = c.reduce(
      (most, value, i) => (this.miss(value, i) <= this.slack[i] ? most : Math.max(most, this.miss(value, i))),
      0,
    );
    return Number.isNaN(worst) ? Infinity : worst;
  }

  /** Fills `c`, and returns the value; Infinity if either is not finite. `x` must stay unchanged meanwhile. */
  *evaluate(context: Context, x: Float64Array, c: Float64Array, difference = false): Routine<number> {
    if (this.groups.length === 0) return yield this.objective.value(context, x, difference);
    yield* this.constrain(x, c);
    return yield* this.valueGiven(context, x, c, difference);
  }

  /** Fills the rows of the Jacobian at `x`, where the constraints are `c`, and judges feasibility by it from now on. */
  *linearize(context: Context, x: Float64Array, c: Float64Array, rows: Float64Array[]): Routine {
    const differenced = this.groups.filter(({ jacobian }) => !jacobian);
    for (const group of this.groups)
      if (group.jacobian) yield this.userJacobian(group, group.jacobian, x, rows);
    if (differenced.length)
      yield context.batch(context.n, 1, (j) => this.differenceColumn(context, differenced, x, c, rows, j));
    rows.forEach((row, i) => {
      let [scale, terms] = [0, 0];
      for (let j = 0; j < x.length; j++) {
        if (!Number.isFinite(row[j])) row[j] = 0;
        scale += Math.abs(row[j]) * context.size(x, j);
        terms += Math.abs(row[j] * x[j]);
      }
      this.scale[i] = Math.max(scale, Math.abs(c[i])) || 1;
      this.slack[i] = Math.max(FEASIBLE * Math.min(1, this.scale[i]), ROUNDING * terms);
    });
    // A point that passed under the tolerances of a distant start may not pass under these.
    const { best } = context;
    if (
      best.value < Infinity &&
      x.every((element, j) => Math.abs(element - best.x[j]) <= 0.1 * context.size(x, j))
    ) {
      this.recorder.reviseViolation(this.violationOf(this.atBest));
    }
  }

  /** A Jacobian of zeros. */
  newRows(): Float64Array[] {
    return Array.from({ length: this.m }, () => zeros(this.problem.scaled.start.length));
  }

  private *evaluateStart(context: Context, x: Float64Array): Routine<number> {
    const values: number[] = [];
    for (const group of this.groups) {
      const read = (returned: unknown): number => {
        if (!isList(returned)) mustBe('invalid-return', `${group.name}(x)`, 'an array', returned);
        const flat = zeros(returned.length);
        readNumbers(returned, flat, 0, flat.length, 'invalid-return', `${group.name}(x)`);
        Object.assign(group, { offset: values.length, count: flat.length });
        for (const value of flat) values.push(value);
        return 0;
      };
      yield this.recorder.call({ user: group.values, read }, x, x);
      if (group.name === 'eq') this.equalities = group.count;
    }
    const c = Float64Array.from(values);
    this.m = c.length;
    [this.slack, this.scale] = [zeros(this.m), zeros(this.m)];
    const defined = c.every(Number.isFinite);
    if (defined) yield* this.linearize(context, x, c, this.newRows());
    const value = yield* this.valueGiven(context, x, c, false);
    if (!defined)
      this.recorder.halt({
        status: 'bad-start',
        reason: 'constraint-not-finite',
        message: 'A constraint is NaN or infinite at the start. Start elsewhere.',
      });
    return value;
  }

  private *constrain(x: Float64Array, c: Float64Array, groups: Group[] = this.groups): Routine {
    for (const { name, values, offset, count } of groups) {
      const read = (returned: unknown): number => {
        readNumbers(returned, c, offset, count, 'invalid-return', `${name}(x)`);
        return 0;
      };
      yield this.recorder.call({ user: values, read }, x, c);
    }
  }

  private *valueGiven(
    context: Context,
    x: Float64Array,
    c: Float64Array,
    difference: boolean,
  ): Routine<number> {
    const request = this.objective.value(context, x, difference);
    if (typeof request === 'number' || request.kind !== 'call') return Infinity;
    const { callback } = request;
    const defined = c.every(Number.isFinite);
    const read: Callback['read'] = (returned, point, out, lent) => {
      this.reading = c;
      const value = callback.read(returned, point, out, lent);
      this.reading = undefined;
      return value;
    };
    const value = yield { ...request, callback: { ...callback, read } };
    return defined ? value : Infinity;
  }

  private userJacobian(
    { name, offset, count }: Group,
    user: Callback['user'],
    x: Float64Array,
    rows: Float64Array[],
  ): Request {
    const { problem } = this;
    const expected = {
      what: `${name}Jacobian(x)`,
      code: 'invalid-return',
      height: count,
      width: problem.layout.size,
    };
    const read = (returned: unknown): number => {
      const entries = entriesToSolver(problem, readMatrix(returned, expected));
      for (let i = 0; i < count; i++) rows[offset + i].fill(0);
      for (const [k, value] of entries.values.entries())
        rows[offset + entries.rows[k]][entries.columns[k]] += value;
      return 0;
    };
    return this.recorder.call({ user, read }, x, x);
  }

  private *differenceColumn(
    context: Context,
    groups: Group[],
    x: Float64Array,
    c: Float64Array,
    rows: Float64Array[],
    j: number,
  ): Routine {
    const line = new Line(context, x, j);
    const long = line.exact(CENTRAL_STEP * forwardStep(line));
    const room = Math.min(line.ahead, line.behind);
    // Two points give a second-order formula: on both sides if there is room, else on one.
    const near = !context.differences.central
      ? line.within(forwardStep(line))
      : long <= room
        ? long
        : line.exact(line.within(2 * long) / 2);
    const far = long <= room ? -near : 2 * near;
    const [atNear, atFar] = [clone(c), clone(c)];
    yield* this.constrain(clone(line.at(near)), atNear, groups);
    const twoPoints = context.differences.central || !atNear.every(Number.isFinite);
    if (twoPoints) yield* this.constrain(clone(line.at(far)), atFar, groups);
    for (const { offset, count } of groups) {
      for (let i = offset; i < offset + count; i++) {
        const [nearSlope, farSlope] = [(atNear[i] - c[i]) / near, (atFar[i] - c[i]) / far];
        const both = twoPoints ? (nearSlope * far - farSlope * near) / (far - near) : NaN;
        rows[i][j] = [both, nearSlope, farSlope].find(Number.isFinite) ?? 0;
      }
    }
  }
}
