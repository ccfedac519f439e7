import { leastOf, load, rosenbrock, runSciPy, timedSolve } from '../tools.mjs';

export const title = 'Dense methods, an iteration outside the callbacks';

const SCIPY = `
import json
from time import perf_counter
import numpy as np
from scipy.optimize import minimize, rosen, rosen_der, rosen_hess

def overhead(start, method, maxiter, **functions):
    inside = 0
    def timed(function):
        def call(x):
            nonlocal inside
            began = perf_counter()
            answer = function(x)
            inside += perf_counter() - began
            return answer
        return call
    began = perf_counter()
    result = minimize(x0=start, method=method, options={'maxiter': maxiter}, **{k: timed(f) for k, f in functions.items()})
    return 1e6 * (perf_counter() - began - inside) / result.nit

def extended_gradient(x):
    g = np.empty_like(x)
    g[::2], g[1::2] = -400 * x[::2] * (x[1::2] - x[::2] ** 2) - 2 * (1 - x[::2]), 200 * (x[1::2] - x[::2] ** 2)
    return g
extended = lambda x: np.sum(100 * (x[1::2] - x[::2] ** 2) ** 2 + (1 - x[::2]) ** 2)
times = [min(overhead(np.tile([-1.2, 1], 250), 'BFGS', 40, fun=extended, jac=extended_gradient) for _ in range(3))]
for c in [0, 0.01]:
    functions = dict(fun=lambda x: rosen(x) + c * np.sum(x - 1) ** 2, jac=lambda x: rosen_der(x) + 2 * c * np.sum(x - 1), hess=lambda x: rosen_hess(x) + 2 * c)
    times.append(min(overhead(np.tile([-1.2, 1], 200), 'trust-exact', 40, **functions) for _ in range(3)))
print(json.dumps(times))
`;

/** Chained Rosenbrock, plus `coupling` times the square of the sum of x - 1, which fills the Hessian. */
function chained(coupling) {
  const excess = (x) => x.reduce((sum, v) => sum + v - 1, 0);
  const link = (x, i, gradient) => rosenbrock([x[i], x[i + 1]], gradient);
  return {
    fn: (x) => x.slice(1).reduce((sum, _, i) => sum + link(x, i, []), coupling * excess(x) ** 2),
    gr(x) {
      const gradient = x.map(() => 2 * coupling * excess(x));
      for (let i = 0, pair = []; i + 1 < x.length; i++) {
        link(x, i, pair);
        gradient[i] += pair[0];
        gradient[i + 1] += pair[1];
      }
      return gradient;
    },
    hess(x) {
      const rows = x.map(() => new Float64Array(x.length).fill(2 * coupling));
      for (let i = 0; i + 1 < x.length; i++) {
        rows[i][i] += 1200 * x[i] ** 2 - 400 * x[i + 1] + 2;
        rows[i + 1][i + 1] += 200;
        rows[i][i + 1] -= 400 * x[i];
        rows[i + 1][i] -= 400 * x[i];
      }
      return rows;
    },
  };
}

/** µs an iteration outside the callbacks, over the first 40 iterations, as for SciPy. */
function newtonStep(solver, problem) {
  let inside = 0;
  const [fn, gr, hess] = Object.values(problem).map((callback) => (x) => {
    const began = performance.now();
    const answer = callback(x);
    inside += performance.now() - began;
    return answer;
  });
  const start = Array.from({ length: 400 }, (_, i) => (i % 2 ? 1 : -1.2));
  const { seconds, iterations } = solver(start, fn, { gr, hess, control: { maxit: 40 } });
  return (1e6 * seconds - 1000 * inside) / iterations;
}

export async function* measure() {
  const [{ nvm }, { nlminb }, { snewtm }] = await Promise.all(
    ['vm', 'port', 'newton'].map((name) => load(`@optx/${name}`)),
  );
  const [bfgs, banded, full] = runSciPy(SCIPY) ?? [];
  const cases = [
    ['nvm, n = 500', () => timedSolve(nvm, 500).overhead, 'BFGS', bfgs, 0.0333],
    ['nlminb, n = 400, banded', () => newtonStep(nlminb, chained(0)), 'trust-exact', banded, 1],
    ['nlminb, n = 400, full', () => newtonStep(nlminb, chained(0.01)), 'trust-exact', full, 1],
    ['snewtm, n = 400, full', () => newtonStep(snewtm, chained(0.01)), 'trust-exact', full, 1],
  ];
  for (const [name, run, peer, theirs, atMost] of cases) {
    const ours = leastOf(10, run);
    if (!theirs) yield { what: name, value: ours, unit: 'µs' };
    else
      yield {
        what: `${name}: ${ours.toFixed(0)} over ${peer}'s ${theirs.toFixed(0)} µs`,
        value: ours / theirs,
        atMost,
      };
  }
}
