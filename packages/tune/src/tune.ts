// Runs a study's trials, and gives each worker its next one as soon as it is free.
import { checkedRecord, concurrencyOf, mustBe, nextTurn, Slots } from '@optx/core/toolkit';
import type { History } from './history.js';
import type { ParOf, Space } from './space.js';
import { type Best, requireCount, TUNER_OPTIONS, type TunerOptions, tuner } from './tuner.js';

/** Runs one trial, and gives its value, or NaN if it failed. `signal` fires when the answer is no longer wanted. */
export type TrialFunction<P> = (par: P, context: { signal: AbortSignal }) => number | PromiseLike<number>;

/** What `onTrial` is told of a trial that has finished. */
export interface TuneProgress<P> {
  /** Its parameters. */
  par: P;
  /** Its value. */
  value: number;
  /** How many trials have finished, those of an earlier `history` included. */
  finished: number;
  /** The best trial so far; undefined until one has succeeded. */
  best: Best<P> | undefined;
  /** All the trials, to store. */
  history: History<P>;
}

/** The options of `tune`. */
export interface TuneOptions<P> extends TunerOptions {
  /** How many trials to finish in all, those of `history` included. */
  calls: number;
  /** How many trials may run at once. Default: that of a worker pool or a queue, and otherwise 1. */
  concurrency?: number;
  /** Stops the study, which then returns what it has. */
  signal?: AbortSignal;
  /** Called after each trial, one call at a time, and awaited. Returning false stops the study. */
  onTrial?(progress: TuneProgress<P>): unknown;
}

/** What `tune` found. */
export interface TuneResult<P> {
  /** The best trial's parameters; undefined if no trial succeeded. */
  par: P | undefined;
  /** Its value; NaN if no trial succeeded. */
  value: number;
  /** `'limit'` if all the calls were made. A study never claims to have converged. */
  status: 'limit' | 'stopped';
  /** All the trials, from which a later study can go on. */
  history: History<P>;
}

const TUNE_OPTIONS = ['calls', 'concurrency', 'signal', 'onTrial'];
const STOPPED = Symbol();

/** The trials that are running, which can all be given up at once. */
class Running<P> {
  isStopped = false;
  private readonly controllers = new Set<AbortController>();

  constructor(private readonly fn: TrialFunction<P>) {}

  readonly stop = (): void => {
    this.isStopped = true;
    for (const controller of this.controllers) controller.abort();
  };

  /** The value at `par`, unless the study stops first. Each trial has its own signal, as Node warns of many listeners on one. */
  async valueAt(par: P): Promise<number | typeof STOPPED> {
    const { fn } = this;
    const controller = new AbortController();
    const { signal } = controller;
    const stopped = new Promise<typeof STOPPED>((resolve) =>
      signal.addEventListener('abort', () => resolve(STOPPED)),
    );
    this.controllers.add(controller);
    try {
      return await Promise.race([fn({ ...par }, { signal }), stopped]);
    } catch (error) {
      if (this.isStopped) return STOPPED;
      throw error;
    } finally {
      this.controllers.delete(controller);
    }
  }
}

/**
 * Searches `space` for the parameters with the lowest value of `fn`, which may be async, a worker pool or a queue.
 * An exception from `fn` or `onTrial` stops the other trials, and passes through.
 */
export async function tune<S extends Space>(
  space: S,
  fn: TrialFunction<ParOf<S>>,
  options: TuneOptions<ParOf<S>>,
): Promise<TuneResult<ParOf<S>>> {
  const given = checkedRecord('options', options ?? {}, [...TUNE_OPTIONS, ...TUNER_OPTIONS]);
  const { calls, signal, onTrial, seed, maximize, history } = given;
  const study = tuner(space, { seed, maximize, history });
  if (typeof fn !== 'function') mustBe('invalid-argument', 'fn', 'a function', fn);
  requireCount('calls', calls, 1);
  if (onTrial && typeof onTrial !== 'function') mustBe('invalid-argument', 'onTrial', 'a function', onTrial);
  if (signal && !signal.addEventListener) mustBe('invalid-argument', 'signal', 'an AbortSignal', signal);
  const concurrency = concurrencyOf(fn, given);

  const { trials } = study.history;
  // These were running when the history was stored, and their answers are lost.
  const unfinished = trials.filter(({ value }) => value === undefined).map(({ par }) => par);
  let finished = trials.length - unfinished.length;
  let started = finished;
  const running = new Running(fn);
  const oneReport = new Slots(1);
  const errors: unknown[] = [];

  async function work(): Promise<void> {
    while (started++ < calls) {
      // Lets timers fire, and the other answers that have arrived be told, before the model is fitted.
      await nextTurn();
      if (running.isStopped) return;
      const par = unfinished.shift() ?? study.ask()[0];
      const value = await running.valueAt(par);
      if (value === STOPPED) return;
      study.tell(par, value);
      const count = ++finished;
      const report = () =>
        onTrial?.({ par, value, finished: count, best: study.best, history: study.history });
      if ((await oneReport.use(report)) === false) running.stop();
    }
  }
  function fail(error: unknown): void {
    errors.push(error);
    running.stop();
  }

  if (signal?.aborted) running.stop();
  signal?.addEventListener('abort', running.stop);
  await Promise.all(Array.from({ length: Math.min(concurrency, calls) }, () => work().catch(fail)));
  signal?.removeEventListener('abort', running.stop);
  if (errors.length) throw errors[0];
  const status = finished < calls ? 'stopped' : 'limit';
  return { par: undefined, value: NaN, ...study.best, status, history: study.history };
}
