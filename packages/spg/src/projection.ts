// Minimising over a set that the user describes by its projection.

import { OptxError } from '@optx/core';
import {
  type Callback,
  clone,
  copy,
  mustBe,
  type Problem,
  type Request,
  type Routine,
  same,
  Task,
  unpack,
} from '@optx/core/kit';

/** A task whose feasible points are those that `project` has returned. Differences may leave the set. */
export class ProjectedTask extends Task {
  private readonly projection: Callback;
  private readonly lastProjected: Float64Array;
  private started = false;

  constructor(problem: Problem) {
    super(problem);
    const { project } = problem.options;
    if (typeof project !== 'function') mustBe('invalid-argument', 'project', 'a function', project);
    // The nearest point in other units, or within a further box, is not the one that the user's function gives.
    if (problem.bounded || problem.mapping) {
      const message =
        'project cannot be combined with bounds, fixed parameters or parscale; build them into it.';
      throw new OptxError('unsupported', message);
    }
    this.lastProjected = clone(this.start);
    this.projection = {
      user: project as Callback['user'],
      read: (returned, _x, out) => {
        copy(this.lastProjected, unpack(problem.layout, returned, out, 'invalid-return', 'project(x)'));
        return 0;
      },
    };
  }

  /** Asks for `x` to be replaced by its projection. */
  project(x: Float64Array): Request {
    return this.call(this.projection, x, x);
  }

  override violation(x: Float64Array): number {
    return same(x, this.lastProjected) ? 0 : 1;
  }

  override value(x: Float64Array, difference?: boolean): Request {
    return this.started ? super.value(x, difference) : this.valueAtStart(x);
  }

  private *valueAtStart(start: Float64Array): Routine<number> {
    const given = clone(start);
    this.started = true;
    yield this.project(start);
    if (!same(start, given)) this.warn('start-moved', 'The start was moved to its projection.');
    return yield this.value(start);
  }
}
