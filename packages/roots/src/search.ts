// The search for a root of a system, in rounds. Each takes its first point for a new start: it measures the sizes of
// the parameters there, balances the equations, and descends. So a root whose parts are decades below the start's
// is resolved in the round after the one that comes near it.
import {
  type Context,
  clone,
  measureSizes,
  type Routine,
  randomStream,
  same,
  zeros,
} from '@optx/core/toolkit';
import { shaken } from '@optx/sparse';
import { type Linearization, levenbergMarquardt, type SumOfSquares } from '@optx/sparse/squares';
import { type BalancedSquares, eachEntry } from './balanced.js';
import { CreepWatch } from './creep.js';
import { type Point, underflows, unmetAt } from './vanishing.js';

/** The controls of `findRoot`, beside the shared ones. */
export interface RootControl {
  /** An equation no larger than this counts as 0, for equations that are computed to a few digits only. Default 0. */
  ftol: number;
  /** The first trust region, as a multiple of the parameters' sizes. Default 1. */
  radius: number;
}

// The Jacobian shows no way off a saddle or a maximum of the squares, so a few points this far away are tried.
const ESCAPES = [1e-3, -1e-3, 0.1, -0.1, 1, -1];
// An escape that lowers the squares by less has found no way on.
const LEAST_FALL = 1e-9;
// An equation that keeps more than this share of itself through a round has gained nothing.
const SHRUNK = 0.9;
const MOST_ROUNDS = 12;
// After so many, the weights stand for the rest of the round, since changing them could go in circles.
const MOST_RENEWALS = 20;
// A parameter below this share of its size, or of the largest parameter, may be on its way to 0.
const DUST = 1e-8;

/** Looks for a root, and keeps what the rounds have learnt. */
export class RootSearch {
  /** The root, once it is found. */
  root: Point | undefined = undefined;
  /** The view of the last descent. */
  context: Context;
  /** The equations that failed the last test. */
  private unmet = new Set<number>();
  /** Once a round has gained nothing, differences are central: near a multiple root, forward ones are far too steep. */
  private hasStalled = false;
  private readonly start: Point;
  /** The largest size that each parameter has been found to have at the beginning of a round. */
  private readonly sizes: Float64Array;

  constructor(
    private readonly outer: Context,
    private readonly plain: SumOfSquares,
    private readonly balanced: BalancedSquares,
    private readonly control: RootControl,
  ) {
    this.context = outer;
    this.start = { x: clone(outer.best.x), residuals: clone(plain.bestResiduals) };
    this.sizes = zeros(outer.n);
    balanced.moveTo(this.start.x, this.start.residuals);
  }

  /** Descends on the balanced equations until it has a root, or nothing lowers them any more. */
  *runBalanced(): Routine {
    for (let round = 0, idle = 0; round < MOST_ROUNDS; round++) {
      const { residuals: before } = this.balanced.point;
      if (round > 0) yield* this.liftOffZero();
      // A parameter that is tiny in one equation may have to grow for the sake of another.
      const sized = yield* this.measure(idle > 0 ? (i) => !this.unmet.has(i) : undefined);
      const hasFallen = (yield* this.descendBalanced(sized)) && this.hasGainedOn(before);
      if (yield* this.judge()) return;
      idle = hasFallen || round === 0 ? 0 : idle + 1;
      this.hasStalled ||= idle > 0;
      if (idle < 2) continue;
      if (!(yield* this.escapes())) return;
      idle = 0;
    }
  }

  /** Descends on the equations as the user weighs them, from their best point, and says whether they fell by much. */
  *runPlain(): Routine<boolean> {
    const { outer, balanced } = this;
    const before = outer.best.value;
    balanced.moveTo(outer.best.x, this.plain.bestResiduals);
    this.context = balanced.contextIn(outer, outer.start);
    yield* this.descend(() => false);
    yield* this.judge();
    return outer.best.value < before / 2;
  }

  /** Whether an unmet equation is smaller than `before`. The squares also fall when a met one only loses its rounding. */
  private hasGainedOn(before: Float64Array): boolean {
    const { residuals } = this.balanced.point;
    const hasShrunk = (i: number): boolean => Math.abs(residuals[i]) < SHRUNK * Math.abs(before[i]);
    return this.unmet.size === 0 || [...this.unmet].some(hasShrunk);
  }

  private viewIn(outer: Context, start: Float64Array): Context {
    const context = this.balanced.contextIn(outer, start);
    if (this.hasStalled) context.refineGradient();
    return context;
  }

  /** A view with the sizes that the balanced equations give the parameters at the best point. */
  private *measure(isMuted?: (i: number) => boolean): Routine<Context> {
    const { outer, balanced, sizes } = this;
    const { x, residuals } = balanced.point;
    balanced.latest = undefined;
    yield* balanced.balance(this.viewIn(outer, x), isMuted);
    balanced.moveBack(x, residuals);
    const sized = this.viewIn(outer, x);
    if (balanced.best.value > 0 && (isMuted || balanced.hasWeakColumn(sized))) yield* measureSizes(sized);
    // Without the muted equations, a probe may seem better than it is.
    if (isMuted) balanced.moveBack(x, residuals);
    if (sized.differences.lengths) balanced.latest = undefined;
    for (let j = 0; j < sizes.length; j++) sizes[j] = Math.max(sizes[j], sized.size(x, j));
    return sized;
  }

