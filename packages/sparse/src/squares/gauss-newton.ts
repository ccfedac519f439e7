// The curvature 2JᵀJ for the check of the answer. It leaves out the bending of the residuals, which can hide
// a saddle, so a few more values test whether that part is small.

import { cholesky, dot, solveLowerTransposed } from '@optx/core/linalg';
import { type Context, clone, Line, type Routine, randomStream, zeros } from '@optx/core/toolkit';
import { denseValues, type Linearization } from './linearization.js';
import type { Loss } from './loss.js';

// The test step raises the value by about this share: far above the error of differences, and still local.
const PROBE_RISE = 1e-6;
// A saddle needs a left-out curvature of 1, relative to the rest. A random direction shows this much of it or
// more three times in four, so three directions all miss it about once in sixty.
const MOST_LEFT_OUT = 0.1;
const PROBES = 3;
// Of a diagonal entry: below this a pivot is lost in the rounding of JᵀJ.
const LEAST_PIVOT = 1e-10;

/** Fills the n × n `hessian` with the curvature of the value if the residuals were linear. */
export function fillGaussNewton(
  context: Context,
  loss: Loss | undefined,
  at: Linearization,
  hessian: Float64Array,
): void {
  const { n, problem } = context;
  const { residuals } = at;
  const values = denseValues(at);
  const columns = Array.from({ length: n }, (_, j) =>
    values.subarray(j * residuals.length, (j + 1) * residuals.length),
  );
  for (let j = 0; j < n; j++) {
    const weighted = loss ? columns[j].map((slope, i) => slope * loss.curvature(residuals[i])) : columns[j];
    for (let k = 0; k <= j; k++)
      hessian[j * n + k] = hessian[k * n + j] = (2 * dot(weighted, columns[k])) / problem.fnscale;
  }
}

/** Whether `hessian` predicts the values along a few directions, which are random in its own metric. */
export function* isGaussNewtonSound(
  context: Context,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  hessian: Float64Array,
): Routine<boolean> {
  const { n } = context;
  const factor = clone(hessian);
  if (cholesky(factor, n) < n) return false;
  for (let j = 0; j < n; j++) if (factor[j * n + j] ** 2 < LEAST_PIVOT * hessian[j * n + j]) return false;
  if (value === 0) return true;

  const random = randomStream(context.problem.control.seed);
  const length = Math.sqrt((PROBE_RISE * value) / n);
  for (let probes = 0; probes < Math.min(n, PROBES); probes++) {
    const direction = zeros(n).map(() => (random() < 0.5 ? -1 : 1) * (0.5 + random()));
    const modelled = dot(direction, direction);
    solveLowerTransposed(factor, direction);
    const line = new Line(context, x, direction);
    // Residuals too small for x to resolve have no bending to speak of.
    if (length < 64 * line.grain) return true;
    if (length > Math.max(line.ahead, line.behind)) return false;

    const step = line.within(length);
    const rise = (yield context.value(line.at(step), true)) - value;
    const observed = (2 * (rise / step - dot(gradient, direction))) / step;
    if (!(Math.abs(observed - modelled) <= MOST_LEFT_OUT)) return false;
  }
  return true;
}
