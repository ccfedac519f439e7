// Finds the roots that a survey points to: at its zeros, in its changes of sign and in its dips. Each root that it finds
// is then approached from both sides, since others may crowd beside it.
import type { Context, Routine } from '@optx/core/toolkit';
import { isRoot, narrow } from '../bracket.js';
import { changesSign, resolutionAt, type Sample } from '../chandrupatla.js';
import { descendDip, dustOf } from '../dip.js';
import { type Equation, pointOf } from '../equation.js';
import { UNDERFLOW, underflows } from '../vanishing.js';
import { inOrder, sampleAll } from './survey.js';

// The approach to a root takes so many steps, each of which leaves this share of the way.
const RUNGS = 11;
const RUNG_SHARE = 0.15;
// A dip whose sides are not this many times as high as its lowest sample does not reach 0.
const DEEP = 1.1;
const MOST_PASSES = 6;

/** The roots of one equation, as far as they have been found. */
export class Collector {
  /** In the order in which they were found. */
  readonly roots: Sample[] = [];
  /** Whether the equation is 0 over a whole stretch. */
  hasStretch = false;
  private samples: Sample[] = [];
  /** The places at which a search has ended, at a root, a pole or the bottom of a dip. No other is made across them. */
  private readonly settled = new Set<Sample>();

  constructor(
    private readonly context: Context,
    private readonly equation: Equation,
    private readonly ftol: number,
  ) {}

  *collect(samples: Sample[]): Routine {
    this.samples = samples;
    for (let passes = 0, count = 0; passes < MOST_PASSES && count < this.samples.length; passes++) {
      count = this.samples.length;
      const added: Sample[] = [];
      for (let k = 0; k < count; k++) added.push(...(yield* this.examine(k)));
      // Of two samples at one place, the one that is known to be settled is kept.
      this.samples = inOrder(
        [...added, ...this.samples].sort((a, b) => +this.settled.has(b) - +this.settled.has(a)),
      );
    }
  }

  /** Searches at sample k and in the gap after it, and returns the samples to add. */
  private *examine(k: number): Routine<Sample[]> {
    const { context, equation, ftol, settled } = this;
    const [before, here, after] = [k - 1, k, k + 1].map(
      (place): Sample | undefined => this.samples[place],
    ) as [Sample | undefined, Sample, Sample | undefined];
    if (settled.has(here) || Number.isNaN(here.f)) return [];
    const sides = [before, after].filter((side): side is Sample => !!side && !Number.isNaN(side.f));
    if (Math.abs(here.f) <= ftol) return yield* this.examineZero(here, sides, before);
    if (after && changesSign(here, after) && !settled.has(after) && Math.abs(after.f) > ftol) {
      const root = yield* narrow(context, equation, [here, after], ftol);
      return root
        ? yield* this.accept(root, [here, after])
        : [this.settle({ x: here.x / 2 + after.x / 2, f: NaN })];
    }
    const isAbove = (side: Sample): boolean =>
      !changesSign(side, here) && !settled.has(side) && Math.abs(side.f) >= Math.abs(here.f);
    if (!sides.every(isAbove) || !sides.some(({ f }) => Math.abs(f) > DEEP * Math.abs(here.f))) return [];
    const { lowest, crossing } = yield* descendDip(
      context,
      equation,
      here,
      [Math.min(here.x, sides[0].x), Math.max(here.x, sides[sides.length - 1].x)],
      ftol,
    );
    const bottom = crossing ?? (Math.abs(lowest.x) < dustOf(context) ? yield* equation.sample(0) : lowest);
    if (yield* this.vanishes(bottom, here)) return yield* this.accept(bottom, sides);
    return crossing ? [crossing] : [this.settle(lowest), this.settle(here)];
  }

  /** Takes the first of a run of zeros for a root, unless the equation only dies away there. */
  private *examineZero(here: Sample, sides: Sample[], before?: Sample): Routine<Sample[]> {
    const outside = sides.filter(({ f }) => Math.abs(f) > this.ftol);
    this.settle(here);
    if (before && Math.abs(before.f) <= this.ftol) return [];
    const run = this.samples.slice(this.samples.indexOf(here));
    const beyond = run.find(({ f }) => !(Math.abs(f) <= this.ftol));
    const last = run[(beyond ? run.indexOf(beyond) : run.length) - 1];
    const ways = [
      [before, here],
      [beyond, last],
    ].filter(([from]) => from?.f) as [Sample, Sample][];
    for (const [from, zero] of ways) if (!(yield* this.vanishes(zero, from))) return [];
    this.hasStretch ||= last.x - here.x > (this.context.upper[0] - this.context.lower[0]) / 100;
    return yield* this.accept(here, outside);
  }

  private *vanishes(sample: Sample, outside: Sample): Routine<boolean> {
    const { context, equation, ftol } = this;
    if (sample.f === 0)
      return (
        Math.abs(outside.f) > UNDERFLOW && !(yield* underflows(equation, pointOf(outside), pointOf(sample)))
      );
    return Math.abs(sample.f) <= ftol || (yield* isRoot(context, equation, sample));
  }

  /** Keeps a root unless only rounding parts it from a known one, and returns the samples on the ways to it. */
  private *accept(root: Sample, sides: Sample[]): Routine<Sample[]> {
    const { context, equation, roots } = this;
    this.settle(root);
    const nearest = roots.reduce(
      (best, each) => (Math.abs(each.x - root.x) < Math.abs(best.x - root.x) ? each : best),
      roots[0],
    );
    if (nearest && (yield* this.areOne(nearest, root))) return [root];
    roots.push(root);
    const places = sides.flatMap(({ x }) =>
      Array.from({ length: RUNGS }, (_, k) => root.x + (x - root.x) * RUNG_SHARE ** (k + 1)),
    );
    const apart = places.filter((x) => Math.abs(x - root.x) > 1000 * resolutionAt(root.x));
    return [root, ...(yield* sampleAll(context, equation, apart))];
  }

  private *areOne(a: Sample, b: Sample): Routine<boolean> {
    for (const share of [0.43, 0.71]) {
      const { x, f } = yield* this.equation.sample(a.x + share * (b.x - a.x));
      if (!(Math.abs(f) <= this.ftol || (yield* isRoot(this.context, this.equation, { x, f })))) return false;
    }
    return true;
  }

  private settle(sample: Sample): Sample {
    this.settled.add(sample);
    return sample;
  }
}
