// Lets a signal and a time limit bind work that is awaited outside a solve, such as the tests of its answer.

/** Timers overflow, and fire at once, past this many milliseconds. */
export const LONGEST_TIMER = 0x7fffffff;

/**
 * Awaits `work`, but gives `undefined` as soon as `signal` fires or `seconds` pass. The signal that `work` gets
 * fires when the wait ends, however it ends.
 */
export async function interruptible<T>(
  work: (signal: AbortSignal) => T | PromiseLike<T>,
  signal: AbortSignal | undefined,
  seconds = Infinity,
): Promise<T | undefined> {
  if (signal?.aborted || seconds <= 0) return undefined;
  const controller = new AbortController();
  let giveUp = (): void => {};
  const interrupted = new Promise<undefined>((resolve) => {
    giveUp = () => resolve(undefined);
  });
  const timer = seconds * 1000 < LONGEST_TIMER ? setTimeout(giveUp, seconds * 1000) : undefined;
  signal?.addEventListener('abort', giveUp);
  try {
    return await Promise.race([interrupted, work(controller.signal)]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
    controller.abort();
  }
}
