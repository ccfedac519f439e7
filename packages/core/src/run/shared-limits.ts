// One set of limits and counts for a call that is made of several solves, and of work between them.
import type { Counts, Progress } from '../types.js';

const LIMITS = ['maxfeval', 'maxit', 'maxSeconds'] as const;

type Limit = (typeof LIMITS)[number];

/** What such a call has spent since this object was made, and what the limits in its options leave. */
export class SharedLimits {
  /** The calls so far. Add those that are made outside a solve. */
  readonly counts: Counts = { fn: 0, gr: 0, hess: 0, differences: 0 };
  /** The iterations so far. */
  iterations = 0;
  /** The signal among the options. */
  readonly signal: AbortSignal | undefined;
  private readonly control: Partial<Record<Limit, number>>;
  private readonly began = performance.now();

  constructor(options: Record<string, unknown>) {
    this.control = options.control ?? {};
    this.signal = options.signal as AbortSignal | undefined;
  }

  /** The time so far. */
  get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  /** How much of a limit is left; Infinity if none was set. */
  left(limit: 'maxfeval' | 'maxit' | 'maxSeconds'): number {
    return (this.control[limit] ?? Infinity) - this.spent(limit);
  }

  /** Whether the signal has fired or the time is up. */
  isInterrupted(): boolean {
    return !!this.signal?.aborted || this.left('maxSeconds') <= 0;
  }

  /** A copy of the next solve's `control`, with each limit lowered to what is left, but not to 0. */
  narrow(control: unknown): Record<string, unknown> {
    const narrowed: Record<string, unknown> = { ...(control as object) };
    for (const limit of LIMITS) {
      const own = narrowed[limit] ?? Infinity;
      const least = limit === 'maxSeconds' ? Number.MIN_VALUE : 1;
      const left = Math.max(this.left(limit), least);
      // An invalid limit is passed on as it is, for the solve to refuse.
      if (typeof own === 'number' && left < own) narrowed[limit] = left;
    }
    return narrowed;
  }

  /** Adds the costs of a solve that has ended. */
  add({ counts, iterations }: Pick<Progress<unknown>, 'counts' | 'iterations'>): void {
    for (const key of Object.keys(counts) as (keyof Counts)[])
      this.counts[key] = (this.counts[key] ?? 0) + (counts[key] ?? 0);
    this.iterations += iterations;
  }

  private spent(limit: Limit): number {
    return limit === 'maxSeconds' ? this.seconds : limit === 'maxit' ? this.iterations : this.counts.fn;
  }
}
