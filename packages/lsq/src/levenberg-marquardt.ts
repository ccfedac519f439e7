// The scaled trust-region Levenberg-Marquardt method: Moré (1978), Lecture Notes in Mathematics 630, 105.
// Departures from the paper: the subproblem is solved on singular values; bounds pin parameters; and a step that
// disappoints is bent by geodesic acceleration (Transtrum and Sethna, 2012, arXiv:1201.5885), with the second
// derivative taken from the step's own residuals.
import {
  clamp,
  clone,
  copy,
  EPSILON,
  type Outcome,
  type Routine,
  same,
  type Task,
  zeros,
} from '@optx/core/kit';
import { LinearModel } from './model.js';
import type { ResidualTask } from './task.js';

/** The controls of `leastSquares`, beside the shared ones. */
export interface LeastSquaresControl {
  /** The first trust region, as a multiple of the parameters' sizes. Default 1. */
  radius: number;
  /** Whether to bend steps along curved valleys, at one more call for each step that disappoints. Default `true`. */
  geodesic: boolean;
  /** Whether to finish with central differences and go on to the rounding level, as standard errors need. Default `false`. */
  polish: boolean;
}

// Shares of the predicted fall: below the first the region shrinks, and above the second it grows.
const POOR = 0.25;
const GOOD = 0.75;
// Under a loss, the least share of the reweighting curvature. It keeps the model convex.
const LEAST_CAUTION = 1e-6;

/** Minimises from `x`, which is the task's best point. */
export function* levenbergMarquardt(
  base: Task,
  x: Float64Array,
  startValue: number,
  control: LeastSquaresControl,
): Routine<Outcome> {
  const task = base as ResidualTask;
  const here = task.blank(x, clone(task.bestResiduals));
  const model = new LinearModel(task, here);
  const trial = { x: zeros(task.n), residuals: zeros(task.m), value: Infinity };
  const bent = { x: zeros(task.n), residuals: zeros(task.m) };
  let value = startValue;
  let radius = NaN;
  // Reweighting is safe but slow, so it gives way to the loss's own curvature while steps succeed.
  let caution = 1;

  const isNegligible = (fall: number): boolean =>
    control.polish ? fall <= EPSILON * value : task.negligible(fall, value, x, model.step);

  /** Values the trial point, and a bent one if it disappoints. Returns the share of `predicted` that came true. */
  function* tryStep(predicted: number): Routine<number> {
    trial.value = yield task.evaluate(trial.x, trial.residuals);
    const disappoints = value - trial.value < GOOD * predicted && trial.value < Infinity;
    if (control.geodesic && disappoints && model.correct(copy(bent.x, trial.x), trial.residuals)) {
      const bentValue = yield task.evaluate(bent.x, bent.residuals);
      if (bentValue < trial.value) {
        copy(trial.x, bent.x);
        copy(trial.residuals, bent.residuals);
        trial.value = bentValue;
      }
    }
    return (value - trial.value) / predicted;
  }

  /** Shrinks the region until a step lowers the value. Returns false if the steps became too small first. */
  function* findLowerPoint(): Routine<boolean> {
    for (let isFirst = true; radius > 0; isFirst = false) {
      const predicted = model.propose(radius, trial.x);
      const length = Math.min(model.lengthOf(model.step), radius);
      if (same(trial.x, x) || (!isFirst && predicted > 0 && predicted <= task.noise(value))) break;
      const ratio = predicted > 0 ? yield* tryStep(predicted) : -Infinity;
      if (ratio < POOR) radius = length * (ratio > -1 ? 0.5 : 0.25);
      else if (ratio > GOOD) radius = Math.max(radius, 2 * length);
      caution = clamp(ratio > GOOD ? caution / 4 : caution * 4, LEAST_CAUTION, 1);
      if (ratio > 0) return true;
    }
    return false;
  }

  while (value > 0) {
    yield* task.linearize(here);
    model.update(value, caution);
    radius ||= control.radius * model.lengthOf(x.map((_, j) => task.size(x, j)));
    model.propose(Infinity, trial.x);
    if (isNegligible(model.promise)) {
      const isDoubtful = control.polish || model.doubt > task.tolerance;
      if (isDoubtful && task.refineGradient()) continue;
      // The last step costs one call, and often doubles the digits.
      if (model.propose(radius, trial.x) > 0) yield task.value(trial.x);
      return { status: 'converged', reason: 'gradient-small' };
    }
    if (yield* findLowerPoint()) {
      copy(x, trial.x);
      copy(here.residuals, trial.residuals);
      value = trial.value;
      yield task.iteration();
    } else if (task.refineGradient()) radius = NaN;
    else {
      // Where the Jacobian is singular the promise never vanishes, but the slopes do, as far as rounding shows.
      const isLevel = model.axisPromise <= task.tolerance * value || task.isAllButZero(value);
      return isLevel
        ? { status: 'converged', reason: 'step-small' }
        : { status: 'stalled', reason: 'no-progress' };
    }
  }
  return { status: 'converged', reason: 'zero-residual' };
}
