// The primal-dual Newton step, with the inertia correction of Wächter and Biegler's section 3.1.
// The slacks and the bounds' multipliers are eliminated, which leaves a system in the parameters and y.
import { SaddleSystem } from '@optx/constraints';
import { zeros } from '@optx/core/toolkit';
import type { BarrierProblem, Iterate } from './barrier.js';
import type { Hessian } from './curvature.js';

const FIRST_SHIFT = 1e-4;
const LEAST_SHIFT = 1e-20;
const MOST_SHIFT = 1e20;

/** A step in w and in the multipliers. */
export interface Direction {
  dw: Float64Array;
  dy: Float64Array;
  dz: Float64Array;
}

/** The Newton equations of one descent. */
export class PrimalDualSystem {
  /** What was added to the Hessian's diagonal in the last factorisation. */
  shift = 0;
  private lastShift = 0;
  private readonly system = new SaddleSystem();
  /** The barrier's curvature Σ, a diagonal over w. The parameters' entries include the shift. */
  private sigma: Float64Array = zeros(0);

  constructor(private readonly problem: BarrierProblem) {}

  /** Factors the equations, with as little shift as makes the step one of descent. Returns false if none does. */
  factor(at: Iterate, hessian: Hessian, leastShift = 0): boolean {
    const { context } = this.problem;
    const isFirst = this.lastShift === 0;
    for (let shift = leastShift; shift < MOST_SHIFT && !context.isInterrupted(); ) {
      if (
        this.system.factor(
          context,
          at.jacobian,
          this.diagonalFor(at, hessian.diagonal + shift),
          hessian.matrix,
        )
      ) {
        for (const term of hessian.terms) this.system.update(term);
        this.shift = shift;
        this.lastShift = shift || this.lastShift;
        return true;
      }
      if (shift > 0) shift *= isFirst ? 100 : 8;
      else shift = isFirst ? FIRST_SHIFT : Math.max(LEAST_SHIFT, this.lastShift / 3);
    }
    return false;
  }

  /** The step towards the minimum for `mu` that would remove `h`. */
  solve(at: Iterate, mu: number, h: Float64Array): Direction {
    const { problem, sigma } = this;
    const { n, size, slackOffset, places, signs } = problem;
    const slopes = problem.lessConstraints(problem.barrierGradient(at, mu), at.jacobian, at.y);
    const b = zeros(n + h.length);
    for (let j = 0; j < n; j++) b[j] = -slopes[j];
    for (let i = 0; i < h.length; i++) b[n + i] = -h[i];
    for (let j = n; j < size; j++) b[n + j - slackOffset] -= slopes[j] / sigma[j];
    const solution = this.system.solve(b);
    const [dw, dy, dz] = [zeros(size), zeros(h.length), zeros(places.length)];
    dw.set(solution.subarray(0, n));
    for (let i = 0; i < dy.length; i++) dy[i] = -solution[n + i];
    for (let j = n; j < size; j++) dw[j] = -(dy[j - slackOffset] + slopes[j]) / sigma[j];
    for (let k = 0; k < dz.length; k++)
      dz[k] = (mu - at.z[k] * signs[k] * dw[places[k]]) / at.gaps[k] - at.z[k];
    return { dw, dy, dz };
  }

  /** The y that best explains the gradient, by least squares. */
  estimateMultipliers(at: Iterate): Float64Array {
    const { context, n, size, slackOffset } = this.problem;
    const residual = this.problem.dualResidual({ ...at, y: zeros(at.y.length) });
    const [diagonal, b] = [zeros(n + at.y.length).fill(1, 0, n), zeros(n + at.y.length)];
    b.set(residual.subarray(0, n));
    for (let j = n; j < size; j++) {
      diagonal[n + j - slackOffset] = -1;
      b[n + j - slackOffset] = residual[j];
    }
    const { system } = this.problem.constraints;
    system.factor(context, at.jacobian, diagonal);
    return system.solve(b).slice(n);
  }

  private diagonalFor({ z, gaps, y }: Iterate, shift: number): Float64Array {
    const { n, size, slackOffset, places } = this.problem;
    const sigma = zeros(size).fill(shift, 0, n);
    for (let k = 0; k < z.length; k++) sigma[places[k]] += z[k] / gaps[k];
    const diagonal = zeros(n + y.length);
    diagonal.set(sigma.subarray(0, n));
    for (let j = n; j < size; j++) diagonal[n + j - slackOffset] = -1 / sigma[j];
    this.sigma = sigma;
    return diagonal;
  }
}
