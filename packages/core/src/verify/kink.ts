// Kinks: where the value rises in proportion to the step, only a narrow wedge of directions may lead down.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { unevenShare } from '../math/random.js';
import { Bundle } from '../search/bundle.js';
import { type Candidate, foundLower } from './candidate.js';
import { KINK_POWER } from './thresholds.js';

const BUNDLE_STEPS_PER_PARAMETER = 30;
// In sizes. The shortest that shows a bend is used, as a smooth function is a parabola there.
const FIRST_STEP = 1e-6;
const LONGEST_STEP = 1e-3;

/** The rise at `step`, with that at `-step` where there is room, so that the slope cancels. */
function* bendAt(line: Line, value: number, step: number, isCentral: boolean): Routine<number> {
  const rise = (yield line.context.value(line.at(step))) - value;
  return isCentral ? rise + (yield line.context.value(line.at(-step))) - value : rise;
}

/** How the value bends at `step`, and the power of the step with which that grows: 1 at a kink, 2 where it is smooth. */
export function* measurePower(
  line: Line,
  value: number,
  step: number,
): Routine<{ bend: number; power: number }> {
  const reach = 4 * Math.abs(step);
  if (reach > (step > 0 ? line.ahead : line.behind)) return { bend: 0, power: 2 };
  const isCentral = reach <= Math.min(line.ahead, line.behind);
  const bend = yield* bendAt(line, value, step, isCentral);
  return {
    bend,
    power: Math.log(Math.max((yield* bendAt(line, value, 4 * step, isCentral)) / bend, 0)) / Math.log(4),
  };
}

/** A line through `x` that follows no symmetry, and leaves alone the parameters within `margin` sizes of a bound. */
export function genericLine(context: Context, x: Float64Array, margin: number): Line {
  const direction = x.map((element, i) => {
    const rate = context.size(x, i) * (1 + unevenShare(i));
    return Math.min(element - context.lower[i], context.upper[i] - element) > margin * rate ? rate : 0;
  });
  return new Line(context, x, direction);
}

/**
 * If `x` lies on a kink, how much its sides rise over the parameters' sizes; else 0. A kink that is gone where
 * the bend is as small as `finest` is only a steep wall, or lies beside the point.
 */
export function* measureKink(
  context: Context,
  x: Float64Array,
  value: number,
  finest: number,
): Routine<number> {
  const line = genericLine(context, x, 4 * LONGEST_STEP);
  for (let step = FIRST_STEP, tries = 0; tries < 4 && line.unit < Infinity; tries++) {
    const { bend, power } = yield* measurePower(line, value, step);
    if (!(Math.abs(bend) > 100 * context.noise(value))) step *= 10;
    else if (!(power < KINK_POWER)) break;
    else if (bend <= 4 * finest || step <= 64 * line.grain) return Math.max(bend / step, 0);
    else step = Math.max((step * finest) / bend, 64 * line.grain);
  }
  return 0;
}

/** Searches with planes from the gradients around the candidate. Says whether it came to an end. */
export function* searchAcrossKinks(candidate: Candidate): Routine<boolean> {
  const bundle = new Bundle(candidate.context);
  for (let steps = 0; steps < BUNDLE_STEPS_PER_PARAMETER * (candidate.context.n + 2); steps++) {
    yield* bundle.step();
    if (foundLower(candidate) || !(bundle.depth > candidate.tolerance)) return true;
  }
  return false;
}
