// Takes a point down to a local minimum with damped Newton steps, and checks that it is one.
import { prepare } from '../judge.mjs';

/** Solves (A + shift*I) y = b by Cholesky's method; null unless that matrix is positive definite. */
function solvePositive(A, shift, b) {
  const L = A.map((row) => [...row]);
  const y = [...b];
  for (let i = 0; i < y.length; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = L[i][j] + (i === j ? shift : 0);
      for (let k = 0; k < j; k++) rest -= L[i][k] * L[j][k];
      if (i === j && !(rest > 0)) return null;
      L[i][j] = i === j ? Math.sqrt(rest) : rest / L[j][j];
    }
    for (let k = 0; k < i; k++) y[i] -= L[i][k] * y[k];
    y[i] /= L[i][i];
  }
  for (let i = y.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < y.length; k++) y[i] -= L[k][i] * y[k];
    y[i] /= L[i][i];
  }
  return y;
}

const clamp = (x, { lower, upper }) => x.map((value, i) => Math.min(Math.max(value, lower[i]), upper[i]));

/** Newton's method at x, over the parameters that no bound holds, with the Hessian scaled to a unit diagonal. */
function newtonAt(x, model) {
  const { lower, upper } = model;
  const g = model.gr(x);
  const H = model.hess(x);
  const held = (i) =>
    lower[i] === upper[i] || (x[i] === lower[i] && g[i] > 0) || (x[i] === upper[i] && g[i] < 0);
  const free = [...x.keys()].filter((i) => !held(i));
  const scale = x.map((_, i) => Math.sqrt(Math.abs(H[i][i])) || 1);
  const A = free.map((i) => free.map((j) => H[i][j] / scale[i] / scale[j]));
  return {
    curvatures: free.map((i) => H[i][i] * Math.max(Math.abs(x[i]), 1) ** 2),
    step(shift) {
      const y = solvePositive(
        A,
        shift,
        free.map((i) => -g[i] / scale[i]),
      );
      return y && x.map((_, i) => (free.includes(i) ? y[free.indexOf(i)] / scale[i] : 0));
    },
  };
}

export function polish(problem, start, iterations = 300) {
  const model = prepare(problem);
  let x = clamp(start, model);
  let f = model.fn(x);
  let damping = 1e-6;
  for (let k = 0; k < iterations; k++) {
    const newton = newtonAt(x, model);
    for (damping = Math.max(damping / 10, 1e-16); ; damping *= 4) {
      if (damping > 1e12) return x;
      const step = newton.step(damping);
      const trial =
        step &&
        clamp(
          x.map((value, i) => value + step[i]),
          model,
        );
      if (trial && model.fn(trial) < f) {
        x = trial;
        f = model.fn(x);
        break;
      }
    }
  }
  return x;
}

/** True for a strict local minimum. Saddles fail on the Hessian; plateaus on their curvature or their Newton step. */
export function isStrictMinimum(problem, x) {
  const model = prepare(problem);
  const f = model.fn(x);
  const newton = newtonAt(x, model);
  return (
    Number.isFinite(f) &&
    newton.step(-1e-13) !== null &&
    newton.curvatures.every((curvature) => curvature > 1e-10 * Math.abs(f)) &&
    newton.step(0).every((step, i) => Math.abs(step) <= 1e-5 * Math.abs(x[i]) + 1e-9)
  );
}
