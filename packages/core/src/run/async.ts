// The async driver. It makes the same calls as the synchronous one and gives the same result,
// but awaits each, and runs the members of a batch side by side.

import type { Batch, Call, Request, Routine } from '../contract/requests.js';
import { mustBe } from '../errors.js';
import { Arguments } from '../evaluate/callbacks.js';
import { clamp, clone } from '../math/vectors.js';
import type { AsyncObjectiveFunction, Result } from '../types.js';
import { course } from './course.js';
import { Cursor } from './cursor.js';
import { refuseFillingExecutor } from './executor.js';
import { LONGEST_TIMER } from './interruptible.js';
import type { Runner } from './runner.js';
import { Slots } from './slots.js';

// Awaiting settled promises never lets a timer fire, so the event loop gets a turn this often.
const MILLISECONDS_BETWEEN_TURNS = 8;
// Some hosts, such as Cloudflare Workers, stop the clock while code runs. So many equal readings also earn a turn.
const STILL_READINGS_BETWEEN_TURNS = 16;

// Shared by all solves, so that a series of short ones also gives turns.
let lastReading = 0;
let stillReadings = 0;

/** Whether this reading of the clock ends a series of equal ones that is long enough for a turn. */
function hasStoodStill(now: number): boolean {
  stillReadings = now === lastReading ? stillReadings + 1 : 1;
  lastReading = now;
  return stillReadings % STILL_READINGS_BETWEEN_TURNS === 0;
}

/** Whether a message comes in a new task. Cloudflare Workers deliver it at once, before any timer. */
const hasMessageTasks = (): boolean =>
  typeof MessageChannel !== 'undefined' && globalThis.navigator?.userAgent !== 'Cloudflare-Workers';

/** Resolves in a new task. A browser holds back the timers of a hidden tab, but not its messages. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (!hasMessageTasks()) return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

function* only(request: () => Request): Routine {
  yield request();
}

class AsyncDriver {
  private readonly args: Arguments;
  private interrupted = false;
  /** Ends each pending wait when the run is interrupted. */
  private readonly waits = new Set<() => void>();
  private readonly slots: Slots;
  /** When the event loop was last given a turn, and the turn that is being awaited. */
  private lastTurn = performance.now();
  private turn: Promise<void> | undefined = undefined;

  constructor(
    private readonly runner: Runner,
    private readonly concurrency: number,
  ) {
    this.args = new Arguments(runner.problem, true);
    this.slots = new Slots(concurrency);
  }

  async solve(): Promise<Result<unknown>> {
    const { evaluator, problem } = this.runner;
    const { signal } = problem.options;
    const onAbort = (): void => this.interrupt(() => evaluator.haltIfInterrupted());
    const onTime = (): void => this.interrupt(() => evaluator.reachLimit('maxSeconds'));
    // A signal that has fired already gets a timer, so that a prompt objective still values the start.
    const delay = signal?.aborted ? 0 : problem.control.maxSeconds * 1000;
    const timer = delay < LONGEST_TIMER ? setTimeout(signal?.aborted ? onAbort : onTime, delay) : undefined;
    signal?.addEventListener('abort', onAbort);
    try {
      return (await this.run(new Cursor(this.runner.evaluator, course(this.runner), 1))) as Result<unknown>;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', onAbort);
      // After an exception, the other members of its batch may still be running.
      this.interrupt(() => evaluator.halt({ status: 'error', reason: 'error' }));
    }
  }

  private interrupt(halt: () => void): void {
    halt();
    this.interrupted = true;
    for (const wake of this.waits) wake();
  }

  /** Awaits `work`, or gives up on it, and aborts its `controller`, as soon as the run is interrupted. */
  private unlessInterrupted(work: unknown, controller?: AbortController): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const wake = (): void => {
        resolve(undefined);
        controller?.abort();
      };
      this.waits.add(wake);
      Promise.resolve(work)
        .then(resolve, reject)
        .then(() => this.waits.delete(wake));
      if (this.interrupted) wake();
    });
  }

  private async run(cursor: Cursor): Promise<unknown> {
    const { evaluator, problem } = this.runner;
    for (let request = cursor.advance(0); request; ) {
      let reply = 0;
      if (request.kind === 'call') {
        const call = { ...request, x: clone(request.x) };
        reply = await this.slots.use(() => this.call(call));
      } else if (request.kind === 'batch') await this.sideBySide(request);
      else {
        evaluator.countIteration();
        const said = await this.unlessInterrupted(problem.options.onIteration?.(evaluator.progress()));
        cursor.closeIteration(this.runner, said);
      }
      const overdue = this.overdueTurn();
      if (overdue) await overdue;
      request = cursor.advance(reply);
    }
    return cursor.returned;
  }

  private async call(call: Call): Promise<number> {
    const { evaluator } = this.runner;
    const { callback, x, out } = call;
    const { user } = callback;
    evaluator.halted ||= this.interrupted;
    if (evaluator.halted || !evaluator.admit(call)) return 0;
    const lent = callback.fills ? this.args.outFor(out) : undefined;
    const point = this.args.pointFor(x);
    // Each call has its own signal, since Node warns of a leak at the eleventh listener on one.
    const controller = new AbortController();
    const context = {
      // Making the signal costs more than the rest of a call, and most callbacks never read it.
      get signal() {
        return controller.signal;
      },
    };
    const returned = await this.unlessInterrupted(
      lent ? user(point, lent, context) : user(point, context),
      controller,
    );
    return this.interrupted ? 0 : callback.read(returned, x, out, lent);
  }

  /** The event loop's next turn, if it has been given none for a while. */
  private overdueTurn(): Promise<void> | undefined {
    const now = performance.now();
    if (!hasStoodStill(now) && now - this.lastTurn <= MILLISECONDS_BETWEEN_TURNS) return undefined;
    this.turn ??= nextTurn().then(() => {
      this.turn = undefined;
      this.lastTurn = performance.now();
    });
    return this.turn;
  }

  private async sideBySide({ count, callsEach, member }: Batch): Promise<void> {
    const { evaluator } = this.runner;
    evaluator.openBatch();
    let next = 0;
    while (next < count && !evaluator.halted) {
      // Members overlap only while they cannot reach the limit; near it they run in order.
      const end =
        next + clamp(Math.floor((evaluator.maxfeval - evaluator.calls) / callsEach), 1, count - next);
      const lane = async (): Promise<void> => {
        while (next < end && !evaluator.halted) {
          const index = next++;
          await this.run(
            new Cursor(
              evaluator,
              only(() => member(index)),
              0,
            ),
          );
        }
      };
      await Promise.all(Array.from({ length: Math.min(this.concurrency, end - next) }, lane));
    }
    evaluator.closeBatch();
  }
}

/** How many calls may be pending at once: as the options say, or else the objective. It throws if they do not fit. */
export function concurrencyOf(fn: unknown, options: Record<string, unknown>): number {
  refuseFillingExecutor(fn, options.gr);
  const concurrency = (options.concurrency ?? (fn as AsyncObjectiveFunction).concurrency ?? 1) as number;
  if (!(concurrency >= 1 && Math.floor(concurrency) === concurrency)) {
    mustBe('invalid-argument', 'concurrency', 'a whole number of at least 1', concurrency);
  }
  return concurrency;
}

/** Runs a solve to its result, awaiting the user's functions. */
export const runAsync = (runner: Runner): Promise<Result<unknown>> =>
  new AsyncDriver(runner, concurrencyOf(runner.problem.fn, runner.problem.options)).solve();
