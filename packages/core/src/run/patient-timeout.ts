// Enough turns of the event loop for a handshake, even if the thread is busy between every two.
const TICKS = 20;

/**
 * Calls `expire` after `seconds` of waiting for another thread or machine, and returns a function that cancels it.
 * A stretch in which this thread is busy counts for a twentieth at most: it could not have heard an answer.
 */
export function setPatientTimeout(expire: () => void, seconds: number): () => void {
  let ticksLeft = TICKS;
  const timer = setInterval(
    () => {
      if (--ticksLeft > 0) return;
      clearInterval(timer);
      expire();
    },
    Math.ceil((seconds * 1000) / TICKS),
  );
  return () => clearInterval(timer);
}
