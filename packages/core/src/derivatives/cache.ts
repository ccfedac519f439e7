// Every change to what the differences have learnt is made in this folder.
import type { Context, DifferenceCache } from '../contract/context.js';
import { zeros } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';

/** A cache that knows nothing yet. Forward differences are of no use where the values are known to be noisy. */
export const emptyCache = ({ control }: Problem): DifferenceCache => ({
  central: control.noise > 0,
  axisCurvature: undefined,
  lastDerivatives: undefined,
  lastGradient: undefined,
  measuredNoise: undefined,
});

/** The cache, for writing. */
export const cacheOf = (context: Context): DifferenceCache => context.differences;

/** Forgets everything, for a search from elsewhere. */
export function forgetDifferences(context: Context): void {
  Object.assign(cacheOf(context), emptyCache(context.problem));
}

/** Switches to central differences, and says whether that was a change. */
export function useCentralDifferences(context: Context): boolean {
  const cache = cacheOf(context);
  // If the differences switched by themselves, the solver may still hold a forward gradient.
  const wasForward = !cache.central || !!cache.lastGradient;
  cache.central = true;
  cache.lastGradient = undefined;
  return wasForward;
}

/** Has the next Hessian differenced anew: along the last one's axes, or if they mislead, along the parameters' own. */
export function doubtHessian(context: Context, keepAxes: boolean): void {
  const cache = cacheOf(context);
  const last = cache.lastDerivatives;
  cache.lastDerivatives = keepAxes && last ? { ...last, isDoubted: true } : undefined;
}

/** The curvature last measured along each axis; NaN where there is none. */
export function axisCurvatures(context: Context): Float64Array {
  const cache = cacheOf(context);
  cache.axisCurvature ??= zeros(context.n).fill(NaN);
  return cache.axisCurvature;
}

/** Records the measured length of parameter `i`: for the solve, or in a check for that alone. */
export function setLength(context: Context, i: number, length: number): void {
  const cache = cacheOf(context);
  if (context.leastSizes) context.leastSizes[i] = length;
  else {
    cache.lengths ??= zeros(context.n);
    cache.lengths[i] = length;
    cache.central = context.problem.control.noise > 0;
  }
  // What was differenced with the old size is of no more use.
  if (cache.axisCurvature) cache.axisCurvature[i] = NaN;
  cache.lastDerivatives = cache.lastGradient = undefined;
}
