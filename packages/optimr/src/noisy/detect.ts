import type { Routine, Run } from '@optx/core/toolkit';
import { Draws } from './draws.js';

// Of the value: a smaller difference is rounding, as in a sum whose order varies, and differences cope with that.
const ROUNDING = 1e-9;
// A surface takes more draws than a gradient takes calls, and its fit n³ operations even with no cross terms.
const MOST_PARAMETERS = 100;

/** Values the start again. If the two values differ, gives them as the first draws of a noisy function. */
export function* detectNoise(run: Run): Routine<Draws | undefined> {
  const { context } = run;
  const { start, startValue, exactGradient, oracle, n } = context;
  if (exactGradient || oracle.confined || n > MOST_PARAMETERS) return undefined;
  const again = yield context.value(start);
  if (again === Infinity || Math.abs(again - startValue) <= ROUNDING * Math.abs(startValue)) return undefined;
  const draws = new Draws();
  draws.addPair(start, startValue, again);
  draws.add(start, yield* run.moveBest(start));
  return draws;
}
