// The curvature 2JᵀJ for the check of the answer. It leaves out the bending of the residuals, which can hide
// a saddle, so one more gradient tests whether that part is small.
import { addScaled, clone, Line, type Routine, randomStream, zeros } from '@optx/core/kit';
import { cholesky, dot, solveLower, solveLowerTransposed } from '@optx/core/linalg';
import { FORWARD_ERROR } from './differences.js';
import type { Linearization, ResidualTask } from './task.js';

// The test step raises the value by about this share: far above the error of differences, and still local.
const PROBE_RISE = 1e-6;
// A saddle needs a left-out curvature of 1, relative to the rest. A random direction shows about this much of it
// or more nineteen times in twenty.
const MOST_LEFT_OUT = 0.06;
// Of a diagonal entry: below this a pivot is lost in the rounding of JᵀJ.
const LEAST_PIVOT = 1e-10;

/** Fills the n × n `hessian` with the curvature of the value if the residuals were linear. */
export function fillGaussNewton(
  task: ResidualTask,
  { columns, residuals }: Linearization,
  hessian: Float64Array,
): void {
  const { n, loss, problem } = task;
  for (let j = 0; j < n; j++) {
    const weighted = loss ? columns[j].map((slope, i) => slope * loss.curvature(residuals[i])) : columns[j];
    for (let k = 0; k <= j; k++)
      hessian[j * n + k] = hessian[k * n + j] = (2 * dot(weighted, columns[k])) / problem.fnscale;
  }
}

/** Whether `hessian` predicts the change of the gradient along a random direction, in its own metric. */
export function* isGaussNewtonSound(
  task: ResidualTask,
  here: Linearization,
  value: number,
  hessian: Float64Array,
): Routine<boolean> {
  const { n } = task;
  const factor = clone(hessian);
  if (cholesky(factor, n) < n) return false;
  for (let j = 0; j < n; j++) if (factor[j * n + j] ** 2 < LEAST_PIVOT * hessian[j * n + j]) return false;
  if (value === 0) return true;

  const random = randomStream(task.problem.control.seed);
  const whitened = zeros(n).map(() => (random() < 0.5 ? -1 : 1) * (0.5 + random()));
  const direction = clone(whitened);
  solveLowerTransposed(factor, direction);
  const line = new Line(task, here.x, direction);
  const length = Math.sqrt((PROBE_RISE * value) / n);
  // Residuals too small for x to resolve have no bending to speak of.
  if (length < 64 * line.grain) return true;
  if (length > Math.max(line.ahead, line.behind)) return false;

  const step = line.within(length);
  const there = task.blank(clone(line.at(step)), zeros(task.m));
  if ((yield task.evaluate(there.x, there.residuals, true)) === Infinity) return false;
  const { latest } = task;
  yield* task.linearize(
    there,
    here.errors.every((error) => error < FORWARD_ERROR),
  );
  task.latest = latest;
  const [before, change] = [zeros(n), zeros(n)];
  task.slopes(here, before);
  task.slopes(there, change);
  solveLower(factor, addScaled(change, change, -1, before));
  const miss = addScaled(change, change, -step, whitened);
  return Math.sqrt(dot(miss, miss)) <= MOST_LEFT_OUT * Math.abs(step);
}
