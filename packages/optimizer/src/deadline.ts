// Time limits. JavaScript cannot interrupt a running function, so a limit is noticed between calls,
// or, for work that is awaited, by a timer.
import { OptxError } from '@optx/core';
import { LONGEST_TIMER } from '@optx/core/toolkit';

/** Whether this is the error of a time limit. */
export const isTimeOut = (thrown: unknown): boolean => (thrown as OptxError | null)?.code === 'time-limit';

/** A time limit that runs from its creation. */
export class Deadline {
  private readonly start = performance.now();

  /** `subject` is what the limit is on, for the message. */
  constructor(
    readonly seconds: number,
    private readonly subject: string,
  ) {}

  /** Seconds so far. */
  get elapsed(): number {
    return (performance.now() - this.start) / 1000;
  }

  /** The error that says that the time is up. */
  error(): OptxError {
    const message = `${this.subject} passed its time limit of ${this.seconds} s; raise seconds.`;
    return new OptxError('time-limit', message);
  }

  /** Throws if the time is up. */
  enforce(): void {
    if (this.seconds < Infinity && this.elapsed >= this.seconds) throw this.error();
  }

  /** Awaits `work`, but throws as soon as the time is up, and then fires the signal that `work` was given. */
  async race<T>(work: (signal: AbortSignal) => T | PromiseLike<T>, outer?: AbortSignal): Promise<T> {
    const delay = (this.seconds - this.elapsed) * 1000;
    if (delay >= LONGEST_TIMER && outer) return work(outer);
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const expiry = new Promise<never>((_, reject) => {
      const expire = (): void => {
        reject(this.error());
        abort();
      };
      if (delay < LONGEST_TIMER) timer = setTimeout(expire, Math.max(delay, 0));
    });
    outer?.addEventListener('abort', abort);
    try {
      return await Promise.race([expiry, work(controller.signal)]);
    } finally {
      clearTimeout(timer);
      outer?.removeEventListener('abort', abort);
    }
  }
}
