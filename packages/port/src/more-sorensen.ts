// The near-exact minimiser of a quadratic within a sphere: Moré and Sorensen (1983), SIAM J. Sci. Stat.
// Comput. 4, 553. It solves (A + λI)s = −g for the λ that puts ‖s‖ within a tenth of the radius.
// Departure: in the hard case, inverse iteration finds the direction of least curvature.

import {
  type CholeskyKernels,
  choleskyKernels,
  shiftNeeded,
  solveLower,
  solveLowerTransposed,
  type Workspace,
} from '@optx/core/linalg';
import { addScaled, clamp, copy, dot, EPSILON, zeros } from '@optx/core/toolkit';
import { envelopeCholesky, narrowEnvelope } from './envelope.js';

const RADIUS_SLACK = 0.1;
// The share of the best possible fall that a step in the hard case may miss.
const HARD_CASE_SLACK = 0.1;
const INVERSE_ITERATIONS = 2;
// The paper reports two or three as usual. Many more means that rounding has taken over.
const MOST_FACTORIZATIONS = 50;

/** A trust-region subproblem of up to n parameters. The workspace must have room for n² numbers. */
export class Subproblem {
  /** The symmetric m × m matrix A, of which the lower triangle is read. */
  readonly matrix: Float64Array;
  /** The λ of the last step: 0 for a Newton step. */
  shift = 0;
  private readonly factor: Float64Array;
  private readonly kernels: CholeskyKernels;

  constructor(space: Workspace, n: number) {
    this.matrix = zeros(n * n);
    this.factor = space.take(n * n);
    this.kernels = choleskyKernels(space);
  }

  /** Sets `step`, which has m elements like `gradient`, and returns the fall that it promises. */
  solve(step: Float64Array, gradient: Float64Array, radius: number): number {
    const m = gradient.length;
    const { factor } = this;
    const envelope = narrowEnvelope(this.matrix, m);
    const trial = zeros(m);
    const work = zeros(m);
    let { least, most } = this.bracket(gradient, radius);
    // The last step's λ is usually close.
    let shift = clamp(this.shift, least, most);
    let triedNewton = false;
    let bestFall = 0;
    const offer = (candidate: Float64Array, fall: number): void => {
      if (!(fall >= bestFall)) return;
      copy(step, candidate);
      bestFall = fall;
    };
    step.fill(0);
    this.shift = most;

    for (let tries = 0; tries < MOST_FACTORIZATIONS; tries++) {
      let next = NaN;
      triedNewton ||= shift === 0;
      const reached = this.factorize(m, shift, envelope);
      if (reached < m) least = Math.max(least, shift + shiftNeeded(factor, m, reached));
      else {
        for (let i = 0; i < m; i++) trial[i] = -gradient[i];
        solveLower(factor, trial);
        const slope = dot(trial, trial);
        solveLowerTransposed(factor, trial);
        const length = Math.sqrt(dot(trial, trial));
        if (length <= (1 + RADIUS_SLACK) * radius) {
          this.shift = shift;
          offer(trial, (slope + shift * length * length) / 2);
          if (shift === 0 || length >= (1 - RADIUS_SLACK) * radius) break;
          most = shift;
        } else least = shift;

        // Newton's method on 1/‖s(λ)‖, which is almost linear.
        solveLower(factor, copy(work, trial));
        next = shift + ((length * length) / dot(work, work)) * (length / radius - 1);

        if (length < radius && (triedNewton || least > 0)) {
          // The hard case: go on to the boundary along the direction of least curvature.
          const curvature = this.leastCurvature(work);
          least = Math.max(least, shift - curvature);
          const distance = distanceToSphere(trial, work, radius);
          const ideal = (slope + shift * radius * radius) / 2;
          const fall = ideal - (distance * distance * curvature) / 2;
          // A gain that is slight beside the short step's own is not worth so long a move.
          if (fall > (1 + HARD_CASE_SLACK) * bestFall) offer(addScaled(work, trial, distance, work), fall);
          if (bestFall >= (1 - HARD_CASE_SLACK) ** 2 * ideal) break;
        }
      }
      if (!(most - least > EPSILON * most)) break;
      if (next > least && next < most) shift = next;
      else if (least === 0 && !triedNewton) shift = 0;
      else shift = Math.max(most / 1000, Math.sqrt(least) * Math.sqrt(most));
    }
    return bestFall;
  }

  /** Bounds on λ, from the diagonal and Gershgorin's circles. */
  private bracket(gradient: Float64Array, radius: number): { least: number; most: number } {
    const m = gradient.length;
    const { matrix } = this;
    const rowSums = zeros(m);
    let leastDiagonal = Infinity;
    for (let i = 0; i < m; i++) {
      let sum = Math.abs(matrix[i * m + i]);
      for (let j = 0; j < i; j++) {
        const size = Math.abs(matrix[i * m + j]);
        sum += size;
        rowSums[j] += size;
      }
      rowSums[i] = sum;
      leastDiagonal = Math.min(leastDiagonal, matrix[i * m + i]);
    }
    const norm = rowSums.reduce((a, b) => Math.max(a, b), 0);
    const pull = Math.sqrt(dot(gradient, gradient)) / radius;
    // The margin keeps A + λI definite at the upper end when there is no gradient.
    return { least: Math.max(0, -leastDiagonal, pull - norm), most: (pull + norm) * (1 + RADIUS_SLACK) };
  }

  private factorize(m: number, shift: number, envelope: number[] | undefined): number {
    const { matrix, factor } = this;
    copy(factor, matrix);
    for (let i = 0; i < m; i++) factor[i * m + i] += shift;
    return envelope ? envelopeCholesky(factor, envelope) : this.kernels.cholesky(factor, m);
  }

  /** Sets `direction` to a unit vector along which A + λI curves little, and returns that curvature. */
  private leastCurvature(direction: Float64Array): number {
    // An irregular start, as a symmetric one is often at right angles to the answer.
    for (let i = 0; i < direction.length; i++) direction[i] = Math.sin(i + 1);
    let curvature = NaN;
    for (let k = 0; k < INVERSE_ITERATIONS; k++) {
      solveLower(this.factor, direction);
      const bend = dot(direction, direction);
      solveLowerTransposed(this.factor, direction);
      const length = Math.sqrt(dot(direction, direction));
      for (let i = 0; i < direction.length; i++) direction[i] /= length;
      curvature = bend / length / length;
    }
    return curvature;
  }
}

/** The signed distance from `point`, inside the sphere, to its nearer side along the unit `direction`. */
function distanceToSphere(point: Float64Array, direction: Float64Array, radius: number): number {
  const along = dot(point, direction);
  const spare = radius * radius - dot(point, point);
  return spare / (along + (along < 0 ? -1 : 1) * Math.sqrt(along * along + spare));
}
