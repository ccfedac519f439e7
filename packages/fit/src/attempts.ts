// One run on a curve, with its residuals and its uncertainty.
import { flatten, pack, zeros } from '@optx/core/toolkit';
import { readLoss } from '@optx/lsq';
import type { Budget, Settings } from './budget.js';
import { bindingAt } from './constraints.js';
import type { Uncertainty } from './covariance.js';
import type { Curve } from './curve.js';
import { curveUncertainty } from './curve-errors.js';
import type { Parameters } from './parameters.js';
import type { Values } from './slopes.js';
import type { Solved } from './solvers.js';
import type { Steps } from './steps.js';

/** The outcome of a run. */
export interface Attempt {
  solved: Solved;
  /** Weighted. */
  residuals: Float64Array;
  /** For residuals of variance 1. Absent if the run did not converge, or the fit was interrupted. */
  uncertainty: Uncertainty | undefined;
}

// A sum of squares cannot go below 0, so a general method's `unbounded` means only that parameters run away.
const NO_FINITE_OPTIMUM = {
  status: 'stalled',
  convergence: 3,
  reason: 'plateau',
  message: 'The fit improves as parameters run away; there may be no finite optimum. Try another start.',
} as const;

/** Makes the runs of one fit. */
export class Attempts {
  constructor(
    readonly curve: Curve,
    readonly parameters: Parameters,
    readonly budget: Budget,
  ) {}

  /** Runs from `start`. */
  *run(start: unknown, settings: Settings): Steps<Attempt> {
    const solved = yield* this.budget.run((within) => this.curve.solve(start, within), settings);
    return yield* this.assess(
      solved.status === 'unbounded' ? { ...solved, ...NO_FINITE_OPTIMUM } : solved,
      settings,
    );
  }

  /** Measures the end of a run. As for a final Hessian, `maxfeval` does not limit these calls. */
  *assess(solved: Solved, settings: Settings): Steps<Attempt> {
    const { curve, parameters, budget } = this;
    const { layout } = parameters;
    const estimate = { ...parameters, point: flatten(layout, solved.par) };
    const callAt = (point: Float64Array) => (context: unknown) =>
      curve.perform(curve.residuals(pack(layout, point), context));
    const count = curve.data.y.length;
    const residuals =
      solved.residuals?.length === count
        ? Float64Array.from(solved.residuals)
        : ((yield* budget.call(callAt(estimate.point))) ?? zeros(count).fill(NaN));
    function* measure(): Steps<Uncertainty> {
      const { poll } = budget;
      const { normals } = yield* bindingAt(solved, estimate, settings, budget);
      const residualsAt: Values = (point) => budget.require(callAt(point));
      const loss = readLoss(settings);
      return yield* curveUncertainty({ solved, estimate, residuals, residualsAt, loss, normals, poll });
    }
    const uncertainty = solved.converged ? yield* budget.unlessInterrupted(measure()) : undefined;
    return { solved, residuals, uncertainty };
  }
}
