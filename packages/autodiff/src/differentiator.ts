// Keeps a tape that is true to the function, and takes derivatives from it. Nothing is trusted:
//  - A new tape must give the function's own value to the last bit, and at a second point nearby too. A slope
//    that was lost on the way shows there.
//  - At every later point it must give the value again, to within the rounding of the kernels.
//  - On the border between branches, the derivative comes from the branches on either side.
//  - Close to a border, it must agree with the function over a step of differences; see stairs.ts.
//  - Where an operation has an infinite slope, it must be the limit of the derivatives close by; see singular.ts.
import { dot, isList, same } from '@optx/core/toolkit';
import { NUDGES, nudged, usualSize } from './points.js';
import { type Keeper, Recordings } from './recordings.js';
import { BY_HAND, Refusal } from './refusal.js';
import { isLimit } from './singular.js';
import { isOnStair, type Room, STAIR_STEP } from './stairs.js';
import type { Tape } from './tape/tape.js';
import { type Derivative, meanOf, valuesOf } from './tape/triplets.js';
import type { Subject } from './trace/record.js';

/** A derivative that is wanted. */
export interface Wanted<D extends Derivative> {
  take(tape: Tape): D;
  /** Set for second derivatives, with the weights of the values. */
  second?: { weights?: ArrayLike<number> };
}

/** The gradient of the weighted sum of the values. */
export const gradientOf = (weights?: ArrayLike<number>): Wanted<Float64Array> => ({
  take: (tape) => tape.gradient(weights),
});

/** What a differentiator may take for granted. */
export interface Trust {
  room?: Room;
  /** Whether the user's data may change between calls. */
  isWatchful?: boolean;
  /** The function's values at x, if its caller has just computed them. */
  known?(x: Float64Array): number[] | undefined;
  /** Holds the tape from one solve to the next. */
  keeper?: Keeper;
}

// So far away, a term that vanishes at x shows in the value, and so does a change in its data.
const FAR = 0.05;
const SENTINELS: [distance: number, size?: typeof usualSize][] = [
  [FAR, usualSize],
  [-FAR, usualSize],
  [FAR / 30, usualSize],
  [STAIR_STEP],
  [-STAIR_STEP],
];
// A stair that is wider than this would not show at the steps of stairs.ts.
const WIDEST_STAIR = STAIR_STEP / 8;
// Two branches meet if their values differ by less than this share of the change over a nudge, or by rounding.
const MEETING = 1e-3;
const ROUNDING = 1e-13;

class Mismatch extends Refusal {
  constructor() {
    super(
      'its value changes between calls, or passes through code that hides how it depends on the parameters',
      'Make it depend only on its argument and on data that stay the same, with no cache',
    );
  }
}

class Stair extends Refusal {
  constructor(isLocal = true) {
    super(
      `a tolerance or a search gives its code another slope than the function has${isLocal ? ' at this point' : ''}`,
      "End an inner search with a step of Newton's method, and give a special case its slope too",
      isLocal,
    );
  }
}

const noDerivative = (): Refusal =>
  new Refusal('it has no derivative at this point, or computes it there by a special case', BY_HAND, true);

const outOfRange = (): Refusal =>
  new Refusal(
    'a derivative on the way is too large or too small to be a number at this point',
    'Keep the numbers in range, as by working with logarithms',
    true,
  );

