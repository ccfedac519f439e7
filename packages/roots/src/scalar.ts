// One equation: looks outwards from the start for a change of sign, and narrows each that it finds. Where there is none,
// it follows the lowest dip by golden sections, since the curve may cross there unseen, or only touch 0. Last,
// it searches a finite interval on ever finer grids.
import {
  type Context,
  GOLDEN,
  type Method,
  nonNegative,
  type Outcome,
  type Routine,
} from '@optx/core/toolkit';
import { isRoot, narrow } from './bracket.js';
import { changesSign, type Sample } from './chandrupatla.js';
import { descendDip, dustOf } from './dip.js';
import { Equation, pointOf } from './equation.js';
import { notARoot, ROOT, underflows } from './vanishing.js';

/** The controls of `findRootScalar`, beside the shared ones. */
export interface ScalarRootControl {
  /** A value no larger than this counts as 0, and ends the search. Default 0. */
  ftol: number;
}

// The first step outwards, as a share of the start's size. Steps double at first, and then grow ever faster.
const FIRST_STEP = 0.02;
const MOST_STEPS = 70;
// Each change of sign that is no root costs about 130 calls.
const MOST_POLES = 5;
// The finest grid on an interval at whose ends the signs agree.
const MOST_PARTS = 128;

/** The search in one direction. */
interface Side {
  sign: number;
  last: Sample;
  /** The bound, or the nearest point at which the equation is not a number. */
  limit: number;
  isDomainEdge: boolean;
}

class Search {
  poles = 0;
  /** The points of the walk outwards at which the equation is a number. */
  private readonly samples: Sample[];

  constructor(
    private readonly context: Context,
    private readonly equation: Equation,
    private readonly ftol: number,
    private readonly start: Sample,
  ) {
    this.samples = [start];
  }

  /** Any root will do, unless the start `isChosen` by the user. */
  *run(isChosen: boolean): Routine<Sample | undefined> {
    if (Math.abs(this.start.f) <= this.ftol) return this.start;
    const bracketed = isChosen ? undefined : yield* this.tryBracket();
    return (
      bracketed ?? (yield* this.walkOutwards()) ?? (yield* this.followDip()) ?? (yield* this.lookBetween())
    );
  }

  private *tryBracket(): Routine<Sample | undefined> {
    const ends = [this.context.lower[0], this.context.upper[0]];
    for (const end of ends.every(Number.isFinite) ? ends : []) {
      const root = yield* this.rootBetween(this.start, yield* this.equation.sample(end));
      if (root) return root;
    }
    return undefined;
  }

  private *walkOutwards(): Routine<Sample | undefined> {
    const { context, start } = this;
    const sides: Side[] = [
      { sign: 1, last: start, limit: context.upper[0], isDomainEdge: false },
      { sign: -1, last: start, limit: context.lower[0], isDomainEdge: false },
    ];
    let step = FIRST_STEP * Math.min(Math.abs(start.x) || 1, context.upper[0] - context.lower[0]);
    for (let k = 0; k < MOST_STEPS && this.poles < MOST_POLES; step *= 2 ** Math.max(1, (++k - 12) / 4)) {
      const roots = [yield* this.stepOut(sides[0], step), yield* this.stepOut(sides[1], step)];
      const [above, below] = roots.map((root) => Math.abs((root?.x ?? Infinity) - start.x));
      if (Math.min(above, below) < Infinity) return roots[above <= below ? 0 : 1];
      yield context.iteration();
    }
    return undefined;
  }

  private *stepOut(side: Side, step: number): Routine<Sample | undefined> {
    const { sign, last, limit } = side;
    const edge = side.isDomainEdge ? last.x / 2 + limit / 2 : limit;
    const x = step < sign * (edge - last.x) ? last.x + sign * step : edge;
    if (x === last.x || !Number.isFinite(x)) return undefined;
    const next = yield* this.equation.sample(x);
    if (Number.isNaN(next.f)) {
      Object.assign(side, { limit: x, isDomainEdge: true });
      return undefined;
    }
    side.last = next;
    if (next.f !== 0) this.samples.push(next);
    return last.f === 0 ? undefined : yield* this.rootBetween(last, next);
  }

