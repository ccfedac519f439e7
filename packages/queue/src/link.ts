import { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Job } from './format.js';
import type { QueueOptions } from './options.js';
import { createClient } from './redis.js';

/** What a link hears about the jobs of its queue, other executors' included. */
export interface Listener {
  answered(jobId: string, answer: unknown): void;
  failed(jobId: string, reason: string): void;
}

/**
 * An executor's connection to a queue, until its first fault. It never reconnects: Redis may have
 * lost its jobs meanwhile, so the executor opens a new link and submits them again.
 */
export class Link {
  readonly client: Redis;
  /** Resolves, with the cause, when the link is lost or closed. */
  readonly lost: Promise<Error>;
  /** Whether Redis ever accepted a job on this link. */
  worked = false;
  private readonly queue: Queue<Job>;
  private readonly events: QueueEvents;
  private lose!: (cause: Error) => void;

  constructor({ connection, name, connectSeconds }: Required<QueueOptions>, listener: Listener) {
    this.lost = new Promise((resolve) => {
      this.lose = resolve;
    });
    const patience = Math.ceil(connectSeconds * 1000);
    this.client = createClient(connection, {
      retryStrategy: null,
      connectTimeout: patience,
      commandTimeout: patience,
    });
    this.client.on('error', this.lose).on('end', () => this.lose(new Error('the connection closed')));
    this.queue = new Queue<Job>(name, { connection: this.client }).on('error', this.lose);
    this.events = new QueueEvents(name, {
      connection: this.client,
      // From the stream's start, since an answer can arrive before the first read.
      lastEventId: '0-0',
      // A read returns well within the timeout even without news, so it doubles as a heartbeat.
      blockingTimeout: Math.ceil(patience / 2),
    })
      .on('error', this.lose)
      .on('progress', ({ jobId, data }) => listener.answered(jobId, data))
      .on('failed', ({ jobId, failedReason }) => listener.failed(jobId, failedReason));
  }

  /** Adds a job. Redis ignores it if it still has one of that id. */
  submit(jobId: string, job: Job): void {
    this.queue.add('evaluate', job, { jobId, removeOnComplete: true, removeOnFail: true }).then(() => {
      this.worked = true;
    }, this.lose);
  }

  /** Removes a job, unless a server holds it, in which case it goes when it is finished. */
  async withdraw(jobId: string): Promise<void> {
    await Promise.race([this.queue.remove(jobId).catch(this.lose), this.lost]);
  }

  async close(): Promise<void> {
    this.lose(new Error('the link was closed'));
    const closing = Promise.allSettled([this.queue.close(), this.events.close()]);
    this.client.disconnect();
    await closing;
  }
}
