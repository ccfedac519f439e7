import { type Executor, OptxError } from '@optx/core';
import { checkedRecord, type ExecutorBackend, executorOf, LONGEST_TIMER, mustBe } from '@optx/core/toolkit';
import { coreCount, type WorkerSource } from './platform.js';
import { Thread, WorkerDeath } from './thread.js';

// One death may be bad luck; a point that kills this many workers in a row would kill them all.
const MOST_DEATHS = 3;
// Long enough to load a large model on a busy machine.
const START_SECONDS = 20;

/** The options of `workerPool`. */
export interface PoolOptions {
  /** The most workers to run. Default: the number of cores. */
  size?: number;
  /** Copied to each worker once, for the function given to `expose`. */
  data?: unknown;
  /** How long a worker may take to load its module and call `expose`. Default: 20. */
  startSeconds?: number;
}

interface Call {
  x: unknown;
  signal?: AbortSignal;
  /** Undefined while the call waits its turn. */
  thread?: Thread;
  resolve(value: unknown): void;
  reject(reason: unknown): void;
}

const closedError = () => new OptxError('closed', 'The worker pool is closed. Make a new one.');

/** Hands calls to workers in their order of arrival, and starts workers as they are needed. */
class Scheduler implements ExecutorBackend {
  private readonly calls = new Set<Call>();
  private readonly waiting = new Set<Call>();
  private readonly idle: Thread[] = [];
  private closed = false;

  constructor(
    private readonly size: number,
    private readonly startThread: () => Thread,
  ) {}

  submit(x: unknown, signal?: AbortSignal): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw closedError();
      signal?.throwIfAborted();
      // A copy, since the caller may reuse x while the call waits.
      const call = { x: structuredClone(x), signal, resolve, reject };
      this.calls.add(call);
      this.waiting.add(call);
      signal?.addEventListener('abort', this.cancelAborted);
      this.dispatch();
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    const cancelled = [...this.calls].map((call) => this.cancel(call, closedError()));
    await Promise.all([...cancelled, ...this.idle.splice(0).map((thread) => thread.stop())]);
  }

  // One listener for all calls, since Node warns of a leak at the eleventh on a signal.
  private readonly cancelAborted = (): void => {
    for (const call of this.calls) if (call.signal?.aborted) void this.cancel(call, call.signal.reason);
    this.dispatch();
  };

  private async cancel(call: Call, reason: unknown): Promise<void> {
    this.forget(call);
    call.reject(reason);
    await call.thread?.stop();
  }

  private forget(call: Call): void {
    this.calls.delete(call);
    this.waiting.delete(call);
    for (const other of this.calls) if (other.signal === call.signal) return;
    call.signal?.removeEventListener('abort', this.cancelAborted);
  }

  private dispatch(): void {
    for (const call of this.waiting) {
      if (this.calls.size - this.waiting.size >= this.size) return;
      this.waiting.delete(call);
      // Released first, so that the caller's next point finds this worker idle.
      this.evaluate(call)
        .finally(() => this.release(call))
        .then(call.resolve, call.reject);
    }
  }

  private async evaluate(call: Call): Promise<unknown> {
    for (let deaths = 1; ; deaths++) {
      call.thread = this.takeThread();
      try {
        return await call.thread.evaluate(call.x);
      } catch (error) {
        if (!(error instanceof WorkerDeath && this.calls.has(call))) throw error;
        if (deaths < MOST_DEATHS) continue;
        throw new OptxError(
          'worker-failed',
          `${deaths} workers in a row died on the same point; the last because ${error.message}.`,
        );
      }
    }
  }

  private takeThread(): Thread {
    for (let thread = this.idle.pop(); thread; thread = this.idle.pop()) {
      if (thread.causeOfDeath === undefined) return thread;
    }
    return this.startThread();
  }

  private release(call: Call): void {
    this.forget(call);
    if (call.thread && call.thread.causeOfDeath === undefined) this.idle.push(call.thread);
    this.dispatch();
  }
}

function validate(source: WorkerSource, options: PoolOptions): Required<PoolOptions> {
  const {
    size = coreCount(),
    data,
    startSeconds = START_SECONDS,
  } = checkedRecord('options', options, ['size', 'data', 'startSeconds']);
  const refuse = (message: string) => new OptxError('invalid-argument', message);
  if (!(source instanceof URL || typeof source === 'string' || typeof source === 'function')) {
    throw refuse('workerPool needs the URL of a module that calls expose, or () => new Worker(…).');
  }
  if (!Number.isInteger(size) || size < 1)
    mustBe('invalid-argument', 'size', 'a whole number of at least 1', size);
  if (!(typeof startSeconds === 'number' && startSeconds > 0))
    mustBe('invalid-argument', 'startSeconds', 'a number above 0', startSeconds);
  try {
    // Copied now, so that a worker started later gets the same data as the first.
    return {
      size,
      data: structuredClone(data),
      startSeconds: Math.min(startSeconds, Math.floor(LONGEST_TIMER / 1000)),
    };
  } catch (error) {
    throw refuse(`data must be plain data, since functions cannot cross threads. ${error}`);
  }
}

/**
 * An objective that runs on worker threads in Node, or on Web Workers in a browser. It goes wherever
 * `fn` goes in an async solve. Workers start when first needed, and idle ones let the process exit.
 */
export function workerPool<Value = number>(source: WorkerSource, options: PoolOptions = {}): Executor<Value> {
  const { size, data, startSeconds } = validate(source, options);
  return executorOf(new Scheduler(size, () => new Thread(source, data, startSeconds)), size);
}
