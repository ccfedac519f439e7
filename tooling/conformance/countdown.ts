// A signal for tests of limits, which count how often it is read instead of timing anything.

/** A signal that fires once it has been read `allowed` times. */
export function countdown(allowed = Infinity): { signal: AbortSignal; reads: number } {
  const counted = { signal: new AbortController().signal, reads: 0 };
  Object.defineProperty(counted.signal, 'aborted', { get: () => ++counted.reads > allowed });
  return counted;
}
