// The size of each parameter: the distance over which it changes the value by about as much as there is to gain.
// The start is the first guess, and stands unless values show it to be grossly wrong. Slopes only say which guesses
// to doubt, so a well-scaled problem pays nothing.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { zeroNonFinite, zeros } from '../math/vectors.js';
import { cacheOf, setLength } from './cache.js';
import { forwardStep } from './gradient.js';
import { affordableProbes, longer, resize, roomOn, type Site, shorter, sidesOf } from './lengths.js';
import { Line } from './line.js';

// A guess often says more than one point can, so it stands unless it is too large or too small by these factors.
// The second is the wider, since one parameter that starts far off makes all the others look weak.
const TOO_LARGE = 1e3;
const TOO_SMALL = 1e5;
// Once one guess has proved so wrong, the start is no longer trusted, and this factor is enough.
const SLIGHT = 30;
// Slopes over the sizes that differ by less than this factor, from one another and from the value, raise no doubt.
const USUAL_SPREAD = 1e4;
// Of the value: a smaller gain says only that the start is near the answer, and not how large the parameters are.
const LEAST_GAIN = 1e-5;
// A step over which the slope changes the value this many times as much as the curvature is short of any far tail.
const STRAIGHT = 4;
const MOST_TRIES = 12;

/** What constraints add to the measure: a parameter that changes one of them by its scale has reached its size too. */
export interface ConstraintResponse {
  /** The point around which they respond, with the objective's value and gradient. */
  at: { x: Float64Array; value: number; gradient: Float64Array };
  /** For each parameter, the largest share of its scale by which a step of 1 changes a constraint, under the present sizes. */
  slopes(): Float64Array;
  /** The objective at `x`, and the largest share of its scale by which a constraint has changed there. */
  evaluate(x: Float64Array): Routine<{ value: number; change: number }>;
}

/** What a move of parameter `i` alone could gain, by its slope and by its curvature over a short step uphill. */
function* measureGain({ context, x, value, gradient }: Site, i: number): Routine<number> {
  const axis = new Line(context, x, i);
  const slope = Math.abs(gradient[i]);
  const [side] = sidesOf(axis, gradient[i]);
  // Along a straight line there is no end to the gain, and the value or the start has to say what matters.
  const most = Math.max(Math.abs(value) / context.n, slope * axis.unit);
  const longest = Math.min(roomOn(axis, side), most / slope);
  const shortest = Math.min(10 * forwardStep(axis), longest);
  for (let tries = 0, step = Math.min(axis.unit / USUAL_SPREAD, longest); tries < MOST_TRIES; tries++) {
    const rise = (yield context.value(axis.at(side * step), true)) - value;
    const curved = Math.abs(rise - side * gradient[i] * step);
    const straightness = (slope * step) / curved;
    if (curved <= 10 * context.noise(Math.abs(value) + Math.abs(rise))) {
      if (step === longest) break;
      step = Math.min(USUAL_SPREAD * step, longest);
    } else if (straightness > STRAIGHT) return Math.min(slope * step * straightness, most);
    else if (step > shortest)
      step = Math.max(step * Math.max(straightness / SLIGHT, 1 / USUAL_SPREAD), shortest);
    // A rise above the value itself shows a start at the answer. There is nothing to gain, and this size stands.
    else return curved > Math.abs(value) ? curved * (axis.unit / TOO_LARGE / step) ** 2 : curved;
  }
  return most;
}

/** Tests the guesses that the slopes show to be too large or too small by these factors, and says whether any was. */
function* testGuesses(
  site: Site,
  open: number[],
  [tooLarge, tooSmall]: number[],
  constraints?: ConstraintResponse,
): Routine<boolean> {
  const { context, x, gradient, wanted } = site;
  const estimates = gradient.map((slope) => wanted / Math.abs(slope));
  const large = open.filter((i) => tooLarge * estimates[i] < context.size(x, i));
  const hasShrunk = yield* resize(site, large, estimates, shorter, tooLarge);
  constraints?.slopes().forEach((slope, i) => {
    estimates[i] = Math.min(estimates[i], 1 / slope);
  });
  const small = open.filter(
    (i) =>
      estimates[i] > tooSmall * context.size(x, i) && (estimates[i] < Infinity || !context.exactGradient),
  );
  const evaluate = constraints?.evaluate;
  return (yield* resize({ ...site, evaluate }, small, estimates, longer, tooSmall)) || hasShrunk;
}

