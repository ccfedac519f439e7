// The preconditioner of S. G. Nash (1985), SIAM J. Sci. Stat. Comput. 6, 599: limited-memory BFGS updates from
// the outer steps, on a diagonal that the inner iterations keep up by the diagonal of the BFGS formula.
// Departure: the diagonal is rescaled at each outer step as in Gilbert and Lemaréchal (1989), Math. Prog. 45,
// 407. Without that, the entries that no inner step has touched keep the scale of the start.

import { LimitedMemory } from '@optx/core/linalg';
import { steepness } from '@optx/core/toolkit';
import type { State } from './state.js';

// In sizes of the parameters: long enough to read a curvature, too short to leap onto a plateau.
const FIRST_STEP = 0.3;
// The diagonal's update subtracts, so an entry can reach 0 or less; it may fall only this far at a time.
const MOST_FALL = 0.01;

/** What a preconditioner is made of. With neither part it is a multiple of the identity. */
export interface PreconditionerParts {
  /** How many outer steps it remembers. */
  pairs: number;
  /** Whether it learns a diagonal. */
  diagonal: boolean;
}

/** The diagonal as it is being learnt, and the inverse of the one in use. */
interface Diagonal {
  learnt: Float64Array;
  inverse: Float64Array;
}

/** An approximation M of the Hessian that is cheap to invert. */
export class Preconditioner {
  private readonly memory: LimitedMemory;
  private readonly diagonal: Diagonal | undefined;

  /** The vectors that it takes of the workspace. */
  static vectors({ pairs, diagonal }: PreconditionerParts): number {
    return 2 * pairs + (diagonal ? 2 : 0);
  }

  constructor(
    private readonly state: State,
    { pairs, diagonal }: PreconditionerParts,
  ) {
    const { space, kernels, context } = state;
    this.memory = new LimitedMemory(space, kernels, context.n, pairs);
    this.diagonal = diagonal ? { learnt: space.take(context.n), inverse: space.take(context.n) } : undefined;
  }

  /** Starts afresh, so that the step −M⁻¹g moves no parameter by more than a share of its size. */
  reset(): void {
    const { diagonal, memory } = this;
    const { context, x, gradient } = this.state;
    memory.forget();
    memory.theta = steepness(context, x, gradient) / FIRST_STEP || 1;
    diagonal?.learnt.fill(memory.theta);
    diagonal?.inverse.fill(1 / memory.theta);
  }

  /** Sets out = −M⁻¹r for a residual r on the free parameters, and returns rᵀM⁻¹r. */
  descend(out: Float64Array, residual: Float64Array): number {
    const { kernels, free, context } = this.state;
    const slope = this.memory.descend(out, residual, this.diagonal?.inverse);
    if (context.bounded) kernels.multiplyEach(out, out, free);
    return -slope;
  }

  /** The inverse curvature of one parameter on its own. */
  inverseCurvature(i: number): number {
    return this.diagonal ? this.diagonal.inverse[i] : 1 / this.memory.theta;
  }

  /** Adds `weight`·v·vᵀ to the diagonal that the next outer iteration will use. */
  learn(weight: number, v: Float64Array): void {
    const { kernels, trial: squares } = this.state;
    if (!this.diagonal) return;
    kernels.multiplyEach(squares, v, v);
    kernels.axpy(this.diagonal.learnt, weight, squares);
  }

  /** Takes in the outer step just made. Its pair holds only while the active set stands. */
  update(activeSetChanged: boolean): void {
    const { memory, state } = this;
    const { kernels, free, residual, conjugate } = state;
    if (activeSetChanged) memory.forget();
    else if (memory.m > 0) {
      kernels.multiplyEach(residual, state.trialGradient, free);
      kernels.multiplyEach(conjugate, state.gradient, free);
      memory.remember(state.trial, state.x, residual, conjugate);
    }
    if (this.diagonal) this.adopt(this.diagonal);
  }

  /** Puts the learnt diagonal D to use, scaled so that yᵀD⁻¹y = yᵀs for the newest pair. */
  private adopt({ learnt, inverse }: Diagonal): void {
    const { memory } = this;
    const { kernels, residual: scaled } = this.state;
    for (let i = 0; i < learnt.length; i++) {
      if (!(learnt[i] * inverse[i] > MOST_FALL && learnt[i] < Infinity)) learnt[i] = MOST_FALL / inverse[i];
      inverse[i] = 1 / learnt[i];
    }
    if (memory.count === 0) return;
    const newest = memory.slot(0);
    kernels.multiplyEach(scaled, memory.row[newest], inverse);
    const factor = memory.curvature[newest] / kernels.dot(scaled, memory.row[newest]);
    kernels.scale(inverse, factor, inverse);
    kernels.scale(learnt, 1 / factor, learnt);
  }
}
