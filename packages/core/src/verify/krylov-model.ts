// The local model from products with the Hessian. Solving for a random vector is a step of inverse iteration: it ends
// only when every curvature has been resolved, and its solution leans to the weakest. Solving for the gradient gives
// the Newton step.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { hessianTimes } from '../derivatives/hessian.js';
import { Line } from '../derivatives/line.js';
import { randomStream, unevenShare } from '../math/random.js';
import { addScaled, clone, dot, zeroNonFinite, zeros } from '../math/vectors.js';
import { LARGEST_DENSE } from '../problem/controls.js';
import type { Candidate, LocalModel, Walk } from './candidate.js';
import { ConjugateGradients, type Curved } from './conjugate-gradients.js';
import { equilibrate } from './preconditioner.js';
import { KRYLOV_SHARE, LEAST_PRODUCTS, SLOW_MARGIN, UNRESOLVED_SHARE, WEAK_CURVATURE } from './thresholds.js';

// The gain of at least so many products tells what is left to gain.
const RECENT_PRODUCTS = 5;
// As many as a long solve takes.
const MOST_FRESH_PRODUCTS = 1000;

/** A model, and whether it has shown that the function curves upwards firmly in every direction. */
export interface KrylovModel extends LocalModel {
  isConclusive: boolean;
}

/** What solving for a random vector has shown of the Hessian's spectrum. */
interface Spectrum {
  random: Curved;
  weakest: Curved;
  /** An estimate of the least curvature, under the preconditioner. */
  least: number;
  isResolved: boolean;
}

function* exploreSpectrum(system: ConjugateGradients, draw: () => number, most: number): Routine<Spectrum> {
  const { weights } = system;
  const residual = zeros(weights.length);
  for (let i = 0; i < weights.length; i++) {
    // No element is near 0, so that no axis is passed over.
    const share = 3 * draw() - 1.5;
    if (weights[i]) residual[i] = (share + (share < 0 ? -0.25 : 0.25)) / Math.sqrt(weights[i]);
  }
  let random: Curved | undefined;
  if (system.factor) {
    // The factor turns the first direction towards the weakest, so a typical one takes a product of its own.
    const direction = residual.map((part, i) => part * weights[i]);
    const product = zeros(weights.length);
    yield hessianTimes(system.candidate.context, system.candidate.x, system.gradient, direction, product);
    random = { direction, curvature: dot(direction, product) };
  }
  const weakest = { direction: zeros(weights.length), curvature: 0 };
  const isResolved = yield* system.solve(
    residual,
    most,
    (length) => length < UNRESOLVED_SHARE ** 2,
    (direction, length, curvature) => {
      random ??= { direction: clone(direction), curvature };
      addScaled(weakest.direction, weakest.direction, length, direction);
      weakest.curvature += length * length * curvature;
    },
  );
  return { random: random ?? weakest, weakest, least: system.rayleighQuotient(weakest), isResolved };
}

/** The rise when a typical parameter moves by its size. */
function heightOf(
  { candidate: { context, x }, inward, gradient }: ConjugateGradients,
  { direction, curvature }: Curved,
): number {
  let moves = 0;
  for (let i = 0; i < x.length; i++) moves += (direction[i] / context.size(x, i)) ** 2;
  return (curvature / moves || 0) + Math.abs(dot(inward, gradient)) / x.length;
}

/** Refines the Newton step until nothing that matters is left, and says whether it got so far. */
function refineStep(
  system: ConjugateGradients,
  { least, isResolved }: Spectrum,
  tolerance: number,
  share: number,
  most: number,
): Routine<boolean> {
  const promises: number[] = [];
  return system.solve(system.slopes, most, (length, products) => {
    promises.push(system.promised);
    const recentGain =
      promises[products] - promises[Math.min(products - RECENT_PRODUCTS, Math.floor(0.9 * products))];
    // While a weak direction may be hidden, a pause in the gains proves nothing.
    if (!isResolved) return products >= share && recentGain < tolerance;
    return length / (2 * least) < tolerance || recentGain < tolerance;
  });
}

/** The parameters that a direction mainly moves. */
function mainParameters({ context, x }: Candidate, direction: Float64Array): number[] {
  const { unit } = new Line(context, x, direction);
  return [...x.keys()].filter((i) => 10 * Math.abs(direction[i]) * unit > context.size(x, i));
}

