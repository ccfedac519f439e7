// The inner iteration: preconditioned conjugate gradients on H·d = −g, cut short.
// Dembo and Steihaug (1983), Math. Prog. 26, 190.
import type { Routine } from '@optx/core/toolkit';
import type { Preconditioner } from './preconditioner.js';
import type { State } from './state.js';

/** How far the inner iteration has come. */
export interface InnerProgress {
  /** The steps taken. */
  steps: number;
  /** The fall of the quadratic model in the last step, and in all. */
  lastFall: number;
  fall: number;
  /** ‖H·d + g‖ over ‖g‖, in the preconditioner's norm. */
  residualShare: number;
}

/**
 * Sets `state.direction` on the free parameters. It stops when `enough` says so, or at a curvature that is
 * not positive; if that comes at once, the direction is −M⁻¹g.
 */
export function* solveNewtonEquations(
  state: State,
  preconditioner: Preconditioner,
  mostSteps: number,
  enough: (progress: InnerProgress) => boolean,
): Routine {
  const { direction, residual, conjugate } = state;
  // One vector holds the Hessian product, and then the preconditioned residual.
  const work = state.trialGradient;
  const { axpy, combine, dot, multiplyEach } = state.kernels;
  multiplyEach(residual, state.gradient, state.free);
  direction.fill(0);
  const firstSquare = preconditioner.descend(conjugate, residual);
  const progress: InnerProgress = { steps: 0, lastFall: 0, fall: 0, residualShare: 1 };

  for (let square = firstSquare; square > 0 && progress.steps < mostSteps; ) {
    yield* state.hessianTimes(conjugate);
    const curvature = dot(conjugate, work);
    if (!(curvature > 0 && curvature < Infinity)) break;
    preconditioner.learn(1 / curvature, work);
    preconditioner.learn(-1 / square, residual);

    const length = square / curvature;
    axpy(direction, length, conjugate);
    axpy(residual, length, work);
    const nextSquare = preconditioner.descend(work, residual);

    progress.steps++;
    progress.lastFall = (length * square) / 2;
    progress.fall += progress.lastFall;
    progress.residualShare = Math.sqrt(nextSquare / firstSquare);
    if (enough(progress)) break;
    combine(conjugate, 1, work, nextSquare / square, conjugate);
    square = nextSquare;
  }
  if (progress.steps === 0) direction.set(conjugate);
}
