// Parameters that run away, and values that fall without end.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { unevenShare } from '../math/random.js';
import { addScaled, clone, zeros } from '../math/vectors.js';
import { LARGEST_DENSE } from '../problem/controls.js';
import { CLEAR_RISE, DISTANT, ENDLESS, GROWN, RUNAWAY } from './thresholds.js';

// Beyond DISTANT sizes, and towards a pole, each stride is this many times the last.
const STRIDE = 1000;
// A fall that keeps this share of the last stride's is not slowing.
const UNSLOWED = 0.9;
// A parameter this small a share of its size may be at a pole, if the fall lasts for so many strides.
const VANISHED = 1e-8;
const POLE_STRIDES = 15;
// Of each parameter: some hundreds of roundings.
const POLE_DISTANCE = 1e-13;

// A search of fewer iterations has followed no slope or valley far.
const FIRST_LOOK = 8;

/** Whether growth is looked at after so many iterations: after the first few, and then at each doubling. */
export const isTimeToLook = (count: number): boolean => count >= FIRST_LOOK && (count & (count - 1)) === 0;

/** The most calls that `followSlope` makes. */
export const SLOPE_CALLS = 150;

/** The larger of a parameter's magnitude and its size, at the start. */
export const firstSize = ({ start, differences: { lengths, pastSizes } }: Context, i: number): number =>
  Math.max(Math.abs(start[i]), lengths?.[i] ?? 0, pastSizes?.[i] ?? 0) || 1;

/** The one measure of running away: how many times its size at the start a parameter is. */
export const growthOf = (context: Context, x: Float64Array, i: number): number =>
  Math.abs(x[i]) / firstSize(context, i);

/** The most that any parameter has grown. Among many, some start near 0 by chance, and count from a share of the median. */
export function greatestGrowth(context: Context, x: Float64Array): number {
  const { n } = context;
  const sample = zeros(n > LARGEST_DENSE ? 9 : 0).map((_, k) =>
    firstSize(context, Math.floor(unevenShare(k) * n)),
  );
  const least = (sample.sort()[4] ?? 0) / 100;
  let most = 0;
  for (let i = 0; i < n; i++) {
    const growth = Math.abs(x[i]) / Math.max(firstSize(context, i), least);
    if (growth > most) most = growth;
  }
  return most;
}

/** The parameters that have run away at the best point. */
export const runawaysOf = (context: Context): number[] =>
  [...context.best.x.keys()].filter((i) => growthOf(context, context.best.x, i) > RUNAWAY);

/** The parameters that have grown more than `factor`, among those that the line mainly moves. */
export function grownAlong({ context, x, direction, unit }: Line, factor: number): number[] {
  const moves = (i: number): boolean =>
    typeof direction === 'number' ? i === direction : 10 * Math.abs(direction[i]) * unit > Math.abs(x[i]);
  return [...x.keys()].filter((i) => growthOf(context, x, i) > factor && moves(i));
}

/** Lengthens `step`, at which the value is `value`, for as long as the value falls. Says whether that has no end. */
export function* followSlope(line: Line, firstStep: number, firstValue: number): Routine<boolean> {
  const { context, unit } = line;
  let step = firstStep;
  let value = firstValue;
  let lastFall = 0;
  while (Math.abs(step) < (step > 0 ? line.endAhead : line.endBehind)) {
    const isFar = Math.abs(step) > DISTANT * unit;
    step *= isFar ? STRIDE : 4;
    const next = yield context.value(line.at(step));
    const fall = value - next;
    // A slope that is levelling out has a floor, and there is no gain in following it far.
    if (!(fall > (isFar ? UNSLOWED * lastFall : 0))) return false;
    if (Math.abs(step) > ENDLESS * unit && line.at(step).some((element) => Math.abs(element) > ENDLESS))
      return true;
    value = next;
    lastFall = fall;
  }
  return false;
}

/**
 * Whether the best point lies within rounding of a pole, as log(x - 1) has one at 1. It cannot be followed further,
 * but on the way out each stride costs about as much as the next, where beside a minimum it costs far less.
 */
export function* isAtPole(context: Context): Routine<boolean> {
  const x = clone(context.best.x);
  const line = new Line(
    context,
    x,
    x.map((at, i) => at * (1 + unevenShare(i))),
  );
  for (const first of [POLE_DISTANCE, -POLE_DISTANCE]) {
    let [value, lastRise] = [yield context.value(line.at(first), true), Infinity];
    for (let strides = 1; lastRise > CLEAR_RISE * context.resolution(value, 0); strides++) {
      if (strides > POLE_STRIDES / 2) return true;
      const rise = (yield context.value(line.at(first * 10 ** strides), true)) - value;
      [value, lastRise] = [value + rise, rise < 1.5 * lastRise && rise < Infinity ? rise : 0];
    }
  }
  return false;
}

/** Follows the parameter that has shrunk the most towards 0, and says whether the value has a pole there, as log(x) has. */
export function* followPole(context: Context): Routine<boolean> {
  const x = clone(context.best.x);
  const share = (i: number): number => Math.abs(x[i]) / context.size(x, i) || 1;
  const i = x.reduce((smallest, _, j) => (share(j) < share(smallest) ? j : smallest), 0);
  if (share(i) > VANISHED) return false;
  let { value } = context.best;
  for (let lastFall = 0, strides = 0; strides <= POLE_STRIDES; strides++) {
    x[i] /= STRIDE;
    const fall = value - (yield context.value(x));
    if (!(fall > UNSLOWED * lastFall) || context.negligible(fall, value)) return false;
    value -= fall;
    lastFall = fall;
  }
  return true;
}

/**
 * If a parameter is growing, gives a routine that looks far ahead and says whether the fall has no end.
 * Without it, a method that takes short steps would follow an endless slope until it met a limit.
 */
export function watchForEndlessSlope(context: Context): Routine<boolean> | undefined {
  const { x, value, violation } = context.best;
  let runner = -1;
  let furthest = GROWN;
  for (let i = 0; i < x.length; i++) {
    const growth = growthOf(context, x, i);
    if (growth > furthest && (x[i] > 0 ? context.upper[i] : -context.lower[i]) === Infinity)
      [runner, furthest] = [i, growth];
  }
  if (runner < 0 || violation > 0 || context.oracle.confined) return undefined;
  return lookAhead(context, clone(x), value, runner);
}

function* lookAhead(context: Context, here: Float64Array, value: number, runner: number): Routine<boolean> {
  for (const direction of [runner, addScaled(zeros(context.n), here, -1, context.start)]) {
    const line = new Line(context, here, direction);
    const step = 2 * DISTANT * line.unit * (direction === runner ? Math.sign(here[runner]) : 1);
    const ahead = yield context.value(line.at(step));
    if (ahead < value && (yield* followSlope(line, step, ahead))) return true;
  }
  return false;
}
