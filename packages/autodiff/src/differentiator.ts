// Keeps a tape that is true to the function, and takes derivatives from it. Nothing is trusted:
//  - At every point the tape must give the function's own value, to the last bit.
//  - A new tape must give it at a second point nearby too. A slope that was lost on the way shows there.
//  - On the border between branches, the derivative comes from the branches on either side.
//  - Where an operation has an infinite slope, the derivative must agree with those close by.
import { clamp, isList, randomStream, same } from '@optx/core/toolkit';
import { BY_HAND, Refusal } from './refusal.js';
import type { Replay } from './tape/replay.js';
import type { Tape } from './tape/tape.js';
import { align, type Derivative, meanOf, valuesOf } from './tape/triplets.js';
import { Closures } from './trace/closures.js';
import { record, type Subject } from './trace/record.js';

/** The function is never called outside these. */
export interface Bounds {
  lower: ArrayLike<number>;
  upper: ArrayLike<number>;
}

// The distances to a point nearby, relative to each parameter. A shorter one is tried when a branch lies between.
const NUDGES = [1e-6, 1e-9, 1e-12];
// Two branches meet if their values differ by less than this share of the change over a nudge, or by rounding.
const MEETING = 1e-3;
const ROUNDING = 1e-13;
// The square root of the shortest nudge, with room to spare: how far a slope may move beside a singularity.
const SINGULAR_AGREEMENT = 1e-4;

class Mismatch extends Refusal {
  constructor() {
    super(
      'its value changes between calls, or passes through code that hides how it depends on the parameters',
      'Make it depend only on its argument and on data that stay the same, with no cache',
    );
  }
}

const noDerivative = (): Refusal =>
  new Refusal('it has no derivative at this point, or computes it there by a special case', BY_HAND, true);

/** A point near x within the bounds, in a direction that no symmetry of the function is likely to share. */
export function nudged(x: Float64Array, bounds: Bounds | undefined, distance = NUDGES[0]): Float64Array {
  const random = randomStream(1);
  return x.map((value, i) => {
    const step = distance * (1 + random()) * (Math.abs(value) || 1);
    if (!bounds) return value + step;
    const [lower, upper] = [bounds.lower[i], bounds.upper[i]];
    return clamp(value + step < lower || value + step > upper ? value - step : value + step, lower, upper);
  });
}

