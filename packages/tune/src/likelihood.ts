// Chooses the hyperparameters, by the greatest posterior density: Rasmussen and Williams (2006), "Gaussian Processes
// for Machine Learning", section 5.4. The lengths' prior grows with the number of axes, as in Hvarfner, Hellsten and
// Nardi (2024), "Vanilla Bayesian optimization performs great in high dimensions", ICML 41.
import {
  choleskyKernels,
  createWorkspace,
  gramKernels,
  solveLower,
  solveLowerTransposed,
} from '@optx/core/linalg';
import { dot } from '@optx/core/toolkit';
import { lbfgsb } from '@optx/lbfgs/lean';
import type { Axis } from './cube.js';
import { Kernel, MEAN, NOISE, SQUASH } from './kernel.js';
import { squashed } from './targets.js';

/** A normal prior, cut off at two ends. */
type Prior = [centre: number, width: number, least: number, most: number];

// The density is flat near its top, and further steps hardly change the next trial.
const MOST_EVALUATIONS = 40;
const SQUASH_STEP = 1e-6;

/** In the order of the hyperparameters. The values have a variance of 1, and each axis a width of 1. */
function priorsFor(axes: Axis[]): Prior[] {
  const length = Math.log(0.3 * Math.sqrt(axes.length));
  return [
    [-0.5, 1.5, -6, 5], // JOINT
    [-0.5, 1.5, -12, 5], // ADDITIVE
    [-8, 4, -16, 1], // NOISE
    [0.5, 1, -5, 10], // MEAN: the trials gather where values are low
    [-1, 1.5, -6, 4], // SQUASH
    ...axes.map(({ isChoice }): Prior => [length + (isChoice ? Math.LN2 : 0), 1, -4, 5]),
    ...axes.map((): Prior => [0, 0.6, -3, 3]),
  ];
}

/** Replaces the rows of `out` by the columns of L⁻¹. */
function invertFactor(out: Float64Array, factor: Float64Array, n: number): void {
  for (let j = 0; j < n; j++) {
    for (let i = j; i < n; i++) {
      let rest = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= factor[i * n + k] * out[j * n + k];
      out[j * n + i] = rest / factor[i * n + i];
    }
  }
}

/** The negative logarithm of the heights' likelihood, as a function that also fills its gradient. */
export function misfitOf(
  axes: Axis[],
  points: Float64Array[],
  heights: Float64Array,
): (hyper: Float64Array, gradient: Float64Array) => number {
  const n = points.length;
  const space = createWorkspace(3 * n * n);
  const [factor, columns, inverse] = [space.take(n * n), space.take(n * n), space.take(n * n)];
  const { cholesky } = choleskyKernels(space);
  const { gram } = gramKernels(space);
  return (hyper, gradient) => {
    gradient.fill(0);
    const kernel = new Kernel(axes, hyper);
    const features = points.map((point) => kernel.featuresOf(point));
    for (let a = 0; a < n; a++) {
      for (let b = 0; b < a; b++) factor[a * n + b] = kernel.covariance(features[a], features[b]);
      factor[a * n + a] = kernel.variance + kernel.noise;
    }
    if (cholesky(factor, n) < n) return Infinity;

    const { targets, logJacobian } = squashed(heights, hyper[SQUASH]);
    const weights = targets.map((target) => target - kernel.mean);
    solveLower(factor, weights);
    let misfit = dot(weights, weights) / 2 - logJacobian;
    solveLowerTransposed(factor, weights);
    invertFactor(columns, factor, n);
    gram(inverse, columns, n, n);

    const nearby = squashed(heights, hyper[SQUASH] + SQUASH_STEP);
    gradient[SQUASH] = (logJacobian - nearby.logJacobian) / SQUASH_STEP;
    for (let a = 0; a < n; a++) {
      misfit += Math.log(factor[a * n + a]);
      for (let b = 0; b < a; b++)
        kernel.addDerivatives(
          gradient,
          inverse[a * n + b] - weights[a] * weights[b],
          features[a],
          features[b],
        );
      const own = (inverse[a * n + a] - weights[a] ** 2) / 2;
      kernel.addDerivatives(gradient, own, features[a], features[a]);
      gradient[NOISE] += own * kernel.noise;
      gradient[MEAN] -= weights[a];
      gradient[SQUASH] += (weights[a] * (nearby.targets[a] - targets[a])) / SQUASH_STEP;
    }
    return misfit;
  };
}

/** The most probable hyperparameters. Each search starts from the priors, so that it depends on the trials alone. */
export function fitHyperparameters(
  axes: Axis[],
  points: Float64Array[],
  heights: Float64Array,
): Float64Array {
  const priors = priorsFor(axes);
  const [centres, widths, lower, upper] = [0, 1, 2, 3].map((k) =>
    Float64Array.from(priors, (prior) => prior[k]),
  );
  const misfit = misfitOf(axes, points, heights);
  function penalised(hyper: Float64Array, gradient: Float64Array): number {
    let value = misfit(hyper, gradient);
    for (let k = 0; k < hyper.length; k++) {
      const deviation = (hyper[k] - centres[k]) / widths[k];
      value += deviation ** 2 / 2;
      gradient[k] += deviation / widths[k];
    }
    return value;
  }
  const control = { maxfeval: MOST_EVALUATIONS, parscale: widths, tolerance: 1e-4 };
  return lbfgsb(centres, penalised, { gr: true, lower, upper, control }).par;
}
