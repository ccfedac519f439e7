// Geometry steps. Each replaces a far point by a near one at which that point's Lagrange function is
// large in size, which keeps the interpolation system far from singular.
import { dot } from '@optx/core/linalg';
import { BallSearch } from './conjugate-gradient.js';
import { exactStep } from './exact-step.js';
import type { Interpolation } from './interpolation.js';
import { change, curvatureAlong, length, type Quadratic, type Room, scaled } from './quadratic.js';

/** A step within `radius` and the bounds, whose end is to replace `point`. */
export type GeometryStep = (set: Interpolation, point: number, radius: number, room: Room) => Float64Array;

function bestOf(steps: Float64Array[], merit: (step: Float64Array) => number): Float64Array {
  const merits = steps.map(merit);
  return steps[Math.max(merits.indexOf(Math.max(...merits)), 0)];
}

/** UOBYQA, section 2: the maximum of |ℓ| on the ball. Departure: found exactly, not estimated. */
export const ballGeometry: GeometryStep = (set, point, radius) => {
  const lagrange = set.lagrange(point);
  const steps = [1, -1].map((sign) => exactStep(scaled(lagrange, sign), radius).step);
  return bestOf(steps, (step) => Math.abs(change(lagrange, step)));
};

/** NEWUOA, section 6: starts on the line to the far point, and turns on the sphere while |ℓ| grows. */
export const sphereGeometry: GeometryStep = (set, point, radius, room) => {
  const lagrange = set.lagrange(point);
  const reach = radius / length(set.offsets[point]);
  const ends = [reach, -reach].map((factor) => set.offsets[point].map((v) => factor * v));
  const step = bestOf(ends, (end) => Math.abs(change(lagrange, end)));
  new BallSearch(scaled(lagrange, -Math.sign(change(lagrange, step))), room, step).turn();
  return step;
};

/** BOBYQA, section 3: the best of a step along a line through another point, and two Cauchy steps. */
export const boxGeometry: GeometryStep = (set, point, radius, room) => {
  const lagrange = set.lagrange(point);
  const cauchySteps = [1, -1].map((sign) => cauchyStep(scaled(lagrange, sign), radius, room));
  const steps = [bestLineStep(set, point, lagrange, radius, room), ...cauchySteps];
  return bestOf(steps, (step) => set.denominators(step)[point]);
};

/** Along the line to each point ℓ is a parabola, known from its slope and its values at the two points. */
function bestLineStep(set: Interpolation, point: number, lagrange: Quadratic, radius: number, room: Room) {
  let best = { size: -1, offset: set.offsets[point], at: 0 };
  for (const [j, offset] of set.offsets.entries()) {
    if (j === set.best) continue;
    const slope = dot(lagrange.gradient, offset);
    const bend = (j === point ? 1 : 0) - slope;
    const [low, high] = lineLimits(offset, radius, room);
    for (const at of [low, high, Math.min(Math.max(-slope / (2 * bend), low), high)]) {
      const size = Math.abs(at * (slope + at * bend));
      if (size > best.size) best = { size, offset, at };
    }
  }
  return best.offset.map((v) => best.at * v);
}

/** The least and greatest multiples of `direction` within the radius and the bounds. */
function lineLimits(direction: Float64Array, radius: number, { lower, upper }: Room): [number, number] {
  let high = radius / length(direction);
  let low = -high;
  for (let i = 0; i < direction.length; i++) {
    if (direction[i] === 0) continue;
    low = Math.max(low, (direction[i] > 0 ? lower : upper)[i] / direction[i]);
    high = Math.min(high, (direction[i] > 0 ? upper : lower)[i] / direction[i]);
  }
  return [low, high];
}

/** Minimises q's linear part within the radius and the bounds, and then q itself along that step. */
function cauchyStep(q: Quadratic, radius: number, room: Room): Float64Array {
  const linear = { gradient: q.gradient, times: (out: Float64Array) => out.fill(0) };
  const search = new BallSearch(linear, room, new Float64Array(q.gradient.length));
  search.descend(radius);
  const [slope, curvature] = [dot(q.gradient, search.step), curvatureAlong(q, search.step)];
  return curvature > -slope ? search.step.map((v) => (-slope / curvature) * v) : search.step;
}
