// Chooses the side and the step for a derivative along one parameter.
// R's steps are a fixed share of |x|. They are the first try here, and others follow if they give too few digits.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { EPSILON } from '../math/vectors.js';
import { type Estimate, largest, richardson, type Sampler, type Stencil } from './richardson.js';

/** A recipe for a numerical derivative. */
export interface Scheme {
  order: 1 | 2;
  /** 1 forward, -1 backward, 0 central. A bound or a value that is not finite overrides it. */
  side: 1 | -1 | 0;
  /** The step, as a share of the parameter's size. */
  step: number;
  /** Whether that size is taken to be 1. */
  absolute?: boolean;
  /** How many steps to extrapolate from. */
  levels: number;
  /** The relative error that ends the search for a better step. */
  accuracy: number;
}

/** The box, and the size of each parameter. */
type Room = Pick<Context, 'lower' | 'upper' | 'size'>;

// Enough to widen the step from any size, to narrow it 65,000 times, or to back away from NaN on both sides.
const MOST_TRIES = 8;
const WIDENINGS = 3;
const NARROWING = 16;
// A parameter near 0 may be added to a larger number inside fn, a rounding that the values do not show. It may
// also just be small by nature, so the suspicion is limited to this many times the scheme's accuracy.
const MOST_HIDDEN_ROUNDING = 100;
// An error is only an estimate, so two derivatives disagree once their gap is this many times as large.
const ERROR_MARGIN = 30;
// The shortest step of a stencil is its longest over this, at most.
const SUBDIVISIONS = 32;

/** The most calls that `differentiate` makes. */
export const callsOf = ({ levels }: Scheme): number => MOST_TRIES * (2 * levels + 3);

/** The differences along one parameter that have been tried. */
class Axis {
  /** The size that the parameter may have by nature, although it is now near 0. */
  readonly widest: number;
  private tries = 0;
  private ahead: number;
  private behind: number;
  private readonly at: number;

  constructor(
    context: Room,
    x: Float64Array,
    i: number,
    private readonly scheme: Scheme,
    private readonly sample: Sampler,
    private readonly known: Map<number, Float64Array>,
  ) {
    this.at = Math.abs(x[i]);
    this.widest = Math.max(context.size(x, i), 1);
    this.ahead = context.upper[i] - x[i];
    this.behind = x[i] - context.lower[i];
  }

  /** The derivative for a parameter of this size; nothing if no finite one is found. */
  *estimate(size: number, levels: number): Routine<Estimate | undefined> {
    while (this.tries++ < MOST_TRIES) {
      const found = yield* richardson(this.sample, this.known, this.place(size * this.scheme.step, levels));
      if (typeof found !== 'number') return found;
      if (found === 0) break;
      this[found > 0 ? 'ahead' : 'behind'] = Math.abs(found) / NARROWING;
    }
    return undefined;
  }

  /** An estimate's relative error; Infinity if the function did not respond at all. */
  doubt(estimate: Estimate | undefined): number {
    if (!estimate?.magnitude) return Infinity;
    const { errors, magnitude, stencil } = estimate;

    return (
      largest(errors) / magnitude +
      Math.min(this.hiddenRounding(stencil), MOST_HIDDEN_ROUNDING * this.scheme.accuracy)
    );
  }

  /** Whether a wider step changed the derivative by more than rounding can explain: it has outgrown the shape. */
  rulesOut({ values, errors, magnitude, stencil }: Estimate, wider: Estimate): boolean {
    const gap = largest(values.map((value, j) => value - wider.values[j]));
    return magnitude > 0 && gap > ERROR_MARGIN * (largest(errors) + magnitude * this.hiddenRounding(stencil));
  }

  private hiddenRounding({ step, order }: Stencil): number {
    return EPSILON * (this.widest / Math.abs(step)) ** order;
  }

  /** A stencil that fits in the room on either side. */
  private place(wanted: number, levels: number): Stencil {
    const { at, ahead, behind } = this;
    const { order, side } = this.scheme;
    const fits = wanted <= (side > 0 ? ahead : side < 0 ? behind : Math.min(ahead, behind));
    const sign = fits ? side || 1 : ahead >= behind ? 1 : -1;
    const length = Math.min(wanted, sign > 0 ? ahead : behind);
    // Rounded so that x plus each step is exact.
    const step = sign * ((at + length / SUBDIVISIONS - at) * SUBDIVISIONS || length);
    // One more level makes up for the accuracy that the lost side gave.
    return { order, step, central: fits && side === 0, levels: fits || side !== 0 ? levels : levels + 1 };
  }
}

/** Differentiates along parameter `i`, inside the box. `base` is the sample at `x`, if known. */
export function* differentiate(
  context: Room,
  x: Float64Array,
  i: number,
  scheme: Scheme,
  sample: Sampler,
  base: Float64Array | undefined,
): Routine<Estimate | undefined> {
  const axis = new Axis(context, x, i, scheme, sample, new Map(base && [[0, base]]));
  const magnitude = Math.abs(x[i]);
  // Even an absolute step must span many roundings of x, and a relative one must not vanish as x passes 0.
  const first = scheme.absolute
    ? Math.max(1, 1e-6 * magnitude)
    : Math.max(magnitude, 0.01 * context.size(x, i));
  const usual = magnitude === 0 && !scheme.absolute ? context.size(x, i) : first;
  let best = yield* axis.estimate(usual, scheme.levels);

  const growth = Math.max(100, (axis.widest / usual) ** (1 / WIDENINGS));
  for (let size = usual; !scheme.absolute && size < axis.widest && axis.doubt(best) > scheme.accuracy; ) {
    size = Math.min(size * growth, axis.widest);
    // It takes two levels to see that a step is too wide.
    const wider = yield* axis.estimate(size, Math.max(scheme.levels, 2));
    if (!wider || (best && axis.rulesOut(best, wider))) break;
    if (axis.doubt(wider) < axis.doubt(best)) best = wider;
  }

  const isTooWide = ({ errors, rounding }: Estimate): boolean => largest(errors) > 100 * rounding;
  let last = best;
  while (last && scheme.levels > 1 && axis.doubt(best) > scheme.accuracy && isTooWide(last)) {
    last = yield* axis.estimate(Math.abs(last.stencil.step) / scheme.step / NARROWING, scheme.levels);
    if (axis.doubt(last) < axis.doubt(best)) best = last;
  }
  return best;
}
