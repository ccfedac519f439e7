// A primal-dual interior-point method with a filter line search: Wächter and Biegler (2006), Math. Prog. 106, 25.
// Departures: parameters and functions are scaled by their sizes; the bounds are never relaxed; the restoration phase
// is a Levenberg-Marquardt method; and the last point is moved onto its active set.
import {
  type Constraints,
  type Linearization,
  largest,
  type Point,
  restoreFeasibility,
} from '@optx/constraints';
import {
  addScaled,
  type Context,
  clamp,
  followsSuccess,
  NO_PROGRESS,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  same,
  zeros,
} from '@optx/core/toolkit';
import { BarrierProblem, type Iterate, NEARBY, type Trial } from './barrier.js';
import { coloredCurvature } from './colored.js';
import { crossOver } from './crossover.js';
import type { Curvature } from './curvature.js';
import { exactCurvature } from './exact.js';
import { LimitedCurvature } from './limited.js';
import { PrimalDualSystem } from './primal-dual.js';
import { type Accepted, FilterSearch, fractionToBoundary, longestStepInside } from './search.js';

/** The controls of interior. */
export interface InteriorControl {
  /**
   * The source of second derivatives. `'differences'` of exact gradients are taken by colour, if few colours will do.
   * `'auto'`, the default, takes exact ones where they are on offer; else it starts with a `'limited-memory'` Hessian,
   * and turns to differences if that is slow.
   */
  curvature: 'auto' | 'differences' | 'limited-memory';
  /** How many steps a limited-memory Hessian remembers. Default 6. */
  lmm: number;
}

// The first μ and the first distance from the bounds: for a new search, and for one that the check has sent back.
const COLD = { mu: 0.1, margin: 0.01 };
const WARM = { mu: 1e-5, margin: 1e-5 };
// The value is too high by μ for each bound, so the last μ falls with their number, to this share of the objective.
const LEAST_MU = 1e-13;
// A barrier problem is solved when its errors are at most so many times μ.
const ERROR_IN_MU = 10;
// The share of the objective's size to which its slopes need vanish: with true Hessians, and without.
const SLOPE_ERROR = { true: 1e-9, false: 1e-7 };
// Below this μ, forward differences are too coarse.
const CENTRAL_MU = 1e-6;
// A bound's multiplier stays within this factor of μ over its gap.
const MOST_DRIFT = 1e10;
// A larger first estimate of the multipliers comes from nearly dependent constraints, and 0 is a better one.
const MOST_ESTIMATE = 1e3;
// Limited-memory steps are the cheapest, and most problems need no more than these.
const LIMITED_STEPS = 40;
// An objective whose slope has fallen by this factor is scaled afresh, or the last μ would be too large for it.
const RESCALE = 1e3;
// A change in the barrier function of a smaller share of μ is no progress.
const IDLE_SHARE = 1e-4;
// So many steps in a row that change nothing end a barrier problem, and so many short ones call for restoration.
const MOST_IDLE = 3;
const MOST_SHORT = 15;

class Descent {
  at!: Iterate;
  private search!: FilterSearch;
  private curvature!: Curvature;
  private readonly newton: PrimalDualSystem;
  private steps = 0;
  private idle = 0;
  private short = { count: 0, infeasibility: Infinity };

  constructor(
    private readonly problem: BarrierProblem,
    private readonly control: InteriorControl,
    private mu: number,
  ) {
    this.newton = new PrimalDualSystem(problem);
  }

  *begin(start: Trial, isWarm: boolean): Routine {
    const { problem, control } = this;
    yield* this.moveTo(
      start,
      start.gaps.map((gap) => (isWarm ? this.mu / gap : 1)),
    );
    this.search = new FilterSearch(problem, this.newton, start);
    const exact = control.curvature === 'auto' ? exactCurvature(problem) : undefined;
    this.curvature = exact ?? new LimitedCurvature(problem, control.lmm);
  }

