// Steps through nested routines, for both drivers.
import type { Batch, Call, Request, Routine } from '../contract/requests.js';
import type { Evaluator } from '../evaluate/evaluator.js';
import type { Runner } from './runner.js';

/** A request that only a driver can answer. */
export type DriverRequest = Call | Batch | { kind: 'iteration' };

/** A stack of routines. The driver talks to the innermost directly, so that depth costs nothing. */
export class Cursor {
  /** What the outermost routine returned. */
  returned: unknown = undefined;
  private readonly stack: Routine<unknown>[];
  private readonly call: Call;

  /** `survivors` is how many routines outlive a halt. */
  constructor(
    private readonly evaluator: Evaluator,
    routine: Routine<unknown>,
    private readonly survivors: number,
  ) {
    this.stack = [routine];
    this.call = evaluator.request;
  }

  /** Runs `routine` before the innermost one goes on. */
  enter(routine: Routine<unknown>): void {
    this.stack.push(routine);
  }

  /** Closes an iteration. A solver that has spent its allowance is dropped, and its caller goes on with the next reply. */
  closeIteration(runner: Runner, said: unknown): void {
    if (this.evaluator.closeIteration(said)) this.stack.pop();
    else {
      const interlude = runner.observe();
      if (interlude) this.enter(interlude);
    }
  }

  /** Hands over the reply to the last request, and runs up to the next. Gives nothing at the end. */
  advance(lastReply: number): DriverRequest | undefined {
    const { stack, evaluator } = this;
    let reply: unknown = lastReply;
    for (;;) {
      if (evaluator.halted && stack.length > this.survivors) stack.length = this.survivors;
      if (stack.length === 0) break;
      const step = stack[stack.length - 1].next(reply as number);
      reply = step.value;
      if (step.done) {
        stack.pop();
        this.returned = reply;
      } else if (typeof reply !== 'number') {
        const request = reply as Exclude<Request, number>;
        // Nearly every request is the evaluator's one call, and telling that by identity spares a slow lookup.
        if (request === this.call || request.kind) return request as DriverRequest;
        stack.push(request as Routine<unknown>);
      }
    }
    return undefined;
  }
}
