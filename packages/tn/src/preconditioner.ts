// The preconditioner of S. G. Nash (1985), SIAM J. Sci. Stat. Comput. 6, 599: limited-memory BFGS updates from
// the outer steps, on a diagonal that the inner iterations keep up by the diagonal of the BFGS formula.
// Departure: the diagonal is rescaled at each outer step as in Gilbert and Lemaréchal (1989), Math. Prog. 45,
// 407. Without that, the entries that no inner step has touched keep the scale of the start.
// Departure: the diagonal starts from the parameters' units. A difference of gradients along a direction that one
// small parameter dominates shows nothing of the large ones.

import { LimitedMemory } from '@optx/core/linalg';
import { steepness } from '@optx/core/toolkit';
import type { State } from './state.js';

// In sizes of the parameters: long enough to read a curvature, too short to leap onto a plateau.
const FIRST_STEP = 0.3;
// The diagonal's update subtracts, so an entry can reach 0 or less; it may fall only this far at a time.
const MOST_FALL = 0.01;
// Lengths within this factor of the longest count as equal: they differ by the chance of the start as much as by units.
const SIMILAR_LENGTHS = 1e3;

/** What a preconditioner is made of. With neither part it only evens out the parameters' units. */
export interface PreconditionerParts {
  /** How many outer steps it remembers. */
  pairs: number;
  /** Whether it learns its diagonal. */
  diagonal: boolean;
}

/** An approximation M of the Hessian that is cheap to invert. */
export class Preconditioner {
  private readonly memory: LimitedMemory;
  /** The inverse of the diagonal in use. */
  private readonly inverse: Float64Array;
  /** The diagonal as it is being learnt. */
  private readonly learnt: Float64Array | undefined;

  /** The vectors that it takes of the workspace. */
  static vectors({ pairs, diagonal }: PreconditionerParts): number {
    return 2 * pairs + (diagonal ? 2 : 1);
  }

  constructor(
    private readonly state: State,
    { pairs, diagonal }: PreconditionerParts,
  ) {
    const { space, kernels, context } = state;
    this.memory = new LimitedMemory(space, kernels, context.n, pairs);
    this.inverse = space.take(context.n);
    this.learnt = diagonal ? space.take(context.n) : undefined;
  }

  /** Starts afresh, so that the step −M⁻¹g moves no parameter by more than a share of its size. */
  reset(): void {
    const { inverse, learnt, memory } = this;
    const { context, x, gradient, kernels, residual: scaled } = this.state;
    memory.forget();
    let longest = 0;
    let response = 0;
    for (let i = 0; i < x.length; i++) {
      longest = Math.max(longest, context.size(x, i));
      response = Math.max(response, context.size(x, i) * Math.abs(gradient[i]));
    }
    for (let i = 0; i < x.length; i++) {
      // A parameter in small units is steep as well. One that only happens to lie near 0 is not.
      const length = response / Math.abs(gradient[i]) || longest;
      inverse[i] = Math.min((SIMILAR_LENGTHS * length) / longest, 1) ** 2;
    }
    kernels.multiplyEach(scaled, gradient, inverse);
    kernels.scale(inverse, FIRST_STEP / (steepness(context, x, scaled) || FIRST_STEP), inverse);
    for (let i = 0; learnt && i < x.length; i++) learnt[i] = 1 / inverse[i];
  }

  /** Sets out = −M⁻¹r for a residual r on the free parameters, and returns rᵀM⁻¹r. */
  descend(out: Float64Array, residual: Float64Array): number {
    const { kernels, free, context } = this.state;
    const slope = this.memory.descend(out, residual, this.inverse);
    if (context.bounded) kernels.multiplyEach(out, out, free);
    return -slope;
  }

  /** The inverse curvature of one parameter on its own. */
  inverseCurvature(i: number): number {
    return this.inverse[i];
  }

  /** Adds `weight`·v·vᵀ to the diagonal that the next outer iteration will use. */
  learn(weight: number, v: Float64Array): void {
    const { kernels, trial: squares } = this.state;
    if (!this.learnt) return;
    kernels.multiplyEach(squares, v, v);
    kernels.axpy(this.learnt, weight, squares);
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
    this.adopt();
  }

  /** Puts the diagonal D to use, scaled so that yᵀD⁻¹y = yᵀs for the newest pair. */
  private adopt(): void {
    const { inverse, learnt, memory } = this;
    const { kernels, residual: scaled } = this.state;
    for (let i = 0; learnt && i < learnt.length; i++) {
      if (!(learnt[i] * inverse[i] > MOST_FALL && learnt[i] < Infinity)) learnt[i] = MOST_FALL / inverse[i];
      inverse[i] = 1 / learnt[i];
    }
    if (memory.count === 0) return;
    const newest = memory.slot(0);
    kernels.multiplyEach(scaled, memory.row[newest], inverse);
    const factor = memory.curvature[newest] / kernels.dot(scaled, memory.row[newest]);
    kernels.scale(inverse, factor, inverse);
    if (learnt) kernels.scale(learnt, 1 / factor, learnt);
  }
}
