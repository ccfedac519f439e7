// The local model from the whole Hessian: its principal axes, and the Newton step along them.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { principalAxes } from '../derivatives/axes.js';
import { differenceAim } from '../derivatives/bend.js';
import { Line } from '../derivatives/line.js';
import { addScaled, dot, EPSILON, zeroNonFinite, zeros } from '../math/vectors.js';
import { type LocalModel, roomDownhill, type Walk } from './candidate.js';
import { FIRM_CURVATURE, LOCAL, UNMOVED } from './thresholds.js';

function* moveTo(
  context: Context,
  modelAt: (x: Float64Array, gradient: Float64Array) => LocalModel,
  x: Float64Array,
  value: number,
): Routine<LocalModel> {
  const gradient = zeros(context.n);
  yield context.gradient(x, value, gradient);
  zeroNonFinite(gradient);
  return modelAt(x, gradient);
}

/** The median, over the parameters that have moved, of the rise on the way back to the start. */
function heightOf(context: Context, x: Float64Array, gradient: Float64Array, hessian: Float64Array): number {
  const heights: number[] = [];
  for (let i = 0; i < x.length; i++) {
    const moved = Math.abs(x[i] - context.start[i]);
    if (moved > UNMOVED * context.size(x, i))
      heights.push(moved * (Math.abs(gradient[i]) + moved * Math.abs(hessian[i * x.length + i])));
  }
  return heights.sort((a, b) => a - b)[(heights.length - 1) >> 1] ?? 0;
}

/** Models the function at `centre`. */
export function* denseModel(context: Context, centre: Float64Array, value: number): Routine<LocalModel> {
  const { n } = context;
  const first = zeros(n);
  const hessian = zeros(n * n);
  const remembered = context.problem.options.warm?.derivatives(context, centre, value, first, hessian);
  yield (remembered as Routine | undefined) ?? context.derivatives(centre, value, first, hessian);
  zeroNonFinite(first);
  zeroNonFinite(hessian);
  const aim = differenceAim(context, value);
  const isHeld = (i: number): boolean => {
    const slope = Math.abs(first[i]);
    const reach = Math.min(slope / Math.abs(hessian[i * n + i]), LOCAL * context.size(centre, i));
    // A slope that is lost in the noise holds nothing, and the corner may be a saddle.
    return roomDownhill(context, centre, first[i], i) <= reach && slope * reach > aim / 1000;
  };
  const { directions, curvatures } = principalAxes(context, centre, hessian, 100 * aim, isHeld);
  const height = heightOf(context, centre, first, hessian);
  const responses = first.map((slope, i) => {
    const size = context.size(centre, i);
    return size * (Math.abs(slope) + size * Math.abs(hessian[i * n + i]));
  });

  const modelAt = (x: Float64Array, gradient: Float64Array): LocalModel => {
    const newtonStep = zeros(n);
    const walks = directions.map(
      (direction, k): Walk => ({
        line: new Line(context, x, direction),
        slope: dot(gradient, direction),
        curvature: curvatures[k],
        sides: [],
      }),
    );
    const lengths = walks.map(({ line, slope, curvature }, k) => {
      const room = isHeld(k) ? (slope > 0 ? line.behind : line.ahead) : Infinity;
      return Math.min(Math.abs(slope) / Math.max(Math.abs(curvature), 50 * EPSILON), line.unit, room);
    });
    const falls = walks.map(({ slope }, k) => (Math.abs(slope) * lengths[k]) / 2);
    const greatest = Math.max(...falls);
    let promised = 0;
    walks.forEach(({ slope, curvature }, k) => {
      // A long move along a weak axis, as along a symmetry, would spoil the step and add little to it.
      if (curvature < FIRM_CURVATURE && falls[k] < greatest / 10 && !isHeld(k)) return;
      addScaled(newtonStep, newtonStep, slope > 0 ? -lengths[k] : lengths[k], directions[k]);
      promised += falls[k];
    });
    return {
      gradient,
      newtonStep,
      promised,
      height,
      responses,
      walks,
      isComplete: true,
      moveTo: (next, nextValue) => moveTo(context, modelAt, next, nextValue),
    };
  };
  return modelAt(centre, first);
}