export class Differentiator {
  private readonly recordings: Recordings;
  /** Whether the tape has passed its test at a second point. */
  private isConfirmed = false;
  /** A point far from the recording, and the values that the function had there. */
  private sentinel: { x: Float64Array; values: number[] } | undefined;
  /** The ordinary point at which the tape stands, checked, and whether a border is close to it. */
  private standing: { x: Float64Array; replay: unknown; isNearBorder: boolean } | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly trust: Trust = {},
  ) {
    this.recordings = new Recordings(subject, trust.room, (x) => this.values(x), trust.keeper);
  }

  /** The user's own function at x. */
  values(x: Float64Array): number[] {
    const { fn, shape, evaluate, data } = this.subject;
    const returned = evaluate(fn, shape(x), data);
    return (isList(returned) ? Array.from(returned) : [returned]) as number[];
  }

  /** What is wanted, from a tape that is true at x. It throws a refusal if there is none. */
  derive<D extends Derivative>(x: Float64Array, wanted: Wanted<D>): D {
    const { recordings } = this;
    if (this.sentinel && !this.stillGives(this.sentinel)) this.forget();
    const isFresh = recordings.isFresh;
    try {
      return this.deriveOnce(x, wanted);
    } catch (error) {
      if (error instanceof Stair && this.hasStairsElsewhere(x)) {
        this.forget();
        throw new Stair(false);
      }
      if (error instanceof Refusal && error.isLocal) throw error;
      this.forget();
      if (!(error instanceof Refusal) || (isFresh && !recordings.dropShortcut())) throw error;
      return this.derive(x, wanted);
    }
  }

  /** The tape, if it has been checked at x and x is no special point. */
  tapeAt(x: Float64Array): Tape | undefined {
    const { standing } = this;
    const { tape } = this.recordings;
    return standing && standing.replay === tape?.last && same(x, standing.x) ? tape : undefined;
  }

  private forget(): void {
    this.recordings.forget();
    this.isConfirmed = false;
    this.sentinel = this.standing = undefined;
  }

  private deriveOnce<D extends Derivative>(x: Float64Array, wanted: Wanted<D>): D {
    const standing = this.trust.isWatchful ? undefined : this.tapeAt(x);
    if (standing) return this.takeChecked(standing, x, wanted, !!this.standing?.isNearBorder);
    this.standing = undefined;
    const { tape, isNearBorder } = this.settle(x);
    const { outputs } = tape.graph;
    if (outputs.length && !outputs.some((_, i) => Number.isFinite(tape.output(i)))) {
      const derivative = wanted.take(tape);
      valuesOf(derivative).fill(NaN);
      return derivative;
    }
    if (tape.last.isTied) return this.acrossBorder(x, outputsOf(tape), wanted);
    this.confirm(tape, x);
    if (!tape.last.isSingular) this.standing = { x: x.slice(), replay: tape.last, isNearBorder };
    return this.takeChecked(tape, x, wanted, isNearBorder);
  }

  /** Replays the tape at x, or records a new one there, and compares it with the function. */
  private settle(x: Float64Array): { tape: Tape; isNearBorder: boolean } {
    const { recordings } = this;
    let tape = recordings.reuse();
    let isNearBorder = !!tape && this.replayBesideAndAt(tape, x);
    if (!tape?.last.holds) {
      this.isConfirmed = false;
      tape = recordings.record(x);
      isNearBorder = this.replayBesideAndAt(tape, x);
    }
    const isTrusted = this.subject.frozen && this.isConfirmed;
    if (!tape.last.holds || !(isTrusted || this.gives(tape, x, this.trust.known?.(x) ?? this.values(x))))
      throw this.recordings.unreached ?? new Mismatch();
    return { tape, isNearBorder };
  }

  /** Returns whether x may be on a stair: close by on each side, a comparison goes the other way or the function ends. */
  private replayBesideAndAt(tape: Tape, x: Float64Array): boolean {
    const beside = (distance: number): Float64Array => nudged(x, this.trust.room, distance, usualSize);
    const ahead = tape.hasBranches ? tape.outcomesAt(beside(WIDEST_STAIR)) : undefined;
    const { outcomes } = tape.replay(x, 'quick');
    if (ahead === undefined || ahead === outcomes) return false;
    const isEnclosed = tape.replay(beside(-WIDEST_STAIR), 'quick').outcomes !== outcomes || !tape.isFinite();
    tape.replay(x, 'quick');
    return isEnclosed;
  }

  /** Whether the tape, which stands at x, gives these values. Where the kernels miss them, the exact replay decides. */
  private gives(tape: Tape, x: Float64Array, values: number[]): boolean {
    if (tape.gives(values)) return true;
    return tape.last.isRounded && tape.replay(x).holds && tape.gives(values);
  }

  /** Tests a new tape at a second point, and leaves it at x. One from an earlier solve is tried far away first. */
  private confirm(tape: Tape, x: Float64Array): void {
    if (this.isConfirmed) return;
    const { room, isWatchful } = this.trust;
    const points = NUDGES.flatMap((nudge) => [nudge, -nudge]).map((nudge) => () => nudged(x, room, nudge));
    if (this.recordings.isInherited) points.unshift(() => nudged(x, room, FAR, usualSize));
    for (const point of points) {
      const near = point();
      const values = tape.replay(near, 'quick').holds ? this.valuesIfAny(near) : undefined;
      if (!values) continue;
      if (!this.gives(tape, near, values)) throw this.recordings.unreached ?? new Mismatch();
      this.isConfirmed = true;
      if (isWatchful) this.sentinel = this.sentinelFor(tape, x) ?? { x: near, values };
      tape.replay(x, 'quick');
      return;
    }
    throw new Stair();
  }

  /**
   * The furthest of some points at which the function is finite. Beyond a step of differences the tape must hold
   * there, since on another branch a loop may never end.
   */
  private sentinelFor(tape: Tape, x: Float64Array): typeof this.sentinel {
    for (const [distance, size] of SENTINELS) {
      const far = nudged(x, this.trust.room, distance, size);
      const isSafe = !size || !tape.graph.guards.length || tape.replay(far, 'quick').holds;
      const values = isSafe ? this.valuesIfAny(far) : undefined;
      if (values?.every(Number.isFinite)) return { x: far, values };
    }
    return undefined;
  }

  /** Whether a point some steps from x is on a stair too, as every point is under a bisection. */
  private hasStairsElsewhere(x: Float64Array): boolean {
    try {
      this.deriveOnce(nudged(x, this.trust.room, 4 * STAIR_STEP, usualSize), gradientOf());
      return false;
    } catch (error) {
      return error instanceof Stair;
    }
  }

  /** The mean of the derivatives at x of the branches on its two sides. A branch that jumps at x is left out. */
  private acrossBorder<D extends Derivative>(x: Float64Array, values: number[], wanted: Wanted<D>): D {
    const sides = [1, -1].flatMap((sign) => {
      for (const nudge of NUDGES) {
        const near = nudged(x, this.trust.room, sign * nudge);
        if (!this.valuesIfAny(near)?.some(Number.isFinite)) continue;
        const { tape } = this.settle(near);
        this.confirm(tape, near);
        const nearValues = outputsOf(tape);
        if (!tape.replay(x, 'sides').holds) continue;
        const meets = (value: number, i: number): boolean =>
          !Number.isFinite(value) ||
          Math.abs(tape.output(i) - value) <=
            MEETING * Math.abs(tape.output(i) - nearValues[i]) + ROUNDING * Math.abs(value);
        return nearValues.length === values.length && values.every(meets)
          ? [this.takeChecked(tape, x, wanted, tape.hasBranches, [sign])]
          : [];
      }
      return [];
    });
    if (!sides.length) throw noDerivative();
    return meanOf(sides, x.length);
  }

  /** What is wanted, unless the chain rule has broken down at x. `signs` are the sides on which the tape is true. */
  private takeChecked<D extends Derivative>(
    tape: Tape,
    x: Float64Array,
    wanted: Wanted<D>,
    isNearBorder: boolean,
    signs = [1, -1],
  ): D {
    const { isSingular } = tape.last;
    if (isNearBorder && this.isOnStair(tape, x, wanted)) throw new Stair();
    if (tape.hasLostSlope()) throw outOfRange();
    const derivative = wanted.take(tape);
    const entries = valuesOf(derivative);
    if (!areFinite(entries) && tape.isFinite()) {
      // A slope may be infinite at a singularity, and a curvature also without one, as that of x^1.5 at 0.
      if (entries.includes(NaN) || !(isSingular || wanted.second))
        throw isSingular ? noDerivative() : outOfRange();
    }
    if (isSingular && !isLimit(derivative, tape, x, wanted.take, signs, this.trust.room))
      throw noDerivative();
    return derivative;
  }

  private isOnStair(tape: Tape, x: Float64Array, { second }: Wanted<Derivative>): boolean {
    const claim = {
      x,
      values: outputsOf(tape),
      valuesAt: (point: Float64Array) => this.valuesIfAny(point),
      slopesAlong: (direction: Float64Array) => tape.slopesAlong(direction),
      gradient: () => tape.gradient(),
      second: second && {
        weights: second.weights,
        bendAlong: (direction: Float64Array) =>
          dot(direction, tape.hessianOperator(second.weights)(direction)),
      },
    };
    return isOnStair(claim, this.trust.room);
  }

  /** The function may refuse a point that the user never asked about. */
  private valuesIfAny(x: Float64Array): number[] | undefined {
    try {
      return this.values(x);
    } catch {
      return undefined;
    }
  }

  private stillGives({ x, values }: { x: Float64Array; values: number[] }): boolean {
    const now = this.valuesIfAny(x);
    return now?.length === values.length && now.every((value, i) => Object.is(value, values[i]));
  }
}

const outputsOf = (tape: Tape): number[] => Array.from(tape.graph.outputs, (_, i) => tape.output(i));

function areFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}
