// One set of limits and counts for all the runs and calls that make up a fit.
import type { Awaitable, Counts, Progress, Result } from '@optx/core';
import { interruptible } from '@optx/core/toolkit';
import { type Steps, wait } from './steps.js';

/** The options of a solve. */
export type Settings = Record<string, unknown>;

/** What the user's limits leave, and what has been spent. */
export class Budget {
  /** Whether time or the user has ended the fit during calls outside a run. */
  hasRefusedCall = false;
  private readonly counts: Counts = { fn: 0, gr: 0, hess: 0, differences: 0 };
  private iterations = 0;
  private runs = 0;
  private isStopped = false;
  private readonly started = performance.now();
  private readonly control: Record<string, number | undefined>;
  private readonly signal: AbortSignal | undefined;

  constructor(
    settings: Settings,
    private readonly isAsync: boolean,
  ) {
    this.control = (settings.control ?? {}) as Record<string, number>;
    this.signal = settings.signal as AbortSignal | undefined;
  }

  private get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  private get left(): { maxfeval: number; maxit: number; maxSeconds: number } {
    const { maxfeval, maxit, maxSeconds } = this.control;
    return {
      maxfeval: (maxfeval ?? Infinity) - this.counts.fn,
      maxit: (maxit ?? Infinity) - this.iterations,
      maxSeconds: (maxSeconds ?? Infinity) - this.seconds,
    };
  }

  /** Whether time or the user has ended the fit. */
  get isInterrupted(): boolean {
    return this.isStopped || !!this.signal?.aborted || this.left.maxSeconds <= 0;
  }

  /** Whether nothing more may be tried. */
  get isSpent(): boolean {
    return this.isInterrupted || this.left.maxfeval < 1 || this.left.maxit < 1;
  }

  /** Makes a run within what is left, which its own limits may narrow. */
  *run<R extends Result<unknown>>(solve: (settings: Settings) => Awaitable<R>, settings: Settings): Steps<R> {
    const control: Settings = { ...(settings.control as object) };
    const onIteration = settings.onIteration as ((progress: Progress<unknown>) => unknown) | undefined;
    const narrowed: Settings = { ...settings, control };
    // The first run gets the options as they were given, and validates them.
    if (this.runs++) {
      for (const [key, left] of Object.entries(this.left)) {
        const least = key === 'maxSeconds' ? Number.MIN_VALUE : 1;
        if (left < Infinity) control[key] = Math.max(least, Math.min(left, Number(control[key] ?? left)));
      }
      if (onIteration)
        narrowed.onIteration = (progress: Progress<unknown>) => onIteration(this.total(progress, 1));
    }
    const result = yield* wait(solve(narrowed));
    Object.assign(this.counts, this.total(result, 1).counts);
    this.iterations += result.iterations;
    this.isStopped ||= result.status === 'stopped';
    return result;
  }

  /** Makes one call outside a run, by default of the fitted function. It gives nothing if time or the user ends the fit first. */
  *call<T>(work: (context?: { signal?: AbortSignal }) => Awaitable<T>, counter = 'fn'): Steps<T | undefined> {
    let answer: T | undefined;
    if (!this.isInterrupted) {
      if (counter in this.counts)
        this.counts[counter as keyof Counts] = Number(this.counts[counter as keyof Counts]) + 1;
      if (counter === 'fn') this.counts.differences++;
      answer = this.isAsync
        ? yield* wait(interruptible((signal) => work({ signal }), this.signal, this.left.maxSeconds))
        : (work() as T);
    }
    this.hasRefusedCall ||= answer === undefined;
    return answer;
  }

  /** A result with the costs of the whole fit. `own` is 1 if its own are not yet among them. */
  total<R extends Progress<unknown>>(result: R, own: 0 | 1 = 0): R {
    const counts = { ...this.counts };
    for (const key of Object.keys(result.counts) as (keyof Counts)[])
      counts[key] = (counts[key] ?? 0) + own * (result.counts[key] ?? 0);
    return {
      ...result,
      counts,
      iterations: this.iterations + own * result.iterations,
      seconds: this.seconds,
    };
  }
}
