// The slope and curvature along one line, with a step chosen by the response of the function
// and not by the size of x: after Gill, Murray, Saunders and Wright (1983), SIAM J. Sci. Stat. Comput. 4, 310.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { clamp } from '../math/vectors.js';
import type { Line } from './line.js';

/** What two more values show along a line. */
export interface Bend {
  /** The first derivative along the line. */
  slope: number;
  /** The second derivative along the line. */
  curvature: number;
  /** The step taken. It uses at most half of the room, so that two such steps together stay in the box. */
  step: number;
  /** The change in value at `step`. */
  rise: number;
  /** The change in value at `-step`; NaN if both points lie on one side. */
  riseBehind: number;
}

/** The most calls that `measureBend` makes, two for each step that it tries. */
export const BEND_CALLS = 24;

/** The second difference to aim at: far enough above the noise to be read, and no further. */
export function differenceAim(context: Context, value: number): number {
  const noise = Math.max(context.noise(value), 1e-300);
  return clamp(Math.sqrt(noise) * Math.sqrt(Math.abs(value)), 100 * noise, 1e5 * noise);
}

/** Measures along `line`, starting from the step that the `expected` curvature (NaN if unknown) suggests. */
export function* measureBend(
  line: Line,
  value: number,
  aim: number,
  expected: number,
  shortest = 8 * line.grain,
): Routine<Bend> {
  const { context } = line;
  let { ahead, behind } = line;
  let longest = 0.1 * line.unit;
  let length = clamp(Math.sqrt(aim / Math.abs(expected)) || 1e-5 * line.unit, shortest, longest);
  let bend: Bend = { slope: 0, curvature: 0, step: 0, rise: 0, riseBehind: NaN };
  for (let calls = 0; calls < BEND_CALLS; calls += 2) {
    const central = 2 * length <= Math.min(ahead, behind);
    const step = line.exact(
      central ? length : ahead >= behind ? Math.min(length, ahead / 4) : -Math.min(length, behind / 4),
    );
    if (!step) break;
    const rise = (yield context.value(line.at(step), true)) - value;
    const other = (yield context.value(line.at(central ? -step : 2 * step), true)) - value;
    if (rise + other === Infinity) {
      // The edge of the function's domain is treated as a bound.
      longest = length;
      const side = central && rise < Infinity ? -step : step;
      if (side > 0) ahead = Math.abs(step) / 8;
      if (side < 0 || (central && other === Infinity)) behind = Math.abs(step) / 8;
      continue;
    }
    const second = central ? rise + other : other - 2 * rise;
    bend = {
      slope: (rise - second / 2) / step,
      curvature: second / step / step,
      step,
      rise,
      riseBehind: central ? other : NaN,
    };
    const miss = Math.abs(second) / aim;
    if (miss >= 1 / 30 && miss <= 100) break;
    const next = clamp(
      Math.abs(step) * Math.min(1 / Math.sqrt(miss), 1000),
      shortest,
      Math.min(longest, Math.max(ahead, behind) / 4),
    );
    if (next < 2 * Math.abs(step) && 2 * next > Math.abs(step)) break;
    // A step that responded too much is a ceiling, or the search could swing for ever.
    if (miss > 1) longest = Math.abs(step) / 2;
    length = next;
  }
  return bend;
}
