// The length of a parameter: the distance over which it changes the value by a wanted amount. Derivatives only give
// a first estimate. Values decide, so a parameter that saturates or meets a wall is not taken for a long one.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { clamp, clone } from '../math/vectors.js';
import { setLength } from './cache.js';
import { Line } from './line.js';

// A change within this factor of the wanted one is near enough.
const NEAR_ENOUGH = 10;
// A change stays visible over more powers of ten than this stride spans.
const STRIDE = 1e6;
const MOST_STRIDES = 16;
// Of a parameter's magnitude: a shorter length would leave differences too few digits.
const SHORTEST = 1e-7;
// With a gradient a whole solve may take a few dozen calls. Then so few parameters are all probed, and of more, a sample.
const FEW = 30;
const SAMPLE = 5;

/** The point from which lengths are measured. */
export interface Site {
  context: Context;
  x: Float64Array;
  value: number;
  gradient: Float64Array;
  /** The change in value that marks a parameter's length. */
  wanted: number;
  /** How far to go, in the parameters' own units, while the value shows no change at all. */
  blindReach: number;
  /** The error in each value, if it is more than the context knows. */
  noise?: number;
  /** Under constraints: the value at a point, and the largest share of its scale by which a constraint has changed. */
  evaluate?(x: Float64Array): Routine<{ value: number; change: number }>;
}

/** A step along one side of an axis, and the change there as a multiple of the wanted one. */
interface Probe {
  step: number;
  change: number;
}

/** Gives the length along an axis if it differs from the size by more than `margin` times; else NaN. */
type Measure = (site: Site, axis: Line, sides: number[], estimate: number, margin: number) => Routine<number>;

/** How many parameters a solve can afford to probe one by one. */
export function affordableProbes({ n, calls, exactGradient }: Context): number {
  // A gradient from fewer calls than parameters is sparse. Most of those found its pattern, and the next will be cheap.
  const share = exactGradient ? 1 / 50 : calls < n ? 1 / 10 : 1;
  return Math.max(n <= FEW ? FEW : SAMPLE, share * calls);
}

/** The longest step to one side that meets no bound. */
export const roomOn = (line: Line, side: number): number => (side > 0 ? line.ahead : line.behind);

/** The sides of an axis that have room, the uphill one first: probes there leave the best point where it is. */
export function sidesOf(axis: Line, slope: number): number[] {
  const uphill = Math.sign(slope) || (axis.ahead >= axis.behind ? 1 : -1);
  return [uphill, -uphill].filter((side) => roomOn(axis, side) > 0);
}

/** The change at `step`, as a multiple of the wanted one; 0 if it is lost in the noise. */
function* changeAt(
  { context, value, wanted, noise, evaluate }: Site,
  axis: Line,
  step: number,
): Routine<number> {
  const point = axis.at(step);
  const there = evaluate
    ? yield* evaluate(clone(point))
    : { value: yield context.value(point, true), change: 0 };
  const change = Math.abs(there.value - value);
  return Math.max(change > NEAR_ENOUGH * (noise ?? context.noise(value)) ? change / wanted : 0, there.change);
}

/** The distance on one side at which the change is the wanted one, beyond a probe that fell `short`; NaN if it levels out before. */
function* search(site: Site, axis: Line, side: number, short: Probe, first: number): Routine<number> {
  const room = roomOn(axis, side);
  let below = short;
  let above = Infinity;
  for (let strides = 0, step = first; strides < MOST_STRIDES; strides++) {
    // While nothing shows, a step far below 1 goes half the way there in its exponent.
    if (below.step && !below.change) step = Math.min(Math.max(step, Math.sqrt(below.step)), site.blindReach);
    step = Math.min(step, room);
    if (above < Infinity && !(step > below.step && step < above)) step = Math.sqrt(below.step * above);
    if (!(step > below.step)) break;
    const change = yield* changeAt(site, axis, side * step);
    if (change > NEAR_ENOUGH) above = step;
    else if (change < below.change * Math.sqrt(step / below.step)) break;
    else if (change > 1 / NEAR_ENOUGH) return step / Math.sqrt(change);
    else below = { step, change };
    // The box or a wall has cut the search short, and gives the length if the parameter matters at all.
    if (below.step === room || above < NEAR_ENOUGH * below.step) return below.change > 0 ? below.step : NaN;
    step *= clamp(change ** -0.5, 1 / STRIDE, STRIDE);
  }
  return NaN;
}

/** Looks for a length far above the size. */
export const longer: Measure = function* (site, axis, sides, estimate, margin) {
  const { unit } = axis;
  for (const side of sides) {
    const change = yield* changeAt(site, axis, side * unit);
    // What the slope does not explain is curvature, which may reach the wanted change sooner.
    const first = Math.min(estimate, unit / Math.sqrt(Math.max(change - unit / estimate, 0)), STRIDE * unit);
    // With no slope the other side may well be lower, which a check must see.
    if (first < margin * unit && estimate > STRIDE * unit && site.context.leastSizes) continue;
    if (first < margin * unit) break;
    const length = yield* search(site, axis, side, { step: unit, change }, first);
    // Far out on a tail, rounding may grow with the parameter, but its real effect is on the way back.
    if (length > margin * unit && (yield* changeAt(site, axis, -side * unit)) < 1 / margin) return length;
    if ((change > 0 || length > 0) && roomOn(axis, side) > margin * unit) break;
  }
  return NaN;
};

/** Looks for a length far below the size. */
export const shorter: Measure = function* (site, axis, [side], estimate, margin) {
  if (!((yield* changeAt(site, axis, (side * axis.unit) / margin)) > 1)) return NaN;
  const length = yield* search(site, axis, side, { step: 0, change: 0 }, estimate);
  return Math.max(length, SHORTEST * Math.abs(site.x[axis.direction as number]));
};

/**
 * Measures the `doubted` parameters, whose lengths the derivatives put at `estimates`, and says whether any size changed.
 * Where they are too many, each probe also stands for the next few, as far as their own estimates agree.
 */
export function* resize(
  site: Site,
  doubted: number[],
  estimates: Float64Array,
  measure: Measure,
  margin: number,
): Routine<boolean> {
  const { context, x, gradient } = site;
  doubted.sort((i, j) => context.size(x, i) - context.size(x, j));
  const stride = Math.ceil(doubted.length / affordableProbes(context));
  const lengths: number[] = [];
  function* probe(k: number): Routine {
    const i = doubted[k * stride];
    const axis = new Line(context, x, i);
    lengths[k] = yield* measure(site, axis, sidesOf(axis, gradient[i]), estimates[i], margin);
  }
  yield context.batch(Math.ceil(doubted.length / stride) || 0, 2 * MOST_STRIDES + 4, probe);
  doubted.forEach((i, k) => {
    const length = lengths[Math.floor(k / stride)];
    const agreed = [context.size(x, i), length, estimates[i]].sort((a, b) => a - b)[1];
    if (length > 0) setLength(context, i, k % stride ? agreed : length);
  });
  return lengths.some((length) => length > 0);
}
