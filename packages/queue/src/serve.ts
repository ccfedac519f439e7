import { OptxError } from '@optx/core';
import { interruptible, setPatientTimeout } from '@optx/core/toolkit';
import { type Job, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { expireEvents } from './events.js';
import { answerJob } from './format.js';
import { type ServeOptions, settle } from './options.js';
import { Connection, RETRY_MS, unreachable } from './redis.js';

// A job that has outlived this many servers is probably what kills them.
const MOST_STALLS = 3;
// BullMQ needs two sweeps to notice a lapsed lock, so they add at most 40% to the wait.
const SWEEPS_PER_LOCK = 5;

/** A running `serveQueue`. */
export interface QueueServer {
  /** Resolves once Redis answers. Rejects, with the server stopped, if it does not in `connectSeconds`. */
  readonly ready: Promise<void>;
  /** Finishes the jobs in hand, and disconnects. It drops them if Redis is gone, or silent for `connectSeconds`. */
  close(): Promise<void>;
}

/** A worker that pauses when Redis refuses it a job. BullMQ's own asks again at once, without end. */
class PacedWorker extends Worker {
  protected override async moveToActive(...request: Parameters<Worker['moveToActive']>): Promise<Job> {
    try {
      return await super.moveToActive(...request);
    } catch (error) {
      await this.delay(RETRY_MS);
      throw error;
    }
  }
}

/** Whether the client connected (true) or was closed first (false). */
function firstContact(client: Redis, seconds: number, closed: AbortSignal): Promise<boolean> {
  let cause: Error | undefined;
  let cancelTimeout: () => void;
  return new Promise<boolean>((resolve, reject) => {
    cancelTimeout = setPatientTimeout(() => reject(unreachable(client, seconds, cause)), seconds);
    client.on('error', (error) => {
      cause = error;
    });
    client.once('ready', () => resolve(true));
    closed.addEventListener('abort', () => resolve(false));
  }).finally(() => cancelTimeout());
}

/** Awaits `work` for as long as Redis keeps its connection, and answers each ping within `seconds`. */
async function whileAnswering(client: Redis, seconds: number, work: Promise<unknown>): Promise<void> {
  const over = new AbortController();
  const end = (): void => over.abort();
  work.then(end, end);
  client.once('close', end);
  while (!over.signal.aborted) {
    const cancelTimeout = setPatientTimeout(end, seconds);
    await interruptible(() => client.ping().catch(end), over.signal);
    cancelTimeout();
    await interruptible(() => work.catch(end), over.signal, RETRY_MS / 1000);
  }
}

/**
 * Evaluates `objective` for the `queueExecutor` of the same name, until closed. Run it on each machine.
 * Once connected it outlasts any outage of Redis.
 */
export function serveQueue<Par = number[]>(
  options: ServeOptions,
  objective: (x: Par) => number | ArrayLike<number> | Promise<number | ArrayLike<number>>,
): QueueServer {
  const defaults = { concurrency: 1, connectSeconds: 5, lockSeconds: 15, onError: () => {} };
  const { connection, name, concurrency, connectSeconds, lockSeconds, onError } = settle(options, defaults);
  if (typeof objective !== 'function') {
    throw new OptxError(
      'invalid-argument',
      'serveQueue needs the objective after its options: (x) => value.',
    );
  }
  const closing = new AbortController();
  // BullMQ's copy of the client shares this rule, and must not keep retrying after `close`.
  const redis = new Connection(connection, {
    retryStrategy: () => (closing.signal.aborted ? null : RETRY_MS),
  });
  const { client, forBullmq } = redis;
  let worker: Worker | undefined;

  // The answer goes as progress, which needs no lock: a synchronous objective blocks the renewal
  // of its lock, and BullMQ would throw away the return value of one that runs long.
  async function evaluate(job: Job): Promise<void> {
    const answer = await answerJob(job.data, (x) => objective(x as Par));
    void expireEvents(client, `${forBullmq.prefix}:${name}:events`);
    await job.updateProgress(answer);
  }

  async function start(): Promise<void> {
    if (!(await firstContact(client, connectSeconds, closing.signal)) || closing.signal.aborted) return;
    worker = new PacedWorker(name, evaluate, {
      ...forBullmq,
      concurrency,
      lockDuration: Math.ceil(lockSeconds * 1000),
      stalledInterval: Math.ceil((lockSeconds * 1000) / SWEEPS_PER_LOCK),
      maxStalledCount: MOST_STALLS,
      runRetryDelay: RETRY_MS,
    }).on('error', onError);
  }

  async function close(): Promise<void> {
    closing.abort();
    // Without Redis the jobs in hand cannot be answered, and waiting for them would never end.
    if (worker && client.status === 'ready') await whileAnswering(client, connectSeconds, worker.pause());
    const closed = worker?.close(true).catch(onError);
    redis.disconnect();
    await interruptible(() => closed, undefined, connectSeconds);
  }

  const ready = start().catch((error) => {
    redis.disconnect();
    throw error;
  });
  return { ready, close };
}
