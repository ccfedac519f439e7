// The directions in which a lower point is likeliest, from the Lagrangian's Hessian on a Krylov space within the
// tangent space: Gould, Hribar and Nocedal (2001), SIAM J. Sci. Comput. 23, 1376. All are in units of the sizes.
import {
  addScaled,
  type Context,
  diagonalize,
  dot,
  Line,
  type Routine,
  randomStream,
  symmetrize,
  takeStep,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import { multiply } from '@optx/sparse';
import type { Constraints } from '../constraints.js';
import { Face } from '../face.js';
import { type Linearization, lagrangianGradient, largest, times } from '../point.js';
import type { Stationarity } from './stationarity.js';

// The step over which a gradient is differenced, if it is exact and if it is itself a difference.
const EXACT_STEP = 1e-6;
const DIFFERENCED_STEP = 1e-4;
// A vector with a smaller fraction outside the space so far adds only error to it.
const NEW_FRACTION = 1e-5;
// Of the greatest curvature: what a tail may still have where a solver stops on it.
const FAINT_CURVATURE = 1e-6;
// Of a size or a scale: an interior-point method ends about this near to a limit that has no multiplier.
const AT_CORNER = 1e-4;

// So many loose axes get a line each.
const FEW_LOOSE = 4;

/** What the derivatives suggest. */
export interface Directions {
  /** Newton's step, and the decrease that it promises. */
  newton: { step: Float64Array; promised: number };
  /** The steepest direction, a random one and the least curved one, as far as they differ; and loose axes. */
  lines: Float64Array[];
  /** Whether the space was the whole tangent space. */
  isComplete: boolean;
  /** Whether more free parameters than have lines of their own are in no binding constraint and no curvature. */
  hasLooseAxis: boolean;
}

/** The Hessian times a direction, from the gradient a short step away; 0 where that cannot be had. */
function* hessianTimes(
  context: Context,
  constraints: Constraints,
  at: Linearization,
  { multipliers, residual, face }: Stationarity,
  direction: Float64Array,
): Routine<Float64Array> {
  const isExact = constraints.isExact(context);
  const move = times(direction, face.sizes);
  const { ahead, behind } = new Line(context, at.x, move);
  const length = isExact ? EXACT_STEP : DIFFERENCED_STEP;
  const step = ahead >= Math.min(length, behind) ? length : -length;
  const x = zeros(context.n);
  const gradient = zeros(context.n);
  takeStep(context, x, at.x, step, move);
  const { value, c } = isExact ? at : yield* constraints.evaluate(context, x, true);
  if (value === Infinity) return gradient;
  yield context.gradient(x, value, gradient);
  const moved = lagrangianGradient(
    { gradient, jacobian: yield* constraints.jacobian(context, x, c) },
    multipliers,
  );
  const product = moved.map((each, j) => ((each - residual[j]) * face.sizes[j]) / step);
  zeroNonFinite(product);
  return product;
}

/** Finds the directions, from at most `most` gradients. */
export function* findDirections(
  context: Context,
  constraints: Constraints,
  at: Linearization,
  stationarity: Stationarity,
  most: number,
): Routine<Directions> {
  const { face, residual } = stationarity;
  const random = randomStream(context.problem.control.seed);
  const drawn = (): Float64Array => zeros(context.n).map(() => 2 * random() - 1);
  const basis: Float64Array[] = [];
  const extend = (vector: Float64Array): boolean => {
    const { tangent } = face.split(vector);
    for (let pass = 0; pass < 2; pass++)
      for (const old of basis) addScaled(tangent, tangent, -dot(old, tangent), old);
    const length = Math.sqrt(dot(tangent, tangent));
    const isNew = length > NEW_FRACTION * Math.sqrt(dot(vector, vector));
    if (isNew) basis.push(tangent.map((each) => each / length));
    return isNew;
  };
  const slopes = face.split(times(residual, face.sizes)).tangent;
  extend(slopes);
  let isComplete = !extend(drawn());
  const lines = [...basis];
  const products: Float64Array[] = [];
  while (products.length < basis.length && !context.isInterrupted()) {
    const product = yield* hessianTimes(context, constraints, at, stationarity, basis[products.length]);
    products.push(product);
    if (!isComplete && basis.length < most && !extend(product)) isComplete = !extend(drawn());
  }

  const size = products.length;
  const reduced = zeros(size * size).map((_, k) => dot(basis[Math.floor(k / size)], products[k % size]));
  symmetrize(reduced, size);
  const newton = { step: zeros(context.n), promised: 0 };
  let least = { curvature: Infinity, axis: slopes };
  diagonalize(reduced, size).forEach((weights, k) => {
    const axis = weights.reduce((sum, weight, l) => addScaled(sum, sum, weight, basis[l]), zeros(context.n));
    const [slope, curvature] = [dot(axis, slopes), reduced[k * size + k]];
    // No step is longer than the sizes, which also serves where the curvature is not positive.
    const length = -slope / Math.max(Math.abs(curvature), Math.abs(slope)) || 0;
    addScaled(newton.step, newton.step, length, axis);
    newton.promised -= (length * slope) / 2;
    if (curvature < least.curvature) least = { curvature, axis };
  });
  if (size > 1) lines.push(least.axis);
  const { starts, rows } = at.jacobian.structure;
  const faint = FAINT_CURVATURE * largest(reduced);
  const isLoose = (j: number): boolean =>
    products.every((product) => Math.abs(product[j]) <= faint) &&
    rows
      .subarray(starts[j], starts[j + 1])
      .every((i, k) => !face.weights[i] || !at.jacobian.values[starts[j] + k]);
  const loose = isComplete ? [] : [...face.sizes.keys()].filter((j) => face.sizes[j] > 0 && isLoose(j));
  const hasLooseAxis = loose.length > FEW_LOOSE;
  if (!hasLooseAxis) lines.push(...loose.map((j) => zeros(context.n).fill(1, j, j + 1)));
  return { newton, lines, isComplete, hasLooseAxis };
}

/** Where several bounds or inequalities are met with no multiplier, a direction along the face that leaves them all. */
export function inwardDirection(
  context: Context,
  constraints: Constraints,
  { x, c, jacobian }: Linearization,
  { sizes, weights }: Face,
): Float64Array | undefined {
  const { scale } = constraints;
  const move = sizes.map((size, j) =>
    x[j] - context.lower[j] < AT_CORNER * size
      ? size
      : context.upper[j] - x[j] < AT_CORNER * size
        ? -size
        : 0,
  );
  const gains = c.map((each, i) => (!weights[i] && each < AT_CORNER * scale[i] ? scale[i] : 0));
  if (move.filter(Boolean).length + gains.filter(Boolean).length < 2) return undefined;
  const others = sizes.map((size, j) => (move[j] ? 0 : size));
  const rows = weights.map((weight, i) => (gains[i] ? 1 / scale[i] : weight));
  const misses = multiply(zeros(c.length), jacobian, move).map((change, i) => change - gains[i]);
  const correction = new Face(context, constraints, jacobian, others, rows).correction(misses);
  return sizes.map((size, j) => size && (move[j] + correction[j]) / size);
}
