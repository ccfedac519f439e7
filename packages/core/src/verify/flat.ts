// A direction that is level on one side only. The bottom of a hinge is a minimum, and a tail that has decayed below
// the tolerance is not. They differ in how the rise begins on the other side: as a power, or exponentially.
import type { Routine } from '../contract/requests.js';
import type { Line } from '../derivatives/line.js';
import type { Candidate } from './candidate.js';
import { CLEAR_RISE, POLYNOMIAL_ONSET } from './thresholds.js';

// Each level is this many times the last, and the lowest at least this share of the rise over a size.
const LEVEL_RATIO = 100;
const LOWEST_LEVEL = 1e-14;
const MOST_HALVINGS = 60;

/** Whether the value leaves the level at a definite place, on the way to a rise at `riseStep`; nothing if it rises too little to tell. */
export function* hasFlatBottom(
  candidate: Candidate,
  line: Line,
  riseStep: number,
): Routine<boolean | undefined> {
  const { context, value, tolerance } = candidate;
  const far = 2 * riseStep + Math.sign(riseStep) * line.unit;
  const top = (yield context.value(line.at(far))) - value;
  const lowest = Math.max(
    CLEAR_RISE * tolerance,
    LOWEST_LEVEL * Math.min(top, Math.abs(context.startValue - value) || top),
  );
  if (!(top > LEVEL_RATIO ** 3 * lowest)) return undefined;

  // From the highest level down, the step at which the value reaches it, to within a factor of 2 in the value.
  const steps = [far];
  for (let level = LEVEL_RATIO ** 3 * lowest; steps.length <= 4; level /= LEVEL_RATIO) {
    let below = 0;
    let above = steps[0];
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      const step = (below + above) / 2;
      const rise = (yield context.value(line.at(step))) - value;
      if (rise < level) below = step;
      else above = step;
      if (rise >= level && rise < 2 * level) break;
    }
    steps.unshift(above);
  }
  const gap = (k: number): number => Math.abs(steps[k + 1] - steps[k]);
  // One hinge may take over from another on the way.
  return gap(1) > POLYNOMIAL_ONSET * gap(0) || gap(2) > POLYNOMIAL_ONSET * gap(1);
}
