// The driver of a solve that is one step of another, as that of the real parameters is in a search over whole numbers.
import type { Context } from '../contract/context.js';
import type { Call, Request, Routine } from '../contract/requests.js';
import { clone } from '../math/vectors.js';
import type { Result } from '../types.js';
import { course } from './course.js';
import { Cursor } from './cursor.js';
import type { Runner } from './runner.js';

/**
 * Runs `inner` to its result as a routine of the `outer` solve, under whichever driver that has. `relay` makes each of
 * its calls a request of the outer solve, and `afterStep` follows each call or batch. Its iterations are its own.
 */
export function* runWithin(
  outer: Context,
  inner: Runner,
  relay: (call: Call) => Request,
  afterStep: () => void,
): Routine<Result<unknown>> {
  const { evaluator } = inner;
  function* ask(member: (index: number) => Request, index: number): Routine {
    yield member(index);
  }
  function* drive(cursor: Cursor): Routine<unknown> {
    for (let request = cursor.advance(0); request; ) {
      let reply = 0;
      if (request.kind === 'call') {
        if (evaluator.admit(request)) reply = yield relay({ ...request, x: clone(request.x) });
      } else if (request.kind === 'batch') {
        const { count, callsEach, member } = request;
        evaluator.openBatch();
        yield outer.batch(count, callsEach, (index) => drive(new Cursor(evaluator, ask(member, index), 0)));
        evaluator.closeBatch();
      } else {
        evaluator.countIteration();
        cursor.closeIteration(inner, true);
      }
      if (!evaluator.batchNumber) afterStep();
      request = cursor.advance(reply);
    }
    return cursor.returned;
  }
  return (yield* drive(new Cursor(evaluator, course(inner), 1))) as Result<unknown>;
}
