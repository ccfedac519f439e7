// The trust-region step of UOBYQA, which is the true minimum on the ball: Moré and Sorensen (1983),
// SIAM J. Sci. Stat. Comput. 4, 553. Departure: it works on eigenvectors, where the hard case is plain.

import { axpy, dot } from '@optx/core/linalg';
import { diagonalize } from '@optx/core/toolkit';
import { hessianOf, length, type Quadratic, type TrustStep } from './quadratic.js';

// The model is too rough for a step's length to matter more closely than this.
const LENGTH_ACCURACY = 1e-6;
// Newton's method on the secular equation rises to its root, and takes about five iterations.
const MOST_ITERATIONS = 50;

/** Minimises the model within `radius`. */
export function exactStep(model: Quadratic, radius: number): TrustStep {
  const n = model.gradient.length;
  const hessian = hessianOf(model);
  const vectors = diagonalize(hessian, n);
  const values = model.gradient.map((_, k) => hessian[k * n + k]);
  const slopes = values.map((_, k) => dot(vectors[k], model.gradient));
  const least = Math.min(...values);
  // Curvatures of H + λI for the least λ that leaves none negative; `shift` is the rest of λ.
  const curvatures = values.map((value) => value - Math.min(least, 0));
  const stepFor = (shift: number) => slopes.map((g, k) => (g === 0 ? 0 : -g / (curvatures[k] + shift)));

  // Below this shift one component alone would be longer than the radius.
  let shift = Math.max(0, ...slopes.map((g, k) => Math.abs(g) / radius - curvatures[k]));
  let parts = stepFor(shift);
  for (let i = 0; i < MOST_ITERATIONS && length(parts) > radius * (1 + LENGTH_ACCURACY); i++) {
    const decay = parts.reduce((sum, p, k) => (p === 0 ? sum : sum + p ** 2 / (curvatures[k] + shift)), 0);
    shift += (length(parts) / radius - 1) * (dot(parts, parts) / decay);
    parts = stepFor(shift);
  }
  // The hard case: the gradient has no part along the most negative curvature.
  if (shift === 0 && least < 0) {
    parts[values.indexOf(least)] = Math.sqrt(Math.max(radius ** 2 - dot(parts, parts), 0));
  }

  const step = new Float64Array(n);
  for (let k = 0; k < n; k++) axpy(step, parts[k], vectors[k]);
  return { step, curvature: shift === 0 ? Math.max(least, 0) : 0 };
}
