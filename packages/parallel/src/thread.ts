import { OptxError } from '@optx/core';
import { setPatientTimeout } from '@optx/core/toolkit';
import { type Channel, openChannel, type WorkerSource } from './platform.js';
import { isOurs, type Reply, type Request, reviveThrown } from './protocol.js';

/** The worker died before it answered, so another may be asked. */
export class WorkerDeath extends Error {}

/** One worker, from loading its model until it dies or is stopped. It does one thing at a time. */
export class Thread {
  /** Why the worker is gone; undefined while it lives. */
  causeOfDeath?: string;
  private readonly channel: Channel;
  private readonly ready: Promise<void>;
  private awaited?: { resolve(value: unknown): void; reject(error: Error): void };

  constructor(source: WorkerSource, data: unknown, startSeconds: number) {
    this.channel = openChannel(
      source,
      (message) => isOurs(message) && this.receive(message as Reply),
      (cause) => this.stop(cause),
    );
    this.ready = this.loadModel(data, startSeconds);
  }

  /** The model's value at x. Rejects with the model's exception, or because the worker died. */
  async evaluate(x: unknown): Promise<unknown> {
    this.channel.keepAlive(true);
    try {
      await this.ready;
      return await this.ask({ optx: 'evaluate', x });
    } finally {
      // A dying worker stays referenced, or Node could exit while `close` still waits for it.
      if (this.causeOfDeath === undefined) this.channel.keepAlive(false);
    }
  }

  /** Ends the worker, even in an endless loop. */
  async stop(cause = 'it was stopped'): Promise<void> {
    if (this.causeOfDeath !== undefined) return;
    this.causeOfDeath = cause;
    this.awaited?.reject(new WorkerDeath(cause));
    this.channel.keepAlive(true);
    await this.channel.terminate();
  }

  private async loadModel(data: unknown, startSeconds: number): Promise<void> {
    // Browsers have no event for a script that ends without calling `expose`.
    const cancelTimeout = setPatientTimeout(
      () => this.stop(`it was silent for ${startSeconds} s; raise startSeconds if it is slow to load`),
      startSeconds,
    );
    try {
      await this.nextReply();
    } catch {
      throw new OptxError(
        'worker-failed',
        `The worker's module must load and call expose, but did not: ${this.causeOfDeath}.`,
      );
    } finally {
      cancelTimeout();
    }
    await this.ask({ optx: 'setup', data }).catch((error) => {
      // A worker without an objective is of no use, and the next call may build one afresh.
      void this.stop('its model could not be built');
      throw error;
    });
  }

  private async ask(request: Request): Promise<unknown> {
    if (this.causeOfDeath !== undefined) throw new WorkerDeath(this.causeOfDeath);
    this.channel.postMessage(request);
    return this.nextReply();
  }

  private nextReply(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.awaited = { resolve, reject };
    });
  }

  private receive(reply: Reply): void {
    if (reply.optx === 'done') this.awaited?.resolve(reply.value);
    else this.awaited?.reject(reviveThrown(reply.error));
  }
}
