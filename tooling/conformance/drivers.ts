// The async and stepwise drivers follow the same path as the synchronous call.
import { iterate, solveAsync } from '@optx/core';
import { expect, test } from 'vitest';
import {
  bowl,
  expectStatus,
  OFFERS,
  ROSENBROCK_START,
  rosenbrock,
  type Subject,
  timeless,
} from './support.js';

/** An async form of a callback, whose answers come back in another order than they were asked for. */
function delayed(callback) {
  let calls = 0;
  return async (x) => {
    for (let turns = 2 - (calls++ % 3); turns > 0; turns--) await null;
    return callback(x);
  };
}

export function driverTests({ solve }: Subject): void {
  test.each(OFFERS)('solveAsync gives the same bits, given %s', async (_, offer) => {
    const expected = timeless(solve(bowl.start, bowl.fn, { ...offer(bowl), hessian: true }));
    const later = offer({ gr: delayed(bowl.gr), hess: delayed(bowl.hess) });
    // The two runs interleave, so any state that they shared would show.
    const runs = [1, 4].map((concurrency) =>
      solveAsync(solve, bowl.start, delayed(bowl.fn), { ...later, hessian: true, concurrency }),
    );
    for (const result of await Promise.all(runs)) expect(timeless(result)).toEqual(expected);
  });

  test('solveAsync keeps to maxfeval when calls run side by side', async () => {
    const options = { concurrency: 4, control: { maxfeval: 8 } };
    const result = await solveAsync(solve, ROSENBROCK_START, delayed(rosenbrock.fn), options);
    expectStatus(result, 'limit');
    expect(result.counts.fn).toBeLessThanOrEqual(8);
  });

  test('solveAsync awaits onIteration', async () => {
    const result = await solveAsync(solve, ROSENBROCK_START, rosenbrock.fn, {
      onIteration: async () => false,
    });
    expect(result).toMatchObject({ status: 'stopped', iterations: 1 });
  });

  test('solveAsync abandons a pending call on abort, and tells the callback', async () => {
    const controller = new AbortController();
    const signals = [];
    const fn = (x, ...rest) => {
      if (signals.push(rest.at(-1).signal) < 5) return rosenbrock.fn(x);
      queueMicrotask(() => controller.abort());
      return new Promise(() => {});
    };
    const result = await solveAsync(solve, ROSENBROCK_START, fn, { signal: controller.signal });
    expectStatus(result, 'stopped');
    expect(result.value).toBe(rosenbrock.fn(result.par));
    expect(signals.at(-1).aborted).toBe(true);
  });

  test("solveAsync rejects with the user's exception", async () => {
    const failure = new RangeError('from the objective');
    await expect(solveAsync(solve, bowl.start, () => Promise.reject(failure))).rejects.toBe(failure);
  });

  test('iterate yields what onIteration sees, and interleaves with another run', () => {
    const seen = [];
    const expected = solve(bowl.start, bowl.fn, { onIteration: (progress) => seen.push(progress) });
    const run = iterate(solve, bowl.start, bowl.fn);
    const other = iterate(solve, ROSENBROCK_START, rosenbrock.fn)[Symbol.iterator]();
    const yielded = [];
    for (const progress of run) {
      yielded.push(progress);
      other.next();
    }
    expect(timeless(yielded)).toEqual(timeless(seen));
    expect(timeless(run.result)).toEqual(timeless(expected));
  });

  test('iterate stops on request, with the best point so far', () => {
    const run = iterate(solve, ROSENBROCK_START, rosenbrock.fn);
    for (const { iterations } of run) if (iterations === 2) run.stop();
    expect(run.result).toMatchObject({
      status: 'stopped',
      iterations: 2,
      value: rosenbrock.fn(run.result.par),
    });
  });
}
