import { opmAsync } from '@optx/optimr';
import type { Race, RaceReport } from './lanes.js';
import { type Point, SURFACES } from './surfaces.js';

// A limit of time would make the results depend on the device.
const MOST_CALLS = 2000;

/** Runs the methods side by side, and resolves with a sentence on how they ended. */
export async function runRace(
  { surface, methods, start, bounds, callMs }: Race,
  report: (report: RaceReport) => void,
): Promise<string> {
  async function slowFn(point: Point): Promise<number> {
    if (callMs > 0) await new Promise((elapsed) => setTimeout(elapsed, callMs));
    return SURFACES[surface].fn(point);
  }

  // One table for each method, since `onIteration` does not say whose iteration it is.
  async function run(method: string, lane: number): Promise<boolean> {
    const { rows } = await opmAsync(start, slowFn, {
      method,
      ...bounds,
      // A global search would spend any limit that it was given, so it keeps its own budget of calls.
      control: method === 'global' ? {} : { maxfeval: MOST_CALLS },
      onIteration: (step) => report({ lane, step }),
    });
    report({ lane, row: rows[0] });
    return rows[0].converged;
  }

  const converged = (await Promise.all(methods.map(run))).filter(Boolean);
  return `Finished: ${converged.length} of ${methods.length} converged.`;
}
