// Minimising over a set that the user describes by its projection.
import { OptxError } from '@optx/core';
import {
  type Callback,
  type Context,
  clone,
  copy,
  mustBe,
  type Oracle,
  objectiveOf,
  type Problem,
  type Recorder,
  type Request,
  type Routine,
  same,
  type UserFunction,
  unpack,
} from '@optx/core/toolkit';

/** The set whose points are those that `project` has returned. Differences may leave it. */
export class ProjectedSet {
  /** The objective, whose points count as feasible only if they are in the set. */
  readonly oracle: Oracle;
  private readonly projection: Callback;
  /** The objective, for points that are known to be in the set. */
  private readonly within: Oracle;
  private started = false;

  constructor(
    problem: Problem,
    private readonly recorder: Recorder,
  ) {
    const { project } = problem.options;
    if (typeof project !== 'function') mustBe('invalid-argument', 'project', 'a function', project);
    // The nearest point in other units, or within a further box, is not the one that the user's function gives.
    if (problem.bounded || problem.mapping) {
      const message =
        'project cannot be combined with bounds, fixed parameters or parscale; build them into it.';
      throw new OptxError('unsupported', message);
    }
    const lastProjected = clone(problem.scaled.start);
    this.projection = {
      user: project as UserFunction,
      read: (returned, _x, out) => {
        copy(lastProjected, unpack(problem.layout, returned, out, 'invalid-return', 'project(x)'));
        return 0;
      },
    };
    const objective = objectiveOf(problem, recorder, {
      call: (...args) => recorder.call(...args),
      record: (x, raw) => recorder.record(x, raw, same(x, lastProjected) ? 0 : 1),
    });
    this.within = objectiveOf(problem, recorder);
    this.oracle = {
      ...objective,
      confined: true,
      value: (context, x, difference) =>
        this.started ? objective.value(context, x, difference) : this.valueAtStart(context, x),
    };
  }

  /** Asks for `x` to be replaced by its projection. */
  project(x: Float64Array): Request {
    return this.recorder.call(this.projection, x, x);
  }

  /** Replaces `x` by its projection, and gives the value there. Several may run side by side. */
  *valueAtProjection(context: Context, x: Float64Array, difference: boolean): Routine<number> {
    yield this.project(x);
    return yield this.within.value(context, x, difference);
  }

  private *valueAtStart(context: Context, start: Float64Array): Routine<number> {
    const given = clone(start);
    this.started = true;
    yield this.project(start);
    if (!same(start, given)) context.problem.warn('start-moved', 'The start was moved to its projection.');
    return yield context.value(start);
  }
}