  /** Lowers μ for as long as the barrier problem is solved. Returns true if the last one is. */
  *updateBarrier(): Routine<boolean> {
    const { problem } = this;
    const { context } = problem;
    for (;;) {
      const { at, mu } = this;
      const level = clamp(
        Math.max(problem.valueFactor * Math.abs(at.point.value), largest(at.gradient)),
        1e-4,
        1,
      );
      const leastMu = level * Math.max(LEAST_MU, (10 * context.tolerance) / Math.max(1, at.z.length / 10));
      if (this.idle < MOST_IDLE && !this.isSolved(level)) return false;
      if (mu < CENTRAL_MU && (yield* this.refine())) continue;
      if (mu <= 2 * leastMu) return true;
      this.mu = Math.max(leastMu, Math.min(0.2 * mu, mu ** 1.5));
      this.idle = 0;
      this.search.reset();
    }
  }

  /** Takes one step, and says whether there was one to take. */
  *step(): Routine<boolean> {
    const { at, newton, problem } = this;
    if (this.short.count >= MOST_SHORT) return false;
    const isDue =
      { auto: LIMITED_STEPS, differences: 0, 'limited-memory': -1 }[this.control.curvature] === this.steps++;
    if (isDue && !this.curvature.isTrue)
      this.curvature = (yield* coloredCurvature(problem, at)) ?? this.curvature;
    const asked = this.curvature.hessianAt(at);
    const hessian = 'terms' in asked ? asked : yield* asked;
    if (!newton.factor(at, hessian)) return false;
    if (newton.shift > 0 && this.curvature.isTrue) problem.constraints.isNonconvex = true;
    let accepted = yield* this.search.search(at, this.mu);
    // Near feasibility restoration has nothing to offer, but a shorter and steeper step may do.
    for (const shift of this.isNearlyFeasible() ? [1e-3, 1] : [])
      if (!accepted && newton.factor(at, hessian, shift + 10 * newton.shift))
        accepted = yield* this.search.search(at, this.mu);
    if (accepted) yield* this.advance(accepted);
    return !!accepted;
  }

  /** After a failed step, finds another way on, and says whether there is one. */
  *recover(): Routine<boolean> {
    const { at, problem, search, mu } = this;
    this.short = { count: 0, infeasibility: Infinity };
    if (this.isNearlyFeasible()) {
      if (!(yield* this.refine())) this.idle = MOST_IDLE;
      return true;
    }
    search.exclude(at, mu);
    const trialAt = (point: Point): Trial =>
      problem.trialAt(problem.inside(point, 0, Math.min(mu, at.infeasibility / (100 * at.h.length))), point);
    const isMet = (point: Point): boolean => trialAt(point).infeasibility <= 0.1 * at.infeasibility;
    const reached = isMet(at.point)
      ? at.point
      : (yield* restoreFeasibility(problem.context, problem.constraints, at.point, { isMet, reach: 0.99 }))
          .at;
    const trial = trialAt(reached);
    if (!(trial.infeasibility <= 0.9 * at.infeasibility)) return false;
    if (!search.admits(trial.infeasibility, problem.barrier(trial, mu))) search.reset();
    yield* this.moveTo(
      trial,
      trial.gaps.map((gap) => Math.min(mu / gap, MOST_ESTIMATE)),
    );
    if (!this.curvature.isTrue) this.curvature = new LimitedCurvature(problem, this.control.lmm);
    return true;
  }

  private isNearlyFeasible(): boolean {
    return largest(this.at.h) <= 1e-8;
  }

  private isSolved(level: number): boolean {
    const { at, mu, problem } = this;
    const allowed = ERROR_IN_MU * mu;
    if (largest(at.h) > Math.max(allowed, 1e-10)) return false;
    // Large multipliers bring large rounding errors with them.
    const total = [at.y, at.z].reduce((sum, each) => each.reduce((part, y) => part + Math.abs(y), sum), 0);
    const easing = Math.max(1, total / (100 * (at.y.length + at.z.length)) || 1);
    for (let k = 0; k < at.z.length; k++)
      if (Math.abs(at.z[k] * at.gaps[k] - mu) > easing * allowed) return false;
    const slopeError = Math.max(allowed, level * SLOPE_ERROR[`${this.curvature.isTrue}`]);
    return largest(problem.dualResidual(at)) <= easing * slopeError;
  }

  private *refine(): Routine<boolean> {
    const { problem, at } = this;
    if (!problem.constraints.refine(problem.context)) return false;
    this.at = yield* problem.linearize(at, at.y, at.z);
    this.idle = 0;
    return true;
  }

