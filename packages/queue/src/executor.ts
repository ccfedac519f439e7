import { type Executor, OptxError } from '@optx/core';
import { type ExecutorBackend, executorOf, setPatientTimeout } from '@optx/core/toolkit';
import { encodeJob, type Job, readAnswer } from './format.js';
import { Link, type Listener } from './link.js';
import { type QueueOptions, settle } from './options.js';
import { isOutOfMemory, RETRY_MS, unreachable } from './redis.js';

// One loss may be a flush or a failover. A Redis that goes on losing a job would keep its call waiting for ever.
const MOST_LOSSES = 3;

interface Call {
  job: Job;
  /** How often Redis has lost the job. */
  losses: number;
  signal?: AbortSignal;
  resolve(value: unknown): void;
  reject(reason: unknown): void;
}

const closedError = () => new OptxError('closed', 'The queue executor is closed. Make a new one.');

function failure(reason: string): OptxError {
  if (isOutOfMemory(reason))
    return new OptxError('redis-full', 'Redis is out of memory. Raise its maxmemory, or lower concurrency.');
  const remedy = /stalled/.test(reason)
    ? ' If its servers did not crash, raise their lockSeconds above the time of one call.'
    : '';
  return new OptxError('worker-failed', `A job was given up: ${reason}.${remedy}`);
}

/** Keeps each pending call in the queue, across lost connections, until its answer comes. */
class Dispatcher implements ExecutorBackend {
  private readonly calls = new Map<string, Call>();
  private readonly withdrawals = new Set<Promise<void>>();
  private link?: Link;
  private closed = false;

  constructor(private readonly settings: Required<QueueOptions>) {}

  submit(x: unknown, signal?: AbortSignal): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw closedError();
      signal?.throwIfAborted();
      const jobId = crypto.randomUUID();
      const job = encodeJob(x);
      this.calls.set(jobId, { job, losses: 0, signal, resolve, reject });
      signal?.addEventListener('abort', this.cancelAborted);
      if (this.link) void this.link.submit(jobId, job);
      else this.stayLinked().catch((error) => this.rejectAll(error));
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.rejectAll(closedError());
    const { link } = this;
    if (link?.connection.client.status === 'ready') await Promise.all(this.withdrawals);
    await link?.close();
  }

  private async stayLinked(): Promise<void> {
    const { connectSeconds } = this.settings;
    let isOverdue = false;
    const startWaiting = (): (() => void) => {
      isOverdue = false;
      return setPatientTimeout(() => {
        isOverdue = true;
      }, connectSeconds);
    };
    let stopWaiting = startWaiting();
    try {
      while (this.calls.size > 0) {
        const link = this.openLink();
        const cause = await link.lost;
        void link.close();
        if (link.worked) {
          stopWaiting();
          stopWaiting = startWaiting();
        }
        if (isOverdue) throw unreachable(link.connection.client, connectSeconds, cause);
        if (this.calls.size > 0) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    } finally {
      stopWaiting();
      this.link = undefined;
    }
  }

  private openLink(): Link {
    const listener: Listener = {
      answered: (jobId, json) => {
        const call = this.take(jobId);
        try {
          call?.resolve(readAnswer(JSON.parse(json)));
        } catch (error) {
          call?.reject(error);
        }
      },
      failed: (jobId, reason) => this.take(jobId)?.reject(failure(reason)),
      vanished: (jobId) => this.submitAgain(jobId),
    };
    this.link = new Link(this.settings, listener, this.link?.cursor);
    for (const [jobId, { job }] of this.calls) void this.link.submit(jobId, job);
    return this.link;
  }

  private submitAgain(jobId: string): void {
    const call = this.calls.get(jobId);
    if (!call) return;
    if (++call.losses < MOST_LOSSES) void this.link?.submit(jobId, call.job);
    else {
      const remedy = 'Set its maxmemory-policy to noeviction, and see that nothing else clears the queue.';
      this.take(jobId)?.reject(new OptxError('job-lost', `Redis lost a job ${call.losses} times. ${remedy}`));
    }
  }

  // One listener for all calls, since Node warns of a leak at the eleventh on a signal.
  private readonly cancelAborted = (): void => {
    for (const [jobId, { signal }] of this.calls) {
      if (signal?.aborted) this.take(jobId)?.reject(signal.reason);
    }
  };

  private rejectAll(reason: unknown): void {
    for (const jobId of this.calls.keys()) this.take(jobId)?.reject(reason);
  }

  /** Ends the bookkeeping of a call and returns it; undefined if it is not ours, or is over. */
  private take(jobId: string): Call | undefined {
    const call = this.calls.get(jobId);
    if (!call) return undefined;
    this.calls.delete(jobId);
    if (![...this.calls.values()].some(({ signal }) => signal === call.signal)) {
      call.signal?.removeEventListener('abort', this.cancelAborted);
    }
    // Also after an answer: a server that outlasted its lock cannot remove the job itself.
    const withdrawal = this.link?.withdraw(jobId);
    if (withdrawal) {
      this.withdrawals.add(withdrawal);
      void withdrawal.then(() => this.withdrawals.delete(withdrawal));
    }
    return call;
  }
}

/**
 * An objective that is evaluated by the `serveQueue` servers of the same name. It goes wherever `fn`
 * goes in an async solve. It connects at the first call, and stays connected until `close`.
 */
export function queueExecutor<Value = number>(options: QueueOptions): Executor<Value> {
  const settings = settle(options, { concurrency: 8, connectSeconds: 5 });
  return executorOf(new Dispatcher(settings), settings.concurrency);
}
