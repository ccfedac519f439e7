import { Queue } from 'bullmq';
import { eventsAfter, expireEvents, latestId, type QueueEvent, timeOf } from './events.js';
import type { Job } from './format.js';
import type { QueueOptions } from './options.js';
import { Connection, isOutOfMemory } from './redis.js';

// How often to ask whether Redis still has the jobs that are waited for.
const AUDIT_MS = 1000;

/** What a link tells about the jobs that were submitted on it. */
export interface Listener {
  answered(jobId: string, json: string): void;
  failed(jobId: string, reason: string): void;
  /** Redis has neither the job nor its answer. */
  vanished(jobId: string): void;
}

/**
 * An executor's connection to a queue, until its first fault. It never reconnects: Redis may have
 * lost its jobs meanwhile, so the executor opens a new link and submits them again.
 */
export class Link {
  readonly connection: Connection;
  /** Resolves, with the cause, when the link is lost or closed. */
  readonly lost: Promise<Error>;
  /** Whether Redis ever accepted a job on this link. */
  worked = false;
  private readonly queue: Queue<Job>;
  /** Each job that is waited for, and whether Redis has accepted it yet. */
  private readonly jobs = new Map<string, boolean>();
  /** Resolves once `cursor` is set. No job goes out before, so that no answer can precede it. */
  private readonly positioned: Promise<void>;
  private lose!: (cause: Error) => void;

  constructor(
    { connection, name, connectSeconds }: Required<QueueOptions>,
    private readonly listener: Listener,
    /** The last event that was read. A link that follows another starts there, for the answers in between. */
    public cursor?: string,
  ) {
    this.lost = new Promise((resolve) => {
      this.lose = resolve;
    });
    const patience = Math.ceil(connectSeconds * 1000);
    this.connection = new Connection(connection, {
      retryStrategy: null,
      connectTimeout: patience,
      commandTimeout: patience,
    });
    const { client, prefix } = this.connection;
    client.on('error', this.lose).on('end', () => this.lose(new Error('the connection closed')));
    this.queue = new Queue<Job>(name, { connection: client, prefix }).on('error', this.lose);
    this.positioned = this.position();
    // A read returns well within the timeout even without news, so it doubles as a heartbeat.
    this.listen(Math.min(Math.ceil(patience / 2), AUDIT_MS)).catch(this.lose);
  }

  /** Adds a job. Redis ignores it if it still has one of that id. */
  async submit(jobId: string, job: Job): Promise<void> {
    this.jobs.set(jobId, false);
    try {
      await this.positioned;
      if (!this.jobs.has(jobId)) return;
      await this.queue.add('evaluate', job, { jobId, removeOnComplete: true, removeOnFail: true });
      this.worked = true;
      if (this.jobs.has(jobId)) this.jobs.set(jobId, true);
    } catch (error) {
      const { message } = error as Error;
      if (isOutOfMemory(message)) this.listener.failed(jobId, message);
      else this.lose(error as Error);
    }
  }

  /** Removes a job, unless a server holds it, in which case it goes when it is finished. */
  async withdraw(jobId: string): Promise<void> {
    this.jobs.delete(jobId);
    await Promise.race([this.queue.remove(jobId).catch(this.lose), this.lost]);
  }

  async close(): Promise<void> {
    this.lose(new Error('the link was closed'));
    const closing = Promise.allSettled([this.queue.close()]);
    this.connection.disconnect();
    await closing;
  }

  private get eventsKey(): string {
    return this.queue.toKey('events');
  }

  private async position(): Promise<void> {
    const latest = await latestId(this.connection.client, this.eventsKey);
    // A cursor beyond the end belongs to a stream that Redis has lost.
    if (!this.cursor || timeOf(this.cursor) >= timeOf(latest)) this.cursor = latest;
  }

  /** Reads events until the connection ends. */
  private async listen(waitMs: number): Promise<never> {
    const reader = this.connection.client.duplicate().on('error', this.lose);
    await this.positioned;
    for (let audited = -Infinity; ; ) {
      let missing: string[] = [];
      if (this.jobs.size > 0 && performance.now() - audited >= AUDIT_MS) {
        missing = await this.audit();
        audited = performance.now();
      }
      // A job is answered before it is removed, so this read has the answer to each that is rightly missing.
      for (const event of await eventsAfter(
        reader,
        this.eventsKey,
        this.cursor as string,
        missing.length ? 1 : waitMs,
      ))
        this.hear(event);
      for (const jobId of missing) if (this.jobs.has(jobId)) this.listener.vanished(jobId);
    }
  }

  /** The jobs that Redis accepted and no longer has. */
  private async audit(): Promise<string[]> {
    const { client } = this.connection;
    const accepted = [...this.jobs.keys()].filter((jobId) => this.jobs.get(jobId));
    const found = await Promise.all(accepted.map((jobId) => client.exists(this.queue.toKey(jobId))));
    await expireEvents(client, this.eventsKey);
    return accepted.filter((_, i) => !found[i]);
  }

  private hear({ id, fields: { event, jobId, data, failedReason } }: QueueEvent): void {
    this.cursor = id;
    if (!this.jobs.has(jobId)) return;
    if (event === 'failed') this.listener.failed(jobId, failedReason);
    if (event !== 'progress') return;
    this.connection.client.xdel(this.eventsKey, id).catch(this.lose);
    this.listener.answered(jobId, data);
  }
}