  /** Moves to a point that no step led to, so that its y must be estimated. */
  private *moveTo(trial: Trial, z: Float64Array): Routine {
    this.at = yield* this.problem.linearize(trial, zeros(trial.h.length), z);
    const y = this.newton.estimateMultipliers(this.at);
    if (largest(y) <= MOST_ESTIMATE) this.at.y = y;
  }

  private *advance({ trial, direction: { dy, dz }, length }: Accepted): Routine {
    const { at, mu, problem, short } = this;
    const z = addScaled(
      zeros(dz.length),
      at.z,
      longestStepInside(at.z, (k) => dz[k], fractionToBoundary(mu)),
      dz,
    );
    for (let k = 0; k < z.length; k++)
      z[k] = clamp(z[k], mu / (MOST_DRIFT * trial.gaps[k]), (MOST_DRIFT * mu) / trial.gaps[k]);
    this.at = yield* problem.linearize(trial, addScaled(zeros(dy.length), at.y, length, dy), z);
    problem.constraints.multipliers = problem.multipliers(this.at.y);

    const change = Math.abs(problem.barrier(trial, mu) - problem.barrier(at, mu));
    const noise = 10 * problem.valueFactor * problem.context.noise(trial.point.value);
    const isIdle = this.isNearlyFeasible() && change <= Math.max(IDLE_SHARE * mu, noise);
    this.idle = isIdle ? this.idle + 1 : 0;
    if (length < 0.01 && !this.isNearlyFeasible() && trial.infeasibility > 0.9 * short.infeasibility)
      short.count++;
    else this.short = { count: 0, infeasibility: trial.infeasibility };
  }
}

/** The first point inside the bounds. It stays nearer to them where the functions are not defined further in. */
function* moveInside(
  problem: BarrierProblem,
  start: Linearization,
  widest: number,
): Routine<Trial | undefined> {
  for (let margin = widest; margin > 1e-14; margin /= 1000) {
    const w = problem.inside(start, margin);
    const x = problem.units.map((unit, j) => unit * w[j]);
    const point = same(x, start.x) ? start : yield* problem.constraints.evaluate(problem.context, x);
    if (point.value < Infinity) return problem.trialAt(problem.inside(point, margin), point);
  }
  return undefined;
}

function* scaleAt(context: Context, constraints: Constraints, start: Linearization): Routine<BarrierProblem> {
  const nearby = constraints.near(context, start.x, NEARBY);
  return new BarrierProblem(context, constraints, start, yield* constraints.evaluate(context, nearby));
}

/** Follows the central path from near `start`, and says whether it reached the end. */
function* followPath(
  problem: BarrierProblem,
  start: Linearization,
  control: InteriorControl,
  isWarm: boolean,
): Routine<boolean> {
  const { mu, margin } = isWarm ? WARM : COLD;
  const first = yield* moveInside(problem, start, margin);
  if (!first) return false;
  const descent = new Descent(problem, control, Math.min(mu, problem.bearableMu(start)));
  yield* descent.begin(first, isWarm);
  while (!(yield* descent.updateBarrier())) {
    if (!((yield* descent.step()) || (yield* descent.recover()))) return false;
    yield problem.context.iteration();
  }
  yield* crossOver(problem, descent.at);
  return true;
}

/** Descends from `start`, and again for as long as the answer is on a far finer scale. The end need not be feasible. */
export function* descend(
  context: Context,
  constraints: Constraints,
  start: Linearization,
  control: InteriorControl,
): Routine<Outcome> {
  let isWarm = (!!context.hint || followsSuccess(context.problem)) && constraints.violationOf(start.c) === 0;
  // The functions are scaled where the path begins: on a bound they may all be flat.
  const unscaled = new BarrierProblem(context, constraints, start, start);
  const first = yield* moveInside(unscaled, start, (isWarm ? WARM : COLD).margin);
  let at = first ? yield* constraints.linearize(context, first.point) : start;
  let problem = yield* scaleAt(context, constraints, at);
  for (; yield* followPath(problem, at, control, isWarm); isWarm = true) {
    const { valueFactor } = problem;
    if (context.best.violation > 0 || valueFactor * Math.abs(context.best.value) > 1 / RESCALE)
      return SMALL_GRADIENT;
    at = yield* constraints.linearize(context, constraints.best);
    problem = yield* scaleAt(context, constraints, at);
    if (problem.valueFactor < RESCALE * valueFactor) return SMALL_GRADIENT;
  }
  return NO_PROGRESS;
}
