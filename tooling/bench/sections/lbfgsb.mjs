import { leastOf, load, runSciPy, timedSolve } from '../tools.mjs';

const N = 100_000;
const CASES = [
  { name: 'free', box: {}, bounds: 'None', share: 0.2 },
  { name: 'in [-2, 2]', box: { lower: -2, upper: 2 }, bounds: 'Bounds(-2, 2)', share: 0.333 },
];

export const title = `L-BFGS-B with 5 pairs, an iteration outside the objective, extended Rosenbrock, n = ${N}`;

const sciPyScript = (bounds) => `
from time import perf_counter
import numpy as np
from scipy.optimize import Bounds, minimize

def overhead():
    inside = 0
    def rosenbrock(x):
        nonlocal inside
        began = perf_counter()
        valley, along = x[1::2] - x[::2] ** 2, 1 - x[::2]
        gradient = np.empty_like(x)
        gradient[::2], gradient[1::2] = -400 * x[::2] * valley - 2 * along, 200 * valley
        value = 100 * valley @ valley + along @ along
        inside += perf_counter() - began
        return value, gradient
    start = np.tile([-1.2, 1], ${N / 2})
    began = perf_counter()
    result = minimize(rosenbrock, start, jac=True, method='L-BFGS-B', bounds=${bounds}, options={'maxcor': 5})
    return 1e6 * (perf_counter() - began - inside) / result.nit

print(min(overhead() for _ in range(5)))
`;

export async function* measure() {
  const { lbfgsb } = await load('@optx/lbfgs');
  // As in a program that has run small solves first: the code is warm for those, and the memory is cold.
  for (let k = 0; k < 200; k++) timedSolve(lbfgsb, 2, {});
  const early = leastOf(3, () => timedSolve(lbfgsb, N, {}).overhead);
  const peer = runSciPy(sciPyScript('None'));
  if (peer)
    yield {
      what: `free, the best of the first three, ${early.toFixed(0)} µs over SciPy's`,
      value: early / peer,
      atMost: 0.2,
    };
  for (const { name, box, bounds, share } of CASES) {
    const ours = leastOf(15, () => timedSolve(lbfgsb, N, box).overhead);
    yield { what: name, value: ours, unit: 'µs' };
    const theirs = runSciPy(sciPyScript(bounds));
    if (theirs)
      yield { what: `${name}, over SciPy's ${theirs.toFixed(0)} µs`, value: ours / theirs, atMost: share };
  }
}
