// The first-order conditions of Karush, Kuhn and Tucker: multipliers, and the slope that they leave unexplained.
import { type Context, zeros } from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import { Face } from '../face.js';
import { type Linearization, lagrangianGradient, largest, times } from '../point.js';

// As a fraction of its scale or size, a constraint or a bound this near may bind.
const NEAR = 1e-6;
// One whose multiplier is a smaller fraction of the gradient holds nothing back, so the check may leave it.
const WEAK = 1e-7;

/** Multipliers, and what follows from them. */
export interface Stationarity {
  multipliers: Float64Array;
  /** The gradient of the Lagrangian. */
  residual: Float64Array;
  /** The most that one parameter would gain at its present slope, over its size or up to its bound. */
  slope: number;
  /** The constraints and bounds that hold the point in place. */
  face: Face;
}

function assess(
  context: Context,
  constraints: Constraints,
  at: Linearization,
  estimate: Float64Array,
): Stationarity {
  const { equalities, scale } = constraints;
  const sizes = constraints.sizes(context, at.x);
  const weak = WEAK * largest(at.gradient, sizes);
  const multipliers = estimate.map((each, i) =>
    i < equalities || (each > 0 && at.c[i] <= NEAR * scale[i]) ? each || 0 : 0,
  );
  const residual = lagrangianGradient(at, multipliers);
  const weights = multipliers.map((each, i) => (i < equalities || each * scale[i] > weak ? 1 / scale[i] : 0));
  const free = zeros(context.n);
  let slope = 0;
  sizes.forEach((size, j) => {
    const room = residual[j] > 0 ? at.x[j] - context.lower[j] : context.upper[j] - at.x[j];
    slope = Math.max(slope, Math.abs(residual[j]) * Math.min(room, size));
    free[j] = room <= NEAR * size && Math.abs(residual[j]) * size > weak ? 0 : size;
  });
  return { multipliers, residual, slope, face: new Face(context, constraints, at.jacobian, free, weights) };
}

/** Improves the solver's multipliers by least squares. Any multipliers give an upper bound on the slope. */
export function findMultipliers(context: Context, constraints: Constraints, at: Linearization): Stationarity {
  const first = assess(context, constraints, at, constraints.multipliers);
  const { face, residual, multipliers } = first;
  const estimate = face
    .split(times(residual, face.sizes))
    .multipliers.map((each, i) => multipliers[i] + each);
  const second = assess(context, constraints, at, estimate);
  return second.slope < first.slope ? second : first;
}