  /** The root that `next` is, or that lies between it and a point that is none. */
  private *rootBetween(known: Sample, next: Sample): Routine<Sample | undefined> {
    if (next.f === 0)
      return (yield* underflows(this.equation, pointOf(known), pointOf(next))) ? undefined : next;
    if (Math.abs(next.f) <= this.ftol) return next;
    if (!changesSign(known, next)) return undefined;
    const root = yield* narrow(this.context, this.equation, [known, next], this.ftol);
    if (!root) this.poles++;
    return root;
  }

  private *followDip(): Routine<Sample | undefined> {
    const { context, equation, ftol } = this;
    const samples = this.samples.sort((a, b) => a.x - b.x);
    const sizes = samples.map(({ f }) => Math.abs(f));
    const k = sizes.indexOf(Math.min(...sizes));
    const ends: [number, number] = [(samples[k - 1] ?? samples[k]).x, (samples[k + 1] ?? samples[k]).x];
    const { lowest, crossing } = yield* descendDip(context, equation, samples[k], ends, ftol);
    if (crossing) return yield* this.rootBetween(lowest, crossing);
    if (yield* isRoot(context, equation, lowest)) return lowest;
    return Math.abs(lowest.x) > dustOf(context)
      ? undefined
      : yield* this.rootBetween(this.start, yield* equation.sample(0));
  }

  /** Halves every gap between the samples of a finite interval, again and again, and gives the root nearest to the start. */
  private *lookBetween(): Routine<Sample | undefined> {
    const [lower, upper] = [this.context.lower[0], this.context.upper[0]];
    const { samples, start } = this;
    for (let parts = 8; parts <= MOST_PARTS && upper - lower < Infinity; parts *= 2) {
      const places = Array.from(
        { length: parts },
        (_, k) => lower + ((upper - lower) * (k + GOLDEN)) / parts,
      );
      for (const x of places.sort((a, b) => Math.abs(a - start.x) - Math.abs(b - start.x))) {
        const next = yield* this.equation.sample(x);
        if (Number.isNaN(next.f) || this.poles >= MOST_POLES) continue;
        const beside = samples.reduce((best, each) =>
          Math.abs(each.x - x) < Math.abs(best.x - x) ? each : best,
        );
        const root = yield* this.rootBetween(beside, next);
        if (root) return root;
        if (next.f !== 0) samples.push(next);
      }
    }
    return samples.length > MOST_PARTS ? yield* this.followDip() : undefined;
  }
}

function* solve(context: Context, equation: Equation, isChosen: boolean): Routine<Outcome> {
  const { ftol } = context.problem.control as unknown as ScalarRootControl;
  const search = new Search(context, equation, ftol, equation.best);
  equation.root = yield* search.run(isChosen);
  if (equation.root) return { ...ROOT, message: 'Converged: fn vanishes.' };
  return notARoot(
    search.poles
      ? 'fn changes sign at a pole or a jump, but does not vanish there. Try another interval or start.'
      : 'fn has the same sign wherever it was tried. Give a lower and an upper at which its signs differ.',
  );
}

/** The method, for a start that the user has chosen or for one that stands in. */
export const scalarMethod = (isChosen: boolean): Method<ScalarRootControl, unknown, Equation> => ({
  name: 'findRootScalar',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  patience: { maxit: 2 },
  controls: { ftol: /* @__PURE__ */ nonNegative(0) },
  prepare: (problem, recorder) => new Equation(problem, recorder),
  oracle: (equation) => equation,
  strategy: (run, equation) => solve(run.context, equation, isChosen),
  finish({ problem, n }, _result, equation) {
    const { x, f } = equation.root ?? equation.best;
    return { par: { par: problem.toUser(new Float64Array(n).fill(x))[0] }, value: f };
  },
});