/** Measures the `open` parameters if their slopes raise a doubt, and says whether any size changed. */
function* measureAt(site: Site, open: number[], constraints?: ConstraintResponse): Routine<boolean> {
  const { context, x, value, gradient } = site;
  const responses = gradient.map((slope, i) => Math.abs(slope) * context.size(x, i));
  const steepest = responses.reduce((most, response, i) => (response > responses[most] ? i : most), 0);
  const level = Math.max(Math.abs(value) / context.n, responses[steepest]);
  // An exact slope of 0 says nothing of the size. A differenced one may have been lost in rounding.
  const isUsual =
    level < TOO_LARGE * Math.abs(value) &&
    responses.every((response) => USUAL_SPREAD * response > level || (context.exactGradient && !response));
  if (isUsual && !constraints) return false;
  const gain = isUsual ? level : responses[steepest] && (yield* measureGain(site, steepest));
  site.wanted = Math.max(gain, LEAST_GAIN * Math.abs(value), USUAL_SPREAD * context.noise(value), 1e-300);
  if (!(yield* testGuesses(site, open, [TOO_LARGE, TOO_SMALL], constraints))) return false;
  const rest = open.filter((i) => !context.differences.lengths?.[i]);
  if (rest.length <= affordableProbes(context)) yield* testGuesses(site, rest, [SLIGHT, SLIGHT], constraints);
  return true;
}

/** Takes the lengths that `parscale` or a narrow box states, where the start is far from them. Returns the parameters with no `parscale`. */
function adoptStatedLengths(context: Context): number[] {
  const { problem, start, lower, upper } = context;
  const open: number[] = [];
  for (let i = 0; i < context.n; i++) {
    const guess = context.size(start, i);
    if ((problem.mapping?.scale[i] ?? 1) === 1) open.push(i);
    else if (Math.max(guess, 1 / guess) > SLIGHT) setLength(context, i, 1);
    if (guess > SLIGHT * (upper[i] - lower[i])) setLength(context, i, upper[i] - lower[i]);
  }
  return open;
}

/** Measures the sizes of the parameters at the start, once in a solve. Under constraints, it must be told how they respond. */
export function* measureSizes(context: Context, constraints?: ConstraintResponse): Routine {
  if (context.differences.isSized || (context.oracle.confined && !constraints)) return;
  cacheOf(context).isSized = true;
  const open = adoptStatedLengths(context);
  const { x, value, gradient } = constraints?.at ?? {
    x: context.start,
    value: context.startValue,
    gradient: zeros(context.n),
  };
  // A parameter that another holds idle at the start, as an amplitude of 0 does, is not sent far. The check will do that.
  const site = { context, x, value, gradient, wanted: NaN, blindReach: 1 };
  // Sizes that were too small for any slope to show are first made readable, and then measured.
  for (let isBlind = true, passes = 0; isBlind && passes < 2; passes++) {
    if (!constraints) yield context.gradient(x, value, gradient);
    zeroNonFinite(gradient);
    isBlind = (yield* measureAt(site, open, constraints)) && !constraints && !gradient.some(Boolean);
  }
}

/** Guesses the size 1, as for a start of 0, for each parameter that starts far below it. */
export function distrustTinyStart(context: Context): void {
  for (const i of adoptStatedLengths(context))
    if (USUAL_SPREAD * context.size(context.start, i) < Math.min(1, context.upper[i] - context.lower[i]))
      setLength(context, i, 1);
}

/** Probes the `idle` parameters further, however far, until they change the value by `wanted`. Says whether any size grew. */
export function enlargeSizes(at: Omit<Site, 'blindReach' | 'evaluate'>, idle: number[]): Routine<boolean> {
  const estimates = at.gradient.map((slope) => at.wanted / Math.abs(slope));
  return resize({ ...at, blindReach: 1e24 }, idle, estimates, longer, SLIGHT);
}
