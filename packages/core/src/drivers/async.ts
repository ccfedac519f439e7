// The async driver. It makes the same calls as the synchronous one and gives the same result,
// but awaits each, and runs the members of a batch side by side.
import { conduct } from '../conduct.js';
import { mustBe } from '../errors.js';
import { refuseFillingExecutor } from '../executor.js';
import { clamp, clone } from '../math/vectors.js';
import type { Batch, Call, HasDefinition, Request, Routine } from '../protocol.js';
import { createTask, definitionOf } from '../solver.js';
import { Arguments } from '../task/callbacks.js';
import type { Task } from '../task/task.js';
import type { Async, AsyncObjectiveFunction, OwnOption, Par, Result, SolverOptions } from '../types.js';
import { Cursor } from './cursor.js';
import { LONGEST_TIMER } from './interruptible.js';
import { Slots } from './slots.js';

// Awaiting settled promises never lets a timer fire, so the event loop gets a turn this often.
const MILLISECONDS_BETWEEN_TURNS = 8;

function* only(request: () => Request): Routine {
  yield request();
}

class AsyncDriver {
  private readonly args: Arguments;
  private readonly controller = new AbortController();
  /** Wakes each pending wait when the run is interrupted. */
  private readonly waits = new Set<() => void>();
  private readonly slots: Slots;
  /** A timer that has not fired yet, and when it was set. */
  private turn: { fired: Promise<void>; since: number } | undefined = undefined;

  constructor(
    private readonly task: Task,
    private readonly concurrency: number,
  ) {
    this.args = new Arguments(task.problem, true);
    this.slots = new Slots(concurrency);
  }

  async solve(): Promise<Result<unknown>> {
    const { ledger, problem } = this.task;
    const { signal } = problem.options;
    const onAbort = (): void => this.interrupt(() => ledger.haltIfInterrupted());
    const onTime = (): void => this.interrupt(() => ledger.reachLimit('maxSeconds'));
    // A signal that has fired already gets a timer, so that a prompt objective still values the start.
    const delay = signal?.aborted ? 0 : problem.control.maxSeconds * 1000;
    const timer = delay < LONGEST_TIMER ? setTimeout(signal?.aborted ? onAbort : onTime, delay) : undefined;
    signal?.addEventListener('abort', onAbort);
    try {
      return (await this.run(new Cursor(this.task, conduct(this.task), 1))) as Result<unknown>;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', onAbort);
      // After an exception, the other members of its batch may still be running.
      this.interrupt(() => ledger.halt({ status: 'error', reason: 'error' }));
    }
  }

  private interrupt(halt: () => void): void {
    halt();
    for (const wake of this.waits) wake();
    this.controller.abort();
  }

  /** Awaits `work`, or gives up on it as soon as the run is interrupted. */
  private unlessInterrupted(work: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const wake = (): void => resolve(undefined);
      this.waits.add(wake);
      Promise.resolve(work)
        .then(resolve, reject)
        .then(() => this.waits.delete(wake));
      if (this.controller.signal.aborted) wake();
    });
  }

  private async run(cursor: Cursor): Promise<unknown> {
    const { ledger, problem } = this.task;
    for (let errand = cursor.advance(0); errand; ) {
      let reply = 0;
      if (errand.kind === 'call') {
        const call = { ...errand, x: clone(errand.x) };
        reply = await this.slots.use(() => this.call(call));
      } else if (errand.kind === 'batch') await this.sideBySide(errand);
      else {
        ledger.countIteration();
        const said = await this.unlessInterrupted(problem.options.onIteration?.(ledger.progress()));
        if (ledger.closeIteration(said)) cursor.abandon();
      }
      const overdue = this.overdueTurn();
      if (overdue) await overdue;
      errand = cursor.advance(reply);
    }
    return cursor.returned;
  }

  private async call(call: Call): Promise<number> {
    const { ledger } = this.task;
    const { signal } = this.controller;
    const { callback, x, out } = call;
    const { user } = callback;
    ledger.halted ||= signal.aborted;
    if (ledger.halted || !ledger.admit(call)) return 0;
    const lent = callback.fills ? this.args.outFor(out) : undefined;
    const point = this.args.pointFor(x);
    const returned = await this.unlessInterrupted(
      lent ? user(point, lent, { signal }) : user(point, { signal }),
    );
    return signal.aborted ? 0 : callback.read(returned, x, out, lent);
  }

  /** The event loop's next turn, if it has had none for a while. Callbacks that really wait give it turns anyway. */
  private overdueTurn(): Promise<void> | undefined {
    this.turn ??= {
      since: performance.now(),
      fired: new Promise<void>((resolve) => setTimeout(resolve)).then(() => {
        this.turn = undefined;
      }),
    };
    return performance.now() - this.turn.since > MILLISECONDS_BETWEEN_TURNS ? this.turn.fired : undefined;
  }

  private async sideBySide({ count, callsEach, member }: Batch): Promise<void> {
    const { ledger } = this.task;
    ledger.openBatch();
    let next = 0;
    while (next < count && !ledger.halted) {
      // Members overlap only while they cannot reach the limit; near it they run in order.
      const end = next + clamp(Math.floor((ledger.maxfeval - ledger.calls) / callsEach), 1, count - next);
      const lane = async (): Promise<void> => {
        while (next < end && !ledger.halted) {
          const index = next++;
          await this.run(
            new Cursor(
              this.task,
              only(() => member(index)),
              0,
            ),
          );
        }
      };
      await Promise.all(Array.from({ length: Math.min(this.concurrency, end - next) }, lane));
    }
    ledger.closeBatch();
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

/** Runs a task to its result, awaiting the user's functions. */
export const solveTaskAsync = (task: Task): Promise<Result<unknown>> =>
  new AsyncDriver(task, concurrencyOf(task.problem.fn, task.problem.options)).solve();

/** Solves with callbacks that may return promises. Each gets `{ signal }` as its last argument. */
export async function solveAsync<P extends Par<P>, C, E, K extends OwnOption>(
  solver: HasDefinition<C, E, K>,
  par: P,
  fn: AsyncObjectiveFunction<P>,
  options?: Async<SolverOptions<NoInfer<P>, NoInfer<C>, NoInfer<K>>>,
): Promise<Result<P> & E> {
  return (await solveTaskAsync(createTask(definitionOf(solver), par, fn, options))) as Result<P> & E;
}
