// Choosing the directions to walk: all the principal axes, or for a large problem a few that matter most.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { principalAxes } from '../derivatives/axes.js';
import { differenceAim } from '../derivatives/bend.js';
import { hessianTimes } from '../derivatives/hessian.js';
import { Line } from '../derivatives/line.js';
import { randomStream } from '../math/random.js';
import { addScaled, clone, dot, zeroNonFinite, zeros } from '../math/vectors.js';
import type { Walk } from './probes.js';

/** What the derivatives say about a point. */
export interface LocalModel {
  gradient: Float64Array;
  walks: Walk[];
  /** The step to the model's minimum, and the fall that it promises. */
  newtonStep: Float64Array;
  promised: number;
  /** How much the value would rise if a typical parameter went back to its start, by the local model. */
  height: number;
}

// Of the unit diagonal: a weaker curvature is rounding error.
const LEAST_CURVATURE = 1e-14;
const CONJUGATE_GRADIENT_STEPS = 10;

/** The distance from x[i] to the bound that the slope pushes it towards. */
const roomDownhill = ({ lower, upper }: Context, x: Float64Array, slope: number, i: number): number =>
  slope > 0 ? x[i] - lower[i] : slope < 0 ? upper[i] - x[i] : Infinity;

/** Models the function with the whole Hessian. */
export function* fullModel(context: Context, x: Float64Array, value: number): Routine<LocalModel> {
  const { n } = context;
  const gradient = zeros(n);
  const hessian = zeros(n * n);
  yield context.derivatives(x, value, gradient, hessian);
  zeroNonFinite(gradient);
  zeroNonFinite(hessian);
  const aim = differenceAim(context, value);
  const held = (i: number): boolean => {
    const slope = Math.abs(gradient[i]);
    const reach = Math.min(slope / Math.abs(hessian[i * n + i]), 0.01 * context.size(x, i));
    // A slope that is lost in the noise holds nothing, and the corner may be a saddle.
    return roomDownhill(context, x, gradient[i], i) <= reach && slope * reach > aim / 1000;
  };
  const { directions, curvatures } = principalAxes(context, x, hessian, 100 * aim, held);

  const newtonStep = zeros(n);
  const walks: Walk[] = [];
  const heights: number[] = [];
  let promised = 0;
  for (let k = 0; k < n; k++) {
    const line = new Line(context, x, directions[k]);
    const slope = dot(gradient, directions[k]);
    const room = held(k) ? (slope > 0 ? line.behind : line.ahead) : Infinity;
    const length = Math.min(
      Math.abs(slope) / Math.max(Math.abs(curvatures[k]), LEAST_CURVATURE),
      line.unit,
      room,
    );
    addScaled(newtonStep, newtonStep, slope > 0 ? -length : length, directions[k]);
    promised += (Math.abs(slope) * length) / 2;
    walks.push({ line, slope, curvature: curvatures[k], sides: [] });
    const moved = Math.abs(x[k] - context.start[k]);
    if (moved > 1e-6 * context.size(x, k))
      heights.push(moved * (Math.abs(gradient[k]) + moved * Math.abs(hessian[k * n + k])));
  }
  return {
    gradient,
    walks,
    newtonStep,
    promised,
    height: heights.sort((a, b) => a - b)[(heights.length - 1) >> 1] ?? 0,
  };
}

/** Scales by size, and leaves out each parameter that a bound would stop. */
function preconditioner(context: Context, x: Float64Array, gradient: Float64Array): Float64Array {
  const weights = zeros(context.n);
  for (let i = 0; i < context.n; i++) {
    const size = context.size(x, i);
    if (!context.bounded || roomDownhill(context, x, gradient[i], i) > 1e-9 * size) weights[i] = size * size;
  }
  return weights;
}

/**
 * Fills `random` for the parameters that are clear of their bounds, and says whether there are any.
 * The others get a direction of their own, `inward`, towards the middle of the box.
 */
function drawDirections(
  context: Context,
  x: Float64Array,
  random: Float64Array,
  inward: Float64Array,
): boolean {
  const { n, lower, upper, bounded } = context;
  const draw = randomStream(context.problem.control.seed);
  let anyClear = false;
  for (let i = 0; i < n; i++) {
    const size = context.size(x, i);
    const nearBound = bounded && Math.min(x[i] - lower[i], upper[i] - x[i]) < 1e-3 * size;
    random[i] = nearBound ? 0 : (2 * draw() - 1) * size;
    inward[i] = nearBound
      ? Math.sign(upper[i] - x[i] - (x[i] - lower[i])) * Math.min(size, upper[i] - lower[i])
      : 0;
    anyClear ||= !nearBound;
  }
  return anyClear;
}

/** Models the function with a few Hessian products: conjugate gradients on the Newton equations, and one random direction. */
export function* lightModel(context: Context, x: Float64Array, value: number): Routine<LocalModel> {
  const { n } = context;
  const gradient = zeros(n);
  yield context.gradient(x, value, gradient);
  zeroNonFinite(gradient);
  const weights = preconditioner(context, x, gradient);
  const walks: Walk[] = [];
  const addWalk = (along: Float64Array, curvature: number): void => {
    const line = new Line(context, x, along);
    if (line.unit < Infinity)
      walks.push({ line, slope: dot(gradient, along), curvature: curvature || 0, sides: [] });
  };

  const newtonStep = zeros(n);
  const residual = clone(gradient);
  const direction = zeros(n);
  const product = zeros(n);
  for (let steps = 0, lastNorm = Infinity; steps < CONJUGATE_GRADIENT_STEPS; steps++) {
    let norm = 0;
    for (let i = 0; i < n; i++) norm += weights[i] * residual[i] * residual[i];
    if (!(norm > 0)) break;
    for (let i = 0; i < n; i++) direction[i] = (norm / lastNorm) * direction[i] - weights[i] * residual[i];
    lastNorm = norm;
    yield hessianTimes(context, x, gradient, direction, product);
    const curvature = dot(direction, product);
    if (!(curvature > 0)) {
      addWalk(clone(direction), curvature);
      break;
    }
    addScaled(newtonStep, newtonStep, norm / curvature, direction);
    addScaled(residual, residual, norm / curvature, product);
  }
  const promised = -dot(gradient, newtonStep) / 2;
  addWalk(newtonStep, 2 * promised);

  if (drawDirections(context, x, direction, residual))
    yield hessianTimes(context, x, gradient, direction, product);
  const curvature = dot(direction, product);
  addWalk(direction, curvature);
  addWalk(residual, 0);
  // Sizes mislead where a parameter merely happened to start near 0, so one walk ignores them.
  for (let i = 0; i < n; i++) product[i] = weights[i] > 0 ? -gradient[i] : 0;
  addWalk(product, 0);
  return {
    gradient,
    walks,
    newtonStep,
    promised,
    height: (Math.abs(curvature) + Math.abs(dot(gradient, residual))) / n || 0,
  };
}
