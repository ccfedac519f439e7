// A tolerance makes a stair: a tiny stretch on which the code has another slope than the function that it stands
// for, as a bisection has the slope 0 nearly everywhere. So where a comparison changes its outcome within the step
// that differences would use, the tape's derivatives are compared with the function over that step.
//
// What they miss on each side is measured at three steps. A stair misses the same slope at each step and on both
// sides. A kink misses it on one side, and a jump, noise or curvature another slope at each step.
import { EPSILON, randomStream } from '@optx/core/toolkit';
import { type Bounds, ownSize, usualSize } from './points.js';

/** The shortest step, relative to each parameter's size. */
export const STAIR_STEP = 1e-4;
const LONGEST = 4;
// Two measures of one miss differ by less than this share of it.
const SAME = 0.25;
// A smaller miss, as a share of the derivative, is what an inner loop's tolerance leaves, and differences too.
const LEAST_MISS = 1e-5;
const LEAST_MISSED_BEND = 1e-3;
// A parameter whose own size moves the value by this share of it is tiny by nature.
const NOTICEABLE = 1e-6;
// Even the longest step of such a parameter then stays under a tenth of it.
const MOST_WIDENING = 100;

/** A function at x, with the derivatives that are to be tested. */
export interface Claim {
  x: Float64Array;
  values: ArrayLike<number>;
  /** Nothing where the function throws. */
  valuesAt(point: Float64Array): ArrayLike<number> | undefined;
  slopesAlong(direction: Float64Array): ArrayLike<number>;
  /** The gradient of the sum of the values. */
  gradient(): ArrayLike<number>;
  /** For a Hessian: the weights of the values, and their weighted sum's second derivative along a direction. */
  second?: { weights: ArrayLike<number> | undefined; bendAlong(direction: Float64Array): number };
}

/** The box, and for a solve its start, which tells the sizes of the parameters. */
export type Room = Bounds & { start?: ArrayLike<number> };

/** The misses of a side that has borne out every slope. */
const NONE = /* @__PURE__ */ new Float64Array(0);

/** What a test has shown, from the best to the worst. It is unclear where a kink, a jump or noise is in the way. */
const BORNE_OUT = 0;
const UNCLEAR = 1;
const STAIR = 2;

const agree = (a: number, b: number): boolean => Math.abs(a - b) < SAME * Math.abs(a);

/**
 * The slope that each value misses on one side of x, and at the end the missed curvature: 0 where it misses none,
 * and NaN where it is not finite. Nothing if the function throws there.
 */
function missesOn(side: number, direction: Float64Array, claim: Claim): Float64Array | undefined {
  const { x, values, second } = claim;
  const slopes = claim.slopesAlong(direction);
  /** The slope of each value over so many steps, less the claimed one. */
  const excessOver = (steps: number): Float64Array | undefined => {
    const there = claim.valuesAt(x.map((value, i) => value + side * steps * direction[i]));
    if (there?.length !== values.length) return undefined;
    return Float64Array.from(there, (value, k) => (value - values[k]) / (side * steps) - slopes[k]);
  };
  const [one, two] = [excessOver(1), excessOver(2)];
  if (!one || !two) return undefined;
  const noiseOf = (k: number): number => 100 * EPSILON * Math.abs(values[k]);
  // Such a combination is free of the curvature.
  const near = one.map((excess, k) => {
    const miss = 2 * excess - two[k];
    if (!Number.isFinite(miss)) return Number.isFinite(values[k] + slopes[k]) ? NaN : 0;
    return Math.abs(miss) > LEAST_MISS * Math.abs(slopes[k]) + noiseOf(k) ? miss : 0;
  });
  if (!second && near.every((miss) => miss === 0)) return NONE;
  const four = excessOver(LONGEST);
  if (!four) return undefined;
  const misses = near.map((miss, k) => (Number.isNaN(miss) || agree(miss, 2 * two[k] - four[k]) ? miss : 0));
  if (!second) return misses;
  const weightOf = (k: number): number => second.weights?.[k] ?? 1;
  const half = second.bendAlong(direction) / 2;
  const [short, long] = [one, four].map(
    (excesses, s) =>
      (side * excesses.reduce((sum, excess, k) => sum + weightOf(k) * excess, 0)) / LONGEST ** s - half,
  );
  const noise = one.reduce((sum, _, k) => sum + Math.abs(weightOf(k)) * noiseOf(k), 0);
  const isMissed = agree(short, long) && Math.abs(short) > LEAST_MISSED_BEND * Math.abs(half) + noise;
  return Float64Array.from([...misses, isMissed ? short : 0]);
}

function testAlong(direction: Float64Array, isTwoSided: boolean, claim: Claim): number {
  if (direction.every((step) => step === 0)) return BORNE_OUT;
  const ahead = missesOn(1, direction, claim);
  if (ahead === NONE) return BORNE_OUT;
  if (ahead?.every((miss) => miss === 0)) return UNCLEAR;
  const behind = isTwoSided ? missesOn(-1, direction, claim) : undefined;
  if (behind === NONE) return BORNE_OUT;
  // Where the function ends on one side, the other decides.
  const isStair = Array.from(ahead ?? behind ?? []).some((_, k) => {
    const [a, b] = [ahead?.[k] ?? NaN, behind?.[k] ?? NaN];
    return Number.isNaN(a + b) ? !!(a || b) : agree(a, b);
  });
  return isStair ? STAIR : UNCLEAR;
}

/** Tests the parameters that have room on both sides together, and then those at a bound. */
function testAt(sizes: Float64Array, claim: Claim, room: Room | undefined): number {
  const { x } = claim;
  const random = randomStream(1);
  const [free, atBound] = [sizes.map(() => 0), sizes.map(() => 0)];
  for (let i = 0; i < x.length; i++) {
    const step = STAIR_STEP * (1 + random()) * sizes[i];
    // A little short of the longest step that fits, for rounding.
    const [ahead, behind] = (room ? [room.upper[i] - x[i], x[i] - room.lower[i]] : [Infinity, Infinity]).map(
      (distance) => distance / (LONGEST + 1),
    );
    if (step <= Math.min(ahead, behind)) free[i] = step;
    else atBound[i] = ahead >= behind ? Math.min(step, ahead) : -Math.min(step, behind);
  }
  return Math.max(testAlong(free, true, claim), testAlong(atBound, false, claim));
}

/**
 * Whether the derivatives are those of a stair. A small parameter may be only passing through 0, so it gets a
 * wider step than its own size gives. Where that is far wider, or leaves a doubt, both are tried.
 */
export function isOnStair(claim: Claim, room: Room | undefined): boolean {
  const { x, values } = claim;
  const own = x.map((value, i) => ownSize(Math.max(Math.abs(value), Math.abs(room?.start?.[i] ?? 0))));
  const gradient = claim.gradient();
  const height = Array.from(values).reduce((sum, value) => sum + Math.abs(value), 0);
  const wider = own.map((size, i) => {
    const isTinyByNature = Math.abs(gradient[i]) * size > NOTICEABLE * height;
    return Math.min(usualSize(size), isTinyByNature ? MOST_WIDENING * size : Infinity);
  });
  const found = testAt(wider, claim, room);
  if (found === STAIR) return true;
  const farWider = found === UNCLEAR ? 1 : MOST_WIDENING;
  return wider.some((size, i) => size > farWider * own[i]) && testAt(own, claim, room) === STAIR;
}
