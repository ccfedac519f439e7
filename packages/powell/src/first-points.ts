// The first interpolation points: two on each axis, then points that move two parameters at once
// (section 2 of BOBYQA). Departures: a start near a bound stays where it is, and no point depends on
// another's value, so that all can be evaluated side by side.
import { addScaled, type Context, type Routine, zeros } from '@optx/core/toolkit';
import type { Frame } from './frame.js';
import type { Sample } from './interpolation.js';
import type { Room } from './quadratic.js';

// A point without a usable value moves towards the centre, changing sides since the trouble may start there.
const RETREAT = -0.3;
// By then the step has shrunk by 1e-10.
const MOST_RETREATS = 20;

/** Two different steps along an axis: to either side if there is room, else both to the roomier one. */
function axisSteps(radius: number, lower: number, upper: number): [number, number] {
  if (Math.min(upper, -lower) >= radius / 2) return [Math.min(radius, upper), Math.max(-radius, lower)];
  const far = upper > -lower ? Math.min(2 * radius, upper) : Math.max(-2 * radius, lower);
  return [far / 2, far];
}

function firstSteps(count: number, radius: number, { lower, upper }: Room): Float64Array[] {
  const n = lower.length;
  const axes = Array.from(lower, (_, i) => axisSteps(radius, lower[i], upper[i]));
  return Array.from({ length: count }, (_, k) => {
    const step = new Float64Array(n);
    const [i, round] = [k % n, Math.floor(k / n)];
    step[i] = axes[i][round === 1 ? 1 : 0];
    // Neighbouring parameters are paired first, then those two apart, and so on.
    const partner = (i + round - 1) % n;
    if (round > 1) step[partner] = axes[partner][0];
    return step;
  });
}

function retreat(step: Float64Array, { lower, upper }: Room): Float64Array {
  return step.map((part, i) => {
    const across = RETREAT * part;
    return across >= lower[i] && across <= upper[i] ? across : -across;
  });
}

/**
 * Evaluates `count` points, the centre among them, and moves the frame to the lowest.
 * Returns undefined if some direction has no finite value.
 */
export function* firstPoints(
  context: Context,
  frame: Frame,
  centreValue: number,
  count: number,
  radius: number,
): Routine<Sample | undefined> {
  const room = frame.room();
  const steps = [zeros(context.n), ...firstSteps(count - 1, radius, room)];
  const values = zeros(count).fill(centreValue);
  yield context.batch(count - 1, 1 + MOST_RETREATS, function* (k): Routine {
    for (let retreats = 0; ; retreats++) {
      values[k + 1] = yield context.value(frame.endOf(steps[k + 1]));
      if (values[k + 1] < Infinity || retreats === MOST_RETREATS) return;
      steps[k + 1] = retreat(steps[k + 1], room);
    }
  });
  if (values.includes(Infinity)) return undefined;
  const best = values.indexOf(values.reduce((least, value) => Math.min(least, value)));
  frame.centre = frame.endOf(steps[best]);
  return { offsets: steps.map((step) => addScaled(zeros(context.n), step, -1, steps[best])), values, best };
}
