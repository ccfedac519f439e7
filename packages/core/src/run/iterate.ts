// The driver for callers who want to take one iteration at a time.
import type { Progress, Result } from '../types.js';
import type { Runner } from './runner.js';
import { SyncDriver } from './sync.js';

/** A solve in progress. Leaving a `for…of` loop early stops it. */
export interface Iteration<P = number[], E = unknown> extends IterableIterator<Progress<P>> {
  /** Ends the run at the best point so far, and returns the result. */
  stop(): Result<P> & E;
  /** The result, once the run has ended or been stopped. */
  readonly result: (Result<P> & E) | undefined;
}

/** Advances a solve by one iteration each time it is asked for its progress. */
export function runStepwise<P, E>(runner: Runner): Iteration<P, E> {
  const driver = new SyncDriver(runner);
  let result: (Result<P> & E) | undefined;
  let failed = false;

  const stop = (): Result<P> & E => {
    // A run that has not begun takes one iteration, so that there is a value to report.
    if (runner.evaluator.counts.fn === 0) driver.runIteration();
    if (!result) runner.evaluator.closeIteration(false);
    result ??= driver.finish() as Result<P> & E;
    return result;
  };
  const iteration: Iteration<P, E> = {
    [Symbol.iterator]: () => iteration,
    stop,
    get result() {
      return result;
    },
    next() {
      if (failed || result) return { done: true, value: result };
      // If the user's function throws, the routines cannot go on from where they were.
      failed = true;
      const goesOn = driver.runIteration();
      failed = false;
      if (goesOn) return { done: false, value: runner.evaluator.progress() as Progress<P> };
      result = driver.finish() as Result<P> & E;
      return { done: true, value: result };
    },
    return: () => ({ done: true, value: failed ? undefined : stop() }),
  };
  return iteration;
}