export class Differentiator {
  private closures: Closures | undefined;
  private tape: Tape | undefined;
  /** The point at which the tape passed its second test, and the values there. */
  private witness: { x: Float64Array; values: number[] } | undefined;
  /** The ordinary point at which the tape stands, checked. */
  private standsAt: Float64Array | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly bounds?: Bounds,
    /** Whether the user's data may change between calls. */
    private readonly isWatchful = false,
  ) {}

  /** The user's own function at x. */
  values(x: Float64Array): number[] {
    const { fn, shape, evaluate } = this.subject;
    const returned = evaluate(fn, shape(x));
    return (isList(returned) ? Array.from(returned) : [returned]) as number[];
  }

  /** What `take` gets from a tape that is true at x. It throws a refusal if there is none. */
  derive<D extends Derivative>(x: Float64Array, take: (tape: Tape) => D): D {
    // A change in the data can alter the slope at x and leave the value, as at x = 0 in a product.
    if (this.isWatchful && this.witness && !this.stillGives(this.witness)) this.forget();
    const isFresh = !this.closures;
    try {
      return this.deriveOnce(x, take);
    } catch (error) {
      this.forget();
      if (isFresh || !(error instanceof Refusal) || error.isLocal) throw error;
      return this.derive(x, take);
    }
  }

  /** The tape, if it has been checked at x and x is no special point. */
  tapeAt(x: Float64Array): Tape | undefined {
    return this.standsAt && same(x, this.standsAt) ? this.tape : undefined;
  }

  private forget(): void {
    this.closures = this.tape = this.witness = this.standsAt = undefined;
  }

  private deriveOnce<D extends Derivative>(x: Float64Array, take: (tape: Tape) => D): D {
    const standing = this.isWatchful ? undefined : this.tapeAt(x);
    if (standing) return this.takeChecked(standing, x, false, take);
    this.standsAt = undefined;
    const { tape, values, isTied, isSingular } = this.settle(x);
    if (!values.some(Number.isFinite) && values.length) {
      const derivative = take(tape);
      valuesOf(derivative).fill(NaN);
      return derivative;
    }
    if (isTied) return this.acrossBorder(x, values, take);
    this.confirm(tape, x);
    if (!isSingular && !this.isWatchful) this.standsAt = x.slice();
    return this.takeChecked(tape, x, isSingular, take);
  }

  /** Replays the tape at x, or records a new one there, and compares it with the function. */
  private settle(x: Float64Array): Replay & { tape: Tape; values: number[] } {
    let replay = this.tape?.replay(x);
    if (!this.tape || !replay?.holds) {
      this.tape = this.witness = undefined;
      this.tape = this.record(x);
      replay = this.tape.replay(x);
    }
    const values = this.values(x);
    if (!replay.holds || !this.tape.gives(values)) throw new Mismatch();
    return { ...replay, tape: this.tape, values };
  }

  private record(x: Float64Array): Tape {
    this.closures ??= new Closures(this.subject.scope);
    for (;;) {
      try {
        return record(this.subject, this.closures, x);
      } catch (refusal) {
        if (this.closures.findReceiver(() => this.values(x))) continue;
        // If the function throws by itself, that is what the user should see.
        if (this.subject.fn.constructor.name !== 'AsyncFunction') this.values(x);
        throw refusal;
      }
    }
  }

  /** Tests a new tape at a second point, and leaves it at x. */
  private confirm(tape: Tape, x: Float64Array): void {
    if (this.witness) return;
    for (const distance of NUDGES.flatMap((nudge) => [nudge, -nudge])) {
      const near = nudged(x, this.bounds, distance);
      const values = tape.replay(near).holds ? this.valuesIfAny(near) : undefined;
      if (!values) continue;
      if (!tape.gives(values)) throw new Mismatch();
      this.witness = { x: near, values };
      tape.replay(x);
      return;
    }
    throw noDerivative();
  }

  /** The mean of the derivatives at x of the branches on its two sides. A branch that jumps at x is left out. */
  private acrossBorder<D extends Derivative>(x: Float64Array, values: number[], take: (tape: Tape) => D): D {
    const sides = [1, -1].flatMap((sign) => {
      for (const nudge of NUDGES) {
        const near = nudged(x, this.bounds, sign * nudge);
        if (!this.valuesIfAny(near)?.some(Number.isFinite)) continue;
        const { tape, values: nearValues } = this.settle(near);
        this.confirm(tape, near);
        const { holds, isSingular } = tape.replay(x, true);
        if (!holds) continue;
        const meets = (value: number, i: number): boolean =>
          !Number.isFinite(value) ||
          Math.abs(tape.output(i) - value) <=
            MEETING * Math.abs(tape.output(i) - nearValues[i]) + ROUNDING * Math.abs(value);
        return nearValues.length === values.length && values.every(meets)
          ? [this.takeChecked(tape, x, isSingular, take, [sign])]
          : [];
      }
      return [];
    });
    if (!sides.length) throw noDerivative();
    return meanOf(sides, x.length);
  }

  /** `take(tape)`, unless the chain rule has broken down at x. `signs` are the sides on which the tape is true. */
  private takeChecked<D extends Derivative>(
    tape: Tape,
    x: Float64Array,
    isSingular: boolean,
    take: (tape: Tape) => D,
    signs = [1, -1],
  ): D {
    const derivative = take(tape);
    if (
      valuesOf(derivative).includes(NaN) &&
      tape.graph.outputs.every((_, i) => Number.isFinite(tape.output(i)))
    )
      throw noDerivative();
    if (!isSingular) return derivative;
    // Zero times infinity was taken for zero, which is right for sqrt(x²)² and wrong for sqrt(x)².
    const beside = signs.flatMap((sign) => {
      tape.replay(nudged(x, this.bounds, sign * NUDGES[NUDGES.length - 1]));
      const there = take(tape);
      return valuesOf(there).includes(NaN) ? [] : [there];
    });
    if (!beside.length) throw noDerivative();
    const [here, near] = align([derivative, meanOf(beside, x.length)], x.length).map(valuesOf);
    const agrees = (value: number, k: number): boolean =>
      Math.abs(value - near[k]) <= SINGULAR_AGREEMENT * (1 + Math.abs(value));
    if (!here.every(agrees)) throw noDerivative();
    return derivative;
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
