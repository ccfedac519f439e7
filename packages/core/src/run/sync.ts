// The synchronous driver.

import type { Batch, Routine } from '../contract/requests.js';
import { Arguments } from '../evaluate/callbacks.js';
import type { Evaluator } from '../evaluate/evaluator.js';
import type { Result } from '../types.js';
import { course } from './course.js';
import { Cursor } from './cursor.js';
import type { Runner } from './runner.js';

function* inOrder(evaluator: Evaluator, { count, member }: Batch): Routine {
  evaluator.openBatch();
  for (let i = 0; i < count; i++) yield member(i);
  evaluator.closeBatch();
}

/** Answers a solve's requests by calling the user's functions, one after another. */
export class SyncDriver {
  readonly cursor: Cursor;
  private readonly args: Arguments;

  constructor(private readonly runner: Runner) {
    this.cursor = new Cursor(runner.evaluator, course(runner), 1);
    this.args = new Arguments(runner.problem, false);
  }

  /** Runs to the end of the next iteration. Returns false if the solve ended first. */
  runIteration(): boolean {
    const { cursor, args } = this;
    const { evaluator, problem } = this.runner;
    for (let request = cursor.advance(0); request; ) {
      let reply = 0;
      if (request.kind === 'call') {
        if (evaluator.admit(request)) {
          const { callback, x, out } = request;
          const { user } = callback;
          const lent = callback.fills ? args.outFor(out) : undefined;
          reply = callback.read(lent ? user(args.pointFor(x), lent) : user(args.pointFor(x)), x, out, lent);
        }
      } else if (request.kind === 'batch') cursor.enter(inOrder(evaluator, request));
      else {
        evaluator.countIteration();
        cursor.closeIteration(this.runner, problem.options.onIteration?.(evaluator.progress()));
        return true;
      }
      request = cursor.advance(reply);
    }
    return false;
  }

  /** Runs to the end. */
  finish(): Result<unknown> {
    while (this.runIteration());
    return this.cursor.returned as Result<unknown>;
  }
}

/** Runs a solve to its result. */
export const runSync = (runner: Runner): Result<unknown> => new SyncDriver(runner).finish();