/** How much each parameter changes the value over its size: by the Hessian's diagonal, or else by one product. */
function* measureResponses(context: Context, x: Float64Array, gradient: Float64Array): Routine<Float64Array> {
  const diagonal = context.exactGradient ? undefined : context.differences.axisCurvature;
  const changes = zeros(x.length);
  if (diagonal) for (let i = 0; i < x.length; i++) changes[i] = diagonal[i] * context.size(x, i);
  else {
    const inward = x.map((at, i) => {
      const rate = context.size(x, i) * (1 + unevenShare(i));
      return context.upper[i] - at >= at - context.lower[i] ? rate : -rate;
    });
    yield hessianTimes(context, x, gradient, inward, changes);
  }
  return changes.map((change, i) => context.size(x, i) * (Math.abs(gradient[i]) + Math.abs(change)));
}

// biome-ignore lint/correctness/useYield: a routine that needs no evaluation
function* already<T>(model: T): Routine<T> {
  return model;
}

/** Models the function at the candidate. It looks for weak directions in at most `mostProducts`. */
export function* krylovModel(
  candidate: Candidate,
  toleranceAt: (height: number) => number,
  mostProducts: number,
): Routine<KrylovModel> {
  const { context, x, value } = candidate;
  const { n, exactGradient } = context;
  const gradient = zeros(n);
  const spent = context.calls / (exactGradient ? 1 : n);
  yield context.gradient(x, value, gradient);
  // No solver leaves a start where symmetry cancels every slope, so the solve's cost says nothing of the problem.
  const isUnexplored = value === context.startValue && gradient.every((slope) => slope === 0);
  const fewest = exactGradient ? LEAST_PRODUCTS : RECENT_PRODUCTS;
  const fresh = isUnexplored ? Math.min(n, exactGradient ? MOST_FRESH_PRODUCTS : LARGEST_DENSE) : 0;
  const share = Math.min(mostProducts, Math.max(KRYLOV_SHARE * spent, fewest, fresh));
  const isDefined = !zeroNonFinite(gradient);
  const system = new ConjugateGradients(candidate, gradient);
  const draw = randomStream(context.problem.control.seed);
  // A cheap solve shows a well-conditioned problem, which needs no better weights.
  if (exactGradient && !system.factor && spent > 3 * LEAST_PRODUCTS)
    system.isScaled = yield* equilibrate(context, x, gradient, system.weights, () => (draw() < 0.5 ? -1 : 1));

  const responses = yield* measureResponses(context, x, gradient);
  const spectrum = yield* exploreSpectrum(system, draw, share);
  const { random, weakest, least, isResolved } = spectrum;
  const height = heightOf(system, random);
  const tolerance = toleranceAt(height);
  // A search that is still gaining is the cheapest solver there is, so it may go on beyond its share.
  const isSolved = yield* refineStep(system, spectrum, tolerance, share, Math.max(share, spent));
  const { inward, notConvex, promised } = system;
  const isFirm = !(least < WEAK_CURVATURE * system.rayleighQuotient(random));
  const isConclusive = isDefined && isResolved && isSolved && system.areHeld && isFirm;

  const doubted = isConclusive ? [] : mainParameters(candidate, (notConvex ?? weakest).direction);
  const directions = [weakest, random];
  if (notConvex) directions.push(notConvex);
  if (inward.length) directions.push({ direction: inward, curvature: 0 });
  const modelAt = (
    point: Float64Array,
    slopes: Float64Array,
    fall: number,
    along: Curved[],
  ): KrylovModel => ({
    gradient: slopes,
    newtonStep: system.step,
    promised: fall,
    height,
    responses,
    walks: along
      .map(
        ({ direction, curvature }): Walk => ({
          line: new Line(context, point, direction),
          slope: dot(slopes, direction),
          curvature: curvature || 0,
          sides: [],
        }),
      )
      .filter(({ line }) => line.unit < Infinity),
    isComplete: false,
    isConclusive,
    doubted,
    moveTo(next, nextValue) {
      // What an unfinished solve has left may be as much as it gained. A step that missed its promise has left some too.
      const left = isSolved ? (value - nextValue - promised) ** 2 / promised : promised / SLOW_MARGIN;
      return already(left < tolerance ? modelAt(next, system.slopes, 0, directions) : undefined);
    },
  });
  return modelAt(x, gradient, promised, directions);
}
