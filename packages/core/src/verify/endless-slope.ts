// Following a slope downhill, and telling when it has no end.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { addScaled, zeros } from '../math/vectors.js';

// In sizes of the parameters: beyond FAR the strides are long, and a fall that lasts to ENDLESS has no end.
const FAR = 10;
const ENDLESS = 1e60;
// A parameter this small a share of its size may be at a pole, if the fall lasts for so many strides of 1,000.
const VANISHED = 1e-8;
const POLE_STRIDES = 15;
// A parameter that has grown to this many times its start may be running away.
const RUNAWAY = 4;

/** The most calls that `followSlope` makes. */
export const SLOPE_CALLS = 150;

/** Lengthens `step`, at which the value is `value`, for as long as the value falls. Says whether that has no end. */
export function* followSlope(line: Line, firstStep: number, firstValue: number): Routine<boolean> {
  const { context, unit } = line;
  let step = firstStep;
  let value = firstValue;
  let lastFall = 0;
  while (Math.abs(step) < (step > 0 ? line.endAhead : line.endBehind)) {
    const far = Math.abs(step) > FAR * unit;
    step *= far ? 1000 : 4;
    const next = yield context.value(line.at(step));
    const fall = value - next;
    // A slope that is levelling out has a floor, and there is no gain in following it far.
    if (!(fall > (far ? 0.9 * lastFall : 0))) return false;
    if (Math.abs(step) > ENDLESS * unit && line.at(step).some((element) => Math.abs(element) > ENDLESS))
      return true;
    value = next;
    lastFall = fall;
  }
  return false;
}

/** Follows the parameter that has shrunk the most towards 0, and says whether the value has a pole there, as log(x) has. */
export function* followPole(context: Context): Routine<boolean> {
  const x = context.best.x.slice();
  const share = (i: number): number => Math.abs(x[i]) / context.size(x, i) || 1;
  const i = x.reduce((smallest, _, j) => (share(j) < share(smallest) ? j : smallest), 0);
  if (share(i) > VANISHED) return false;
  let { value } = context.best;
  for (let lastFall = 0, strides = 0; ; strides++) {
    x[i] /= 1000;
    const fall = value - (yield context.value(x));
    if (!(fall > 0.9 * lastFall) || context.negligible(fall, value)) return false;
    if (strides === POLE_STRIDES) return true;
    value -= fall;
    lastFall = fall;
  }
}

/**
 * If a parameter is running away, gives a routine that looks far ahead and says whether the fall has no end.
 * Without it, a method that takes short steps would follow an endless slope until it met a limit.
 */
export function watchForEndlessSlope(context: Context): Routine<boolean> | undefined {
  const { x, value, violation } = context.best;
  const { start } = context;
  let runner = -1;
  let furthest = RUNAWAY;
  for (let i = 0; i < x.length; i++) {
    const growth = Math.abs(x[i]) / context.size(start, i);
    if (growth > furthest && (x[i] > 0 ? context.upper[i] : -context.lower[i]) === Infinity)
      [runner, furthest] = [i, growth];
  }
  if (runner < 0 || violation > 0 || context.oracle.confined) return undefined;
  return lookAhead(context, x.slice(), value, runner);
}

function* lookAhead(context: Context, here: Float64Array, value: number, runner: number): Routine<boolean> {
  for (const direction of [runner, addScaled(zeros(context.n), here, -1, context.start)]) {
    const line = new Line(context, here, direction);
    const step = 2 * FAR * line.unit * (direction === runner ? Math.sign(here[runner]) : 1);
    const ahead = yield context.value(line.at(step));
    if (ahead < value && (yield* followSlope(line, step, ahead))) return true;
  }
  return false;
}
