// A quadratic model of the value over the whole numbers, whose own integer minimum is the next point to try: after
// Exler and Schittkowski (2007), Optim. Lett. 1, 269. Departure: it is fitted to the points already valued, with the
// least curvature that they allow, so it costs no calls.
import { cholesky, solveLower, solveLowerTransposed } from '@optx/core/linalg';
import { clone, dot, type HalfSpace, nearestPoint, zeros } from '@optx/core/toolkit';
import type { Relaxed } from './branch.js';
import type { Box } from './feasibility.js';

/** gradient·d + d·hessian·d / 2, for the step d from `centre` in all the parameters. */
export interface Quadratic {
  centre: Float64Array;
  gradient: Float64Array;
  /** Row-major. */
  hessian: Float64Array;
}

// How much more freely the fit uses slopes, and the curvature along axes, than the curvature between two axes.
const SLOPE_WEIGHT = 1e3;
const AXIS_WEIGHT = 10;
const RIDGE = 1e-11;
// The least curvature, beside the model's own size. It keeps a linear model bounded and the programs well conditioned.
const LEAST_CURVATURE = 1e-5;

/** Fits the model to points, of which the first is its centre. Its terms in the real parameters are 0. */
export function fitQuadratic(points: Relaxed[], whole: number[]): Quadratic {
  const [{ x: centre, value: base }, ...others] = points;
  const [n, count] = [centre.length, others.length];
  const spreads = whole.map((i) => Math.max(1, ...others.map(({ x }) => Math.abs(x[i] - centre[i]))));
  const steps = others.map(({ x }) => Float64Array.from(whole, (i, k) => (x[i] - centre[i]) / spreads[k]));
  const squares = steps.map((step) => step.map((each) => each * each));
  const kernel = zeros(count * count);
  for (let a = 0; a < count; a++) {
    for (let b = 0; b <= a; b++) {
      const product = dot(steps[a], steps[b]);
      kernel[a * count + b] = (SLOPE_WEIGHT + product) * product + AXIS_WEIGHT * dot(squares[a], squares[b]);
    }
    kernel[a * count + a] *= 1 + RIDGE;
  }
  const weights = Float64Array.from(others, ({ value }) => value - base);
  const model = { centre, gradient: zeros(n), hessian: zeros(n * n) };
  if (cholesky(kernel, count) < count) return model;
  solveLower(kernel, weights);
  solveLowerTransposed(kernel, weights);
  steps.forEach((step, a) => {
    whole.forEach((i, k) => {
      const share = (weights[a] * step[k]) / spreads[k];
      if (!share) return;
      model.gradient[i] += SLOPE_WEIGHT * share;
      for (const [l, j] of whole.entries())
        model.hessian[i * n + j] += ((k === l ? 2 + 2 * AXIS_WEIGHT : 2) * share * step[l]) / spreads[l];
    });
  });
  return model;
}

/**
 * Makes the model convex, by adding curvature in proportion to 1/`units`², and gives a function that minimises it over
 * a box under linear constraints. In the coordinates Lᵀ·d, where L·Lᵀ is the Hessian, that is a nearest point.
 */
export function quadraticProgram(
  { centre, gradient, hessian }: Quadratic,
  rows: HalfSpace[],
  units: Float64Array,
): (box: Box) => Relaxed {
  const n = centre.length;
  const size = units.reduce(
    (most, unit, i) => Math.max(most, Math.abs(gradient[i]) * unit, hessian[i * (n + 1)] * unit * unit),
    0,
  );
  let factor = hessian;
  for (let shift = LEAST_CURVATURE * (size || 1); shift < Infinity; shift *= 2) {
    factor = clone(hessian);
    for (let i = 0; i < n; i++) factor[i * (n + 1)] += shift / units[i] ** 2;
    if (cholesky(factor, n) === n) break;
  }
  const turned = (normal: Float64Array): Float64Array => {
    const copy = clone(normal);
    solveLower(factor, copy);
    return copy;
  };
  const target = turned(gradient.map((slope) => -slope));
  const planes = rows.map((row) => ({
    ...row,
    normal: turned(row.normal),
    offset: row.offset + dot(row.normal, centre),
  }));
  const ups = Array.from(centre, (_, i) => turned(centre.map((_, j) => +(i === j))));
  const downs = ups.map((normal) => normal.map((each) => -each));
  return ({ lower, upper }) => {
    const spaces = [...planes];
    for (let i = 0; i < n; i++) {
      const equality = lower[i] === upper[i];
      if (lower[i] > -Infinity)
        spaces.push({ normal: ups[i], offset: centre[i] - lower[i], equality, slack: 0 });
      if (upper[i] < Infinity && !equality)
        spaces.push({ normal: downs[i], offset: upper[i] - centre[i], equality, slack: 0 });
    }
    const step = nearestPoint(target, spaces)?.point;
    if (!step) return { x: centre, value: Infinity };
    const value = dot(step, step) / 2 - dot(step, target);
    solveLowerTransposed(factor, step);
    return { x: step.map((each, i) => centre[i] + each), value };
  };
}
