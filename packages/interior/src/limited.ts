// A limited-memory BFGS Hessian, unrolled into terms of rank one: Nocedal and Wright (2006), section 7.2.
import type { RankOne } from '@optx/constraints';
import { axpy, dot } from '@optx/core/linalg';
import { addScaled, clamp, zeros } from '@optx/core/toolkit';
import type { BarrierProblem, Iterate } from './barrier.js';
import type { Curvature, Hessian } from './curvature.js';

// A step without positive curvature teaches nothing, and after so many in a row what was learnt is stale.
const MOST_SKIPS = 2;
const LEAST_DIAGONAL = 1e-8;
const MOST_DIAGONAL = 1e8;

function product({ diagonal, terms }: Hessian, step: Float64Array): Float64Array {
  const image = zeros(step.length);
  axpy(image, diagonal, step);
  for (const { vector, sign } of terms) axpy(image, sign * dot(vector, step), vector);
  return image;
}

function termFor(change: Float64Array, step: Float64Array, sign: number): RankOne {
  const vector = zeros(step.length);
  axpy(vector, dot(change, step) ** -0.5, change);
  return { vector, sign };
}

/** Learns the Hessian from the iterates that it is asked about. */
export class LimitedCurvature implements Curvature {
  readonly isTrue = false;
  private readonly pairs: { step: Float64Array; change: Float64Array }[] = [];
  private hessian: Hessian = { diagonal: 1, terms: [] };
  private skips = 0;
  private last: Iterate | undefined = undefined;

  constructor(
    private readonly problem: BarrierProblem,
    private readonly memory: number,
  ) {}

  hessianAt(at: Iterate): Hessian {
    const { last, problem } = this;
    this.last = at;
    if (!last) return this.hessian;
    const [before, change] = [last, at].map(({ gradient, jacobian }) =>
      problem.lessConstraints(gradient.slice(0, problem.n), jacobian, at.y),
    );
    this.learn(addScaled(zeros(problem.n), at.w, -1, last.w), addScaled(change, change, -1, before));
    return this.hessian;
  }

  private learn(step: Float64Array, change: Float64Array): void {
    const { pairs } = this;
    const [squares, measured, moved] = [dot(step, step), dot(step, change), dot(change, change)];
    if (!(squares > 0 && Number.isFinite(moved))) return;
    if (!(measured > 1e-8 * Math.sqrt(squares * moved))) {
      if (measured < -0.01 * this.hessian.diagonal * squares) this.problem.constraints.isNonconvex = true;
      if (++this.skips < MOST_SKIPS) return;
      pairs.length = 0;
      const diagonal = clamp(Math.sqrt(moved / squares), this.hessian.diagonal / 4, 1);
      this.hessian = { diagonal: Math.max(diagonal, LEAST_DIAGONAL), terms: [] };
      return;
    }
    this.skips = 0;
    if (pairs.push({ step, change }) > this.memory) pairs.shift();
    const diagonal = clamp(measured / squares, LEAST_DIAGONAL, MOST_DIAGONAL);
    this.hessian = { diagonal, terms: [] };
    for (const pair of pairs) {
      const image = product(this.hessian, pair.step);
      // The gain comes before the loss, so that every partial sum is positive definite.
      if (dot(image, pair.step) > 0)
        this.hessian.terms.push(termFor(pair.change, pair.step, 1), termFor(image, pair.step, -1));
    }
  }
}
