import { opmAsync } from '@optx/optimr';
import { serve } from '../common/job.js';
import type { Race, RaceReport } from './lanes.js';
import { type Point, SURFACES } from './surfaces.js';

// A race lasts as long as so many calls take, which is enough for any method that is getting somewhere.
const CALLS_IN_A_RACE = 1500;
const LEAST_SECONDS = 3;

serve<Race, RaceReport>(async ({ surface, methods, start, bounds, callMs }, report) => {
  async function slowFn(point: Point): Promise<number> {
    if (callMs > 0) await new Promise((elapsed) => setTimeout(elapsed, callMs));
    return SURFACES[surface].fn(point);
  }

  // One table for each method, since `onIteration` does not say whose iteration it is.
  async function run(method: string, lane: number): Promise<boolean> {
    const { rows } = await opmAsync(start, slowFn, {
      method,
      ...bounds,
      control: { maxSeconds: Math.max(LEAST_SECONDS, (CALLS_IN_A_RACE * callMs) / 1000) },
      onIteration: (step) => report({ lane, step }),
    });
    report({ lane, row: rows[0] });
    return rows[0].converged;
  }

  const converged = (await Promise.all(methods.map(run))).filter(Boolean);
  return `Finished: ${converged.length} of ${methods.length} converged.`;
});