  /** Descends, renews the weights as they go stale, and says whether the squares fell by half. */
  private *descendBalanced(sized: Context): Routine<boolean> {
    const { balanced } = this;
    let share = 1;
    for (let renewals = 0, isStale = true; isStale; renewals++) {
      yield* balanced.balance(this.viewIn(sized, sized.start));
      const context = this.viewIn(sized, sized.start);
      this.context = context;
      isStale = false;
      balanced.keepLatest();
      yield* this.descend((at) => {
        isStale = renewals < MOST_RENEWALS && balanced.isStale(context, at);
        return isStale;
      });
      share *= balanced.best.value / context.startValue;
    }
    return share < 0.5;
  }

  private *descend(stopsEarly: (at: Linearization) => boolean): Routine {
    const { context, balanced } = this;
    const { x, value } = balanced.best;
    const { radius, ftol } = this.control;
    const watch = new CreepWatch(context);
    let last = Infinity;
    const isDone = (at: Linearization): boolean => {
      // The errors of forward differences damp the smooth modes of a large system, and central ones cost it little.
      if (at.structure && balanced.best.value > last / 2) context.refineGradient();
      last = balanced.best.value;
      const isWithinFtol = ftol > 0 && balanced.point.residuals.every((each) => Math.abs(each) <= ftol);
      return (
        isWithinFtol ||
        balanced.isSolved(context, at) ||
        stopsEarly(at) ||
        watch.creeps(balanced.best.x, last)
      );
    };
    yield* levenbergMarquardt(
      context,
      clone(x),
      value,
      { radius, geodesic: true, polish: true },
      balanced,
      isDone,
    );
    yield* watch.follow();
  }

  /** Whether the best point is a root, as it is or with its dust set to 0. */
  private *judge(): Routine<boolean> {
    const { point } = this.balanced;
    this.unmet = new Set(yield* this.test(point));
    const swept = this.root ? undefined : this.withoutDust(point.x);
    if (swept) {
      const residuals = zeros(point.residuals.length);
      if ((yield this.plain.evaluate(swept, residuals)) < Infinity) yield* this.test({ x: swept, residuals });
    }
    return !!this.root;
  }

  /** Gives the equations that do not vanish at a point, and keeps it if it is a root. */
  private *test(point: Point): Routine<number[]> {
    const { outer, plain, sizes } = this;
    const context = outer.with({ start: sizes });
    const unmet = yield* unmetAt(context, plain, point, this.control.ftol);
    if (!unmet.length && !(yield* underflows(plain, this.start, point))) this.root = point;
    return unmet;
  }

  /** An equation whose terms all go to 0 is never small beside them. This is `x` with the dust in such equations at 0. */
  private withoutDust(x: Float64Array): Float64Array | undefined {
    const { latest } = this.balanced;
    const largest = x.reduce((most, element) => Math.max(most, Math.abs(element)), 0);
    const swept = clone(x);
    if (latest)
      eachEntry(latest, (k, i, j) => {
        const isDust = Math.abs(x[j]) <= DUST * Math.max(this.sizes[j], largest);
        if (isDust && latest.values[k] !== 0 && this.unmet.has(i)) swept[j] = 0;
      });
    return same(swept, x) ? undefined : swept;
  }

  /** A parameter at 0 has no size. Where an unmet equation wants a mere trace of it, this gives it the least such trace. */
  private *liftOffZero(): Routine {
    const { balanced, outer } = this;
    const { latest, best, bestResiduals } = balanced;
    const lifted = clone(best.x);
    if (latest)
      eachEntry(latest, (k, i, j) => {
        const wanted = -bestResiduals[i] / latest.values[k];
        const isTrace = Math.abs(wanted) < (Math.abs(lifted[j]) || DUST * this.sizes[j]);
        const isInBox = wanted >= outer.lower[j] && wanted <= outer.upper[j];
        if (best.x[j] === 0 && this.unmet.has(i) && isTrace && isInBox) lifted[j] = wanted;
      });
    const residuals = zeros(balanced.m);
    if (!same(lifted, best.x) && (yield this.plain.evaluate(lifted, residuals)) < Infinity)
      balanced.moveBack(lifted, residuals);
  }

  /** Whether a point nearby is lower. */
  private *escapes(): Routine<boolean> {
    const { outer, balanced, sizes } = this;
    const { x, value } = balanced.best;
    const random = randomStream(outer.problem.control.seed);
    for (const share of ESCAPES) {
      const ahead = shaken(outer.with({ start: sizes }), x, Math.abs(share), random);
      const point = share > 0 ? ahead : x.map((element, j) => 2 * element - ahead[j]);
      if ((yield this.context.value(point)) < (1 - LEAST_FALL) * value) return true;
    }
    return false;
  }
}
