// The local model from products with the Hessian, by the conjugate gradients of Hestenes and Stiefel (1952),
// J. Res. Nat. Bur. Standards 49, 409. Solving for a random vector is a step of inverse iteration: it ends only when
// every curvature has been resolved, and its solution leans to the weakest. Solving for the gradient gives the Newton step.
import type { Routine } from '../contract/requests.js';
import { hessianTimes } from '../derivatives/hessian.js';
import { Line } from '../derivatives/line.js';
import { randomStream } from '../math/random.js';
import { addScaled, clone, dot, zeroNonFinite, zeros } from '../math/vectors.js';
import { type Candidate, type LocalModel, roomDownhill, type Walk } from './candidate.js';
import { equilibrate } from './preconditioner.js';
import {
  AIMED_RISE,
  KRYLOV_SHARE,
  LEAST_PRODUCTS,
  LOCAL,
  SLOW_MARGIN,
  UNRESOLVED_SHARE,
  WEAK_CURVATURE,
} from './thresholds.js';

// In sizes: a parameter this near a bound leaves a difference no room.
const ON_BOUND = 1e-6;
// The gain of at least so many products tells what is left to gain.
const POLISHING_PRODUCTS = 5;
const MOST_LOOSE_AXES = 4;

/** The Newton equations over the parameters that are clear of their bounds, as far as they have been solved. */
class NewtonSystem {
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
  notConvex: { direction: Float64Array; curvature: number } | undefined = undefined;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;

  constructor(
    private readonly candidate: Candidate,
    private readonly gradient: Float64Array,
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
  }

  /** The squared length of a gradient, under the preconditioner. */
  lengthOf(residual: Float64Array): number {
    const { weights } = this;
    let sum = 0;
    for (let i = 0; i < residual.length; i++) sum += weights[i] * residual[i] * residual[i];
    return sum;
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
      for (let i = 0; i < x.length; i++)
        direction[i] = (length / last) * direction[i] - weights[i] * residual[i];
      last = length;
      yield hessianTimes(context, x, this.gradient, direction, product);
      const curvature = dot(direction, product);
      if (!(curvature > 0)) this.notConvex = { direction: clone(direction), curvature };
      else {
        const newton = -dot(slopes, direction) / curvature;
        addScaled(step, step, newton, direction);
        addScaled(slopes, slopes, newton, product);
        if (residual !== slopes) addScaled(residual, residual, length / curvature, product);
        visit?.(direction, length / curvature, curvature);
      }
    }
    return false;
  }
}

/** A model, and whether it has shown that the function curves upwards firmly in every direction. */
export interface KrylovModel extends LocalModel {
  isConclusive: boolean;
}

function* already<T>(model: T): Routine<T> {
  yield 0;
  return model;
}

/** Models the function at the candidate, in at most `mostProducts` for each of the two searches. */
export function* krylovModel(
  candidate: Candidate,
  toleranceAt: (height: number) => number,
  mostProducts: number,
): Routine<KrylovModel> {
  const { context, x, value } = candidate;
  const { n } = context;
  const gradient = zeros(n);
  const callsBefore = context.calls;
  yield context.gradient(x, value, gradient);
  const isDefined = !zeroNonFinite(gradient);
  const system = new NewtonSystem(candidate, gradient);
  const { weights, inward, slopes, step } = system;
  const perProduct = context.exactGradient ? 1 : n;
  const affordable = (KRYLOV_SHARE * callsBefore) / perProduct;
  const most = Math.min(
    mostProducts,
    Math.max(affordable, context.exactGradient ? LEAST_PRODUCTS : LEAST_PRODUCTS / 6),
  );

  const draw = randomStream(context.problem.control.seed);
  const sign = (): number => (draw() < 0.5 ? -1 : 1);
  if (context.exactGradient && callsBefore > 3 * LEAST_PRODUCTS)
    system.isScaled = yield* equilibrate(context, x, gradient, weights, sign);
  const residual = weights.map((weight) => weight && (sign() * (0.75 + draw() / 2)) / Math.sqrt(weight));
  const random = { direction: zeros(n), curvature: 0 };
  const weakest = { direction: zeros(n), curvature: 0 };
  const isResolved = yield* system.solve(
    residual,
    most,
    (length) => length < UNRESOLVED_SHARE ** 2,
    (direction, length, curvature) => {
      if (!random.curvature) Object.assign(random, { direction: clone(direction), curvature });
      addScaled(weakest.direction, weakest.direction, length, direction);
      weakest.curvature += length * length * curvature;
    },
  );
  const rayleigh = ({ direction, curvature }: typeof random): number =>
    curvature / direction.reduce((sum, rate, i) => sum + (rate && (rate * rate) / weights[i]), 0);
  const least = rayleigh(weakest);
  const spread = random.direction.reduce((sum, rate, i) => sum + (rate / context.size(x, i)) ** 2, 0);
  const height = (random.curvature / spread || 0) + Math.abs(dot(inward, gradient)) / n;

  const tolerance = toleranceAt(height);
  const promises = [0];
  // A search that is still gaining is the cheapest solver there is, so it may go on beyond its share.
  const isSolved = yield* system.solve(
    slopes,
    Math.max(most, callsBefore / perProduct),
    (length, products) => {
      promises[products] = -dot(gradient, step) / 2;
      const recentGain =
        promises[products] - promises[Math.min(products - POLISHING_PRODUCTS, Math.floor(0.9 * products))];
      const hasLooked = isResolved || products >= most;
      return (isResolved && length / (2 * least) < tolerance) || (hasLooked && recentGain < tolerance);
    },
  );

  // The axes along which the value hardly changes get walks of their own, the loosest first.
  const looseness = (i: number): number =>
    (AIMED_RISE * tolerance * weights[i]) / (LOCAL * context.size(x, i)) ** 2;
  const loose = (system.isScaled ? [...x.keys()] : [])
    .filter((i) => looseness(i) > 1)
    .sort((i, j) => looseness(j) - looseness(i))
    .slice(0, MOST_LOOSE_AXES);

  const modelAt = (point: Float64Array, pointSlopes: Float64Array, promised: number): KrylovModel => {
    const walks: Walk[] = [];
    const add = ({ direction, curvature }: typeof random): void => {
      const line = new Line(context, point, direction);
      if (direction.length && line.unit < Infinity)
        walks.push({ line, slope: dot(pointSlopes, direction), curvature: curvature || 0, sides: [] });
    };
    const isConclusive =
      isDefined && isResolved && isSolved && system.areHeld && !(least < WEAK_CURVATURE * rayleigh(random));
    for (const path of [weakest, random, system.notConvex]) if (path) add(path);
    for (const i of loose) add({ direction: zeros(n).fill(1, i, i + 1), curvature: 1 / weights[i] });
    if (inward.length) add({ direction: inward, curvature: 0 });
    // Sizes mislead where a parameter merely happened to start near 0, so one walk ignores them.
    if (!isConclusive && point === x)
      add({ direction: gradient.map((slope, i) => (inward[i] * slope > 0 ? 0 : -slope)), curvature: 0 });
    return {
      gradient: pointSlopes,
      newtonStep: step,
      promised,
      height,
      walks,
      isComplete: false,
      isConclusive,
      // What an unfinished solve has left may be as much as it gained.
      moveTo: (next) =>
        already(modelAt(next, slopes, isSolved || promised < SLOW_MARGIN * tolerance ? 0 : Infinity)),
    };
  };
  return modelAt(x, gradient, -dot(gradient, step) / 2);
}
