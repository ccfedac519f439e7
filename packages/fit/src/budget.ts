// The runs, calls and algebra that make up a fit, all within one set of limits.
import type { Awaitable, Counts, Progress, Result } from '@optx/core';
import { interruptible, SharedLimits } from '@optx/core/toolkit';
import { type Steps, wait } from './steps.js';

/** The options of a solve. */
export type Settings = Record<string, unknown>;

/**
 * Throws if time or the user has ended the fit. Long algebra calls it now and then. It otherwise returns false, so that
 * it can stand for the `isInterrupted` of core's algebra.
 */
export type Poll = () => false;

type Work<T> = (context?: { signal?: AbortSignal }) => Awaitable<T>;

/** Unwinds to `unlessInterrupted`, so that nothing is made of a half-finished matrix. */
class Interruption extends Error {}

/** What the user's limits leave, and what has been spent. */
export class Budget {
  private readonly limits: SharedLimits;
  private isStopped = false;

  constructor(
    settings: Settings,
    private readonly isAsync: boolean,
  ) {
    this.limits = new SharedLimits(settings);
  }

  /** Whether time or the user has ended the fit. */
  readonly isInterrupted = (): boolean => this.isStopped || this.limits.isInterrupted();

  /** For use within `unlessInterrupted`. */
  readonly poll: Poll = () => {
    if (this.isInterrupted()) throw new Interruption();
    return false;
  };

  /** Whether nothing more may be tried. */
  get isSpent(): boolean {
    return this.isInterrupted() || this.limits.left('maxfeval') < 1 || this.limits.left('maxit') < 1;
  }

  /** Makes a run within what is left, which its own limits may narrow. */
  *run<R extends Result<unknown>>(solve: (settings: Settings) => Awaitable<R>, settings: Settings): Steps<R> {
    const { onIteration } = settings;
    const narrowed: Settings = { ...settings, control: this.limits.narrow(settings.control) };
    if (typeof onIteration === 'function')
      narrowed.onIteration = (progress: Progress<unknown>) => onIteration(this.total(progress, 1));
    const result = yield* wait(solve(narrowed));
    this.limits.add(result);
    this.isStopped ||= result.status === 'stopped';
    return result;
  }

  /** Makes one call outside a run, by default of the fitted function. It gives nothing if time or the user ends the fit first. */
  *call<T>(work: Work<T>, counter = 'fn'): Steps<T | undefined> {
    const { limits } = this;
    const { counts } = limits;
    if (this.isInterrupted()) return undefined;
    if (counter in counts) counts[counter as keyof Counts] = Number(counts[counter as keyof Counts]) + 1;
    if (counter === 'fn') counts.differences++;
    if (!this.isAsync) return work() as T;
    const boxed = async (signal: AbortSignal): Promise<[T]> => [await work({ signal })];
    const answer = yield* wait(interruptible(boxed, limits.signal, limits.left('maxSeconds')));
    // A timer may fire a little before the clock agrees that the time is up.
    this.isStopped ||= !answer;
    return answer?.[0];
  }

  /** The same for use within `unlessInterrupted`, which it leaves if there is no answer. */
  *require<T>(work: Work<T>, counter?: string): Steps<T> {
    const answer = yield* this.call(work, counter);
    if (answer === undefined) this.poll();
    return answer as T;
  }

  /** Takes steps that use `poll` and `require`. It gives nothing if time or the user ends the fit first. */
  *unlessInterrupted<T>(steps: Steps<T>): Steps<T | undefined> {
    try {
      return yield* steps;
    } catch (error) {
      if (error instanceof Interruption) return undefined;
      throw error;
    }
  }

  /** A result with the costs of the whole fit. `own` is 1 if its own are not yet among them. */
  total<R extends Progress<unknown>>(result: R, own: 0 | 1 = 0): R {
    const { iterations, seconds } = this.limits;
    const counts = { ...this.limits.counts };
    for (const key of Object.keys(result.counts) as (keyof Counts)[])
      counts[key] = (counts[key] ?? 0) + own * (result.counts[key] ?? 0);
    return { ...result, counts, iterations: iterations + own * result.iterations, seconds };
  }
}
