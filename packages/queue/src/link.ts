import { setPatientTimeout } from '@optx/core/toolkit';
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
  private hasSubmitted = false;
  private hasRead = false;
  private isClosed = false;
  private withdrawing = 0;
  private readonly connectSeconds: number;
  private cancelWatchdog?: () => void;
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
    this.connectSeconds = connectSeconds;
    // The watchdog takes the place of ioredis's timeout, which would blame Redis when this thread is busy.
    this.connection = new Connection(connection, { retryStrategy: null, connectTimeout: 0 });
    const { client, forBullmq } = this.connection;
    client.on('error', this.lose).on('end', () => this.lose(new Error('the connection closed')));
    this.queue = new Queue<Job>(name, forBullmq).on('error', this.lose);
    this.positioned = this.position();
    // A read returns well within the timeout even without news, so it doubles as a heartbeat.
    this.listen(Math.min(Math.ceil((connectSeconds * 1000) / 2), AUDIT_MS)).catch(this.lose);
    this.restartWatchdog();
  }

  /** Whether Redis ever accepted a job on this link, and let it read the answers. */
  get worked(): boolean {
    return this.hasSubmitted && this.hasRead;
  }

  /** Adds a job. Redis ignores it if it still has one of that id. */
  async submit(jobId: string, job: Job): Promise<void> {
    this.jobs.set(jobId, false);
    try {
      await this.positioned;
      if (!this.jobs.has(jobId)) return;
      await this.queue.add('evaluate', job, { jobId, removeOnComplete: true, removeOnFail: true });
      this.hasSubmitted = true;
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
    this.withdrawing++;
    await Promise.race([this.queue.remove(jobId).catch(this.lose), this.lost]);
    this.withdrawing--;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.cancelWatchdog?.();
    this.lose(new Error('the link was closed'));
    const closing = Promise.allSettled([this.queue.close()]);
    this.connection.disconnect();
    await closing;
  }

  private get eventsKey(): string {
    return this.queue.toKey('events');
  }

  private restartWatchdog(): void {
    this.cancelWatchdog?.();
    if (this.isClosed) return;
    this.cancelWatchdog = setPatientTimeout(() => this.lose(new Error('no answer')), this.connectSeconds);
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
      // The audit also shows the watchdog that the connection for commands is alive.
      if (this.jobs.size + this.withdrawing > 0 && performance.now() - audited >= AUDIT_MS) {
        missing = await this.audit();
        audited = performance.now();
      }
      // A job is answered before it is removed, so this read has the answer to each that is rightly missing.
      const blockMs = this.hasRead && missing.length === 0 ? waitMs : 1;
      const events = await eventsAfter(reader, this.eventsKey, this.cursor as string, blockMs);
      for (const event of events) this.hear(event);
      this.hasRead = true;
      this.restartWatchdog();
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
