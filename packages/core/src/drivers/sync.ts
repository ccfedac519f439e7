// The synchronous driver.
import { conduct } from '../conduct.js';
import type { Batch, Routine } from '../protocol.js';
import { Arguments } from '../task/callbacks.js';
import type { Ledger } from '../task/ledger.js';
import type { Task } from '../task/task.js';
import type { Result } from '../types.js';
import { Cursor } from './cursor.js';

function* inOrder(ledger: Ledger, { count, member }: Batch): Routine {
  ledger.openBatch();
  for (let i = 0; i < count; i++) yield member(i);
  ledger.closeBatch();
}

/** Answers a solve's requests by calling the user's functions, one after another. */
export class SyncDriver {
  readonly cursor: Cursor;
  private readonly args: Arguments;

  constructor(private readonly task: Task) {
    this.cursor = new Cursor(task, conduct(task), 1);
    this.args = new Arguments(task.problem, false);
  }

  /** Runs to the end of the next iteration. Returns false if the solve ended first. */
  runIteration(): boolean {
    const { cursor, args } = this;
    const { ledger, problem } = this.task;
    for (let errand = cursor.advance(0); errand; ) {
      let reply = 0;
      if (errand.kind === 'call') {
        if (ledger.admit(errand)) {
          const { callback, x, out } = errand;
          const { user } = callback;
          const lent = callback.fills ? args.outFor(out) : undefined;
          reply = callback.read(lent ? user(args.pointFor(x), lent) : user(args.pointFor(x)), x, out, lent);
        }
      } else if (errand.kind === 'batch') cursor.enter(inOrder(ledger, errand));
      else {
        ledger.countIteration();
        if (ledger.closeIteration(problem.options.onIteration?.(ledger.progress()))) cursor.abandon();
        return true;
      }
      errand = cursor.advance(reply);
    }
    return false;
  }

  /** Runs to the end. */
  finish(): Result<unknown> {
    while (this.runIteration());
    return this.cursor.returned as Result<unknown>;
  }
}

/** Runs a task to its result. */
export const solveTask = (task: Task): Result<unknown> => new SyncDriver(task).finish();
