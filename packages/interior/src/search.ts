// The filter line search of Wächter and Biegler's sections 2.3 and 2.4, with their constants.
import { largest } from '@optx/constraints';
import { addScaled, dot, EPSILON, type Routine, zeros } from '@optx/core/toolkit';
import type { BarrierProblem, Iterate, Trial } from './barrier.js';
import type { Direction, PrimalDualSystem } from './primal-dual.js';

const INFEASIBILITY_MARGIN = 1e-5;
const BARRIER_MARGIN = 1e-8;
const SUFFICIENT_DECREASE = 1e-8;
// The powers in the switching condition.
const SLOPE_POWER = 2.3;
const INFEASIBILITY_POWER = 1.1;
// No gain in feasibility is worth a rise of the barrier function by this factor.
const MOST_RISE = 1e4;
const MOST_CORRECTIONS = 4;
const MOST_HALVINGS = 40;
// The filter is emptied after it has shortened so many steps in a row, but only so many times.
const MOST_OBSTRUCTIONS = 5;

/** A trial that was accepted, and the direction and step length that lead there. */
export interface Accepted {
  trial: Trial;
  direction: Direction;
  length: number;
}

/** The longest step, up to 1, that goes no more than the fraction `tau` of the way to making any of `values` 0. */
export function longestStepInside(values: Float64Array, change: (k: number) => number, tau: number): number {
  let length = 1;
  for (let k = 0; k < values.length; k++) {
    const decrease = -change(k);
    if (length * decrease > tau * values[k]) length = (tau * values[k]) / decrease;
  }
  return length;
}

/** The fraction-to-the-boundary parameter τ: how much of the way to a bound one step may go. */
export const fractionToBoundary = (mu: number): number => Math.max(0.99, 1 - mu);

/** The line search of one descent. */
export class FilterSearch {
  private filter: { infeasibility: number; barrier: number }[] = [];
  private obstructions = 0;
  private resets = 0;
  private readonly mostInfeasibility: number;
  private readonly smallInfeasibility: number;

  constructor(
    private readonly problem: BarrierProblem,
    private readonly newton: PrimalDualSystem,
    start: Trial,
  ) {
    this.mostInfeasibility = 1e4 * Math.max(1, start.infeasibility);
    this.smallInfeasibility = 1e-4 * Math.max(1, start.infeasibility);
  }

  /** Empties the filter, as for a new μ. */
  reset(): void {
    this.filter = [];
  }

  /** Bars every point that is no better than `at` in either measure. */
  exclude(at: Trial, mu: number): void {
    const barrier = this.problem.barrier(at, mu) - BARRIER_MARGIN * at.infeasibility;
    this.filter.push({ infeasibility: (1 - INFEASIBILITY_MARGIN) * at.infeasibility, barrier });
  }

  /** Whether the filter lets a point with these measures through. */
  admits(infeasibility: number, barrier: number): boolean {
    return this.filter.every((entry) => infeasibility <= entry.infeasibility || barrier <= entry.barrier);
  }

  /** Backtracks along the Newton step. Gives nothing if the step gets too short, which calls for restoration. */
  *search(at: Iterate, mu: number): Routine<Accepted | undefined> {
    const { problem, newton } = this;
    const direction = newton.solve(at, mu, at.h);
    const slope = dot(problem.barrierGradient(at, mu), direction.dw);
    if (!Number.isFinite(slope)) return undefined;
    const { infeasibility } = at;
    const barrier = problem.barrier(at, mu);
    const noise =
      10 * Math.max(EPSILON * Math.abs(barrier), problem.valueFactor * problem.context.noise(at.point.value));
    const isNearlyFeasible = infeasibility <= this.smallInfeasibility;
    // From this length on, the step promises more for the barrier function than there is infeasibility to remove.
    const switching = slope < 0 ? infeasibility ** INFEASIBILITY_POWER / (-slope) ** SLOPE_POWER : Infinity;
    const useful = slope < 0 ? (BARRIER_MARGIN * infeasibility) / -slope : Infinity;
    const shortest = 0.05 * Math.min(INFEASIBILITY_MARGIN, useful, isNearlyFeasible ? switching : Infinity);
    const isTiny = largest(direction.dw) <= 1e-13;
    let wasObstructed = false;

    const accepts = (trial: Trial, length: number): boolean => {
      const trialBarrier = problem.barrier(trial, mu) - noise;
      if (
        !(
          trialBarrier - barrier < MOST_RISE * Math.max(Math.abs(barrier), 10) &&
          trial.infeasibility <= this.mostInfeasibility
        )
      )
        return false;
      const descends = length > switching && trialBarrier - barrier <= SUFFICIENT_DECREASE * length * slope;
      const improves =
        trial.infeasibility < (1 - INFEASIBILITY_MARGIN) * infeasibility ||
        trialBarrier <= barrier - BARRIER_MARGIN * infeasibility;
      if (isTiny) return true;
      if (!(isNearlyFeasible && length > switching ? descends : improves)) return false;
      if (!this.admits(trial.infeasibility, trialBarrier)) {
        wasObstructed = true;
        return false;
      }
      if (!descends) this.exclude(at, mu);
      this.noteObstruction(wasObstructed);
      return true;
    };

    const longest = this.longestStep(at, direction, mu);
    for (
      let count = 0, length = longest;
      count < MOST_HALVINGS && (!count || length > shortest);
      count++, length /= 2
    ) {
      const trial = yield* this.tryStep(at, direction, length);
      if (accepts(trial, length)) return { trial, direction, length };
      if (count > 0 || !(trial.infeasibility >= infeasibility && trial.infeasibility > 0)) continue;
      const corrected = yield* this.correct(at, mu, { trial, direction, length }, (other) =>
        accepts(other, longest),
      );
      if (corrected) return corrected;
    }
    return undefined;
  }

  /** Second-order corrections: the step again, allowing for how the constraints bent along it. */
  private *correct(
    at: Iterate,
    mu: number,
    first: Accepted,
    accepts: (trial: Trial) => boolean,
  ): Routine<Accepted | undefined> {
    const h = at.h.slice();
    for (
      let count = 0, last = first;
      count < MOST_CORRECTIONS && last.trial.point.value < Infinity;
      count++
    ) {
      const direction = this.newton.solve(at, mu, addScaled(h, last.trial.h, last.length, h));
      const length = this.longestStep(at, direction, mu);
      const trial = yield* this.tryStep(at, direction, length);
      if (accepts(trial)) return { trial, direction, length };
      if (!(trial.infeasibility < 0.99 * last.trial.infeasibility)) break;
      last = { trial, direction, length };
    }
    return undefined;
  }

  private noteObstruction(wasObstructed: boolean): void {
    this.obstructions = wasObstructed ? this.obstructions + 1 : 0;
    if (this.obstructions < MOST_OBSTRUCTIONS || this.resets++ >= MOST_OBSTRUCTIONS) return;
    this.obstructions = 0;
    this.reset();
  }

  private longestStep({ gaps }: Iterate, { dw }: Direction, mu: number): number {
    const { places, signs } = this.problem;
    return longestStepInside(gaps, (k) => signs[k] * dw[places[k]], fractionToBoundary(mu));
  }

  private tryStep({ w }: Iterate, { dw }: Direction, length: number): Routine<Trial> {
    return this.problem.evaluate(addScaled(zeros(w.length), w, length, dw));
  }
}
