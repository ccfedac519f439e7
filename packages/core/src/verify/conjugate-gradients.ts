// The Newton equations, solved from products with the Hessian by the conjugate gradients of Hestenes and Stiefel
// (1952), J. Res. Nat. Bur. Standards 49, 409.
import type { Routine } from '../contract/requests.js';
import { hessianTimes } from '../derivatives/hessian.js';
import { addScaled, clone, dot, zeros } from '../math/vectors.js';
import { type Candidate, roomDownhill } from './candidate.js';

// In sizes: a parameter this near a bound leaves a difference no room.
const ON_BOUND = 1e-6;

/** A direction, and the second derivative along it. */
export interface Curved {
  direction: Float64Array;
  curvature: number;
}

/** The Newton equations over the parameters that are clear of their bounds, as far as they have been solved. */
export class ConjugateGradients {
  readonly step: Float64Array;
  /** The model's gradient at the end of `step`. */
  readonly slopes: Float64Array;
  /** The preconditioner; 0 for a parameter on a bound. */
  readonly weights: Float64Array;
  /** Towards the middle of the box for each parameter on a bound; 0 for the others. */
  readonly inward: Float64Array;
  /** Whether the weights are the reciprocals of the curvatures, so that a weak axis is no longer a weak direction. */
  isScaled: boolean;
  /** Whether each parameter on a bound is held there by its slope. */
  areHeld = true;
  /** A direction of curvature that is not positive, if one was met. */
  notConvex: Curved | undefined = undefined;
  /** Solves with a factor of the Hessian, where a solver has left one. It takes the place of the weights in the search. */
  readonly factor: ((residual: Float64Array) => Float64Array) | undefined;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;

  constructor(
    readonly candidate: Candidate,
    readonly gradient: Float64Array,
  ) {
    const { context, x, value } = candidate;
    const { n, lower, upper, bounded } = context;
    const diagonal = context.exactGradient ? undefined : context.differences.axisCurvature;
    this.isScaled = !!diagonal?.every((curvature) => curvature > 0);
    this.step = zeros(n);
    this.slopes = clone(gradient);
    this.weights = zeros(n);
    this.inward = zeros(bounded ? n : 0);
    this.direction = zeros(n);
    this.product = zeros(n);
    for (let i = 0; i < n; i++) {
      const size = context.size(x, i);
      if (!bounded || Math.min(x[i] - lower[i], upper[i] - x[i]) > ON_BOUND * size) {
        this.weights[i] = diagonal && this.isScaled ? 1 / diagonal[i] : size * size;
        continue;
      }
      this.inward[i] = Math.sign(upper[i] + lower[i] - 2 * x[i]) * Math.min(size, upper[i] - lower[i]);
      const room = roomDownhill(context, x, gradient[i], i);
      this.areHeld &&= room === 0 && Math.abs(gradient[i]) * size * ON_BOUND > context.noise(value);
    }
    this.factor = context.preconditioner?.(this.weights);
  }

  /** The squared length of a gradient, under the preconditioner. */
  lengthOf(residual: Float64Array): number {
    const { weights } = this;
    let sum = 0;
    for (let i = 0; i < residual.length; i++) sum += weights[i] * residual[i] * residual[i];
    return sum;
  }

  /** The curvature along a direction over its squared length, under the preconditioner. */
  rayleighQuotient({ direction, curvature }: Curved): number {
    const { weights } = this;
    let sum = 0;
    for (let i = 0; i < direction.length; i++) if (weights[i]) sum += direction[i] ** 2 / weights[i];
    return curvature / sum;
  }

  /** The fall that the step promises. */
  get promised(): number {
    return -dot(this.gradient, this.step) / 2;
  }

  /**
   * Solves for `residual`, in place, until `isDone` or for `most` products, and says whether it was done.
   * Each direction also improves the Newton step, and `visit` sees it with its length and curvature.
   */
  *solve(
    residual: Float64Array,
    most: number,
    isDone: (length: number, products: number) => boolean,
    visit?: (direction: Float64Array, length: number, curvature: number) => void,
  ): Routine<boolean> {
    const { direction, product, weights, slopes, step } = this;
    const { context, x } = this.candidate;
    for (let products = 0, last = Infinity; !this.notConvex; products++) {
      const length = this.lengthOf(residual);
      if (!(length > 0) || isDone(length, products)) return true;
      if (products >= most) break;
      const solved = this.factor?.(residual);
      const pull = solved ? dot(residual, solved) : length;
      for (let i = 0; i < x.length; i++)
        direction[i] = (pull / last) * direction[i] - (solved ? solved[i] : weights[i] * residual[i]);
      last = pull;
      yield hessianTimes(context, x, this.gradient, direction, product);
      const curvature = dot(direction, product);
      if (!(curvature > 0)) this.notConvex = { direction: clone(direction), curvature };
      else {
        const newton = -dot(slopes, direction) / curvature;
        addScaled(step, step, newton, direction);
        addScaled(slopes, slopes, newton, product);
        if (residual !== slopes) addScaled(residual, residual, pull / curvature, product);
        visit?.(direction, pull / curvature, curvature);
      }
    }
    return false;
  }
}
