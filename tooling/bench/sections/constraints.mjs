import { collocation } from '../../problems/collocation.mjs';
import { leastOf, load, processorSeconds, runSciPy } from '../tools.mjs';

export const title = "Steering Van der Pol's oscillator by collocation, in processor time";

// The same problem in NumPy, with the same order of parameters and constraints.
const PROBLEM = `
import json, sys, time, numpy as np
N = json.load(sys.stdin)
h = 10 / (N - 1)
weights = np.tile(np.r_[h / 2, np.full(N - 2, h), h / 2], 3)
lower, upper = np.repeat([-0.25, -np.inf, -1], N), np.repeat([np.inf, np.inf, 1], N)
fn = lambda p: weights @ p**2
def eq(p):
    x, y, u = p.reshape(3, N)
    push = (1 - y**2) * x - y + u
    return np.r_[x[0], y[0] - 1, np.diff(x) - h / 2 * (push[1:] + push[:-1]), np.diff(y) - h / 2 * (x[1:] + x[:-1])]
def report(solve):
    times = []
    for run in range(5):
        began = time.process_time()
        value = solve()
        times.append(time.process_time() - began)
    print(json.dumps({'value': value, 'seconds': min(times)}))
`;

const SLSQP = `${PROBLEM}
from scipy.optimize import Bounds, minimize
report(lambda: minimize(fn, np.zeros(3 * N), method='SLSQP', bounds=Bounds(lower, upper), constraints={'type': 'eq', 'fun': eq}).fun)
`;

const IPOPT = `${PROBLEM}
try: import cyipopt
except ImportError: print('null'); sys.exit()
i, ones = np.arange(N - 1), np.ones(N - 1)
rows = np.concatenate([[0, 1]] + 2 * (3 * [2 + i] + 2 * [N + 1 + i]))
columns = np.concatenate([[0, N]] + [k + i + e for e in (0, 1) for k in (0, N, 2 * N, N, 0)])
class Problem:
    objective, constraints = staticmethod(fn), staticmethod(eq)
    def gradient(self, p): return 2 * weights * p
    def jacobianstructure(self): return rows, columns
    def jacobian(self, p):
        x, y, u = p.reshape(3, N)
        end = lambda k, sign: [sign - h / 2 * (1 - y[k]**2), h / 2 * (2 * x[k] * y[k] + 1), -h / 2 * ones, sign * ones, -h / 2 * ones]
        return np.concatenate([[1, 1]] + end(i, -1) + end(i + 1, 1))
def solve():
    problem = cyipopt.Problem(3 * N, 2 * N, Problem(), lower, upper, np.zeros(2 * N), np.zeros(2 * N))
    problem.add_option('print_level', 0)
    problem.add_option('sb', 'yes')
    return problem.solve(np.zeros(3 * N))[1]['obj_val']
report(solve)
`;

function* race(name, solve, peerName, peer) {
  let result;
  const seconds = leastOf(8, () => processorSeconds(() => (result = solve())));
  if (!result.converged) throw new Error(result.message);
  yield { what: `${name}: ${result.iterations} iterations`, value: seconds, unit: 's' };
  if (!peer) return seconds;
  // The peers stop sooner, and Ipopt relaxes the bounds.
  if (Math.abs(result.value / peer.value - 1) > 1e-5)
    throw new Error(`${peerName} reached another value on ${name}`);
  yield {
    what: `  over ${peer.seconds.toFixed(3)} s of ${peerName}`,
    value: seconds / peer.seconds,
    unit: 'times',
    atMost: 2,
  };
  return seconds;
}

export async function* measure() {
  const { slsqp } = await load('@optx/sqp');
  for (const nodes of [26, 51]) {
    const { start, fn, options } = collocation(nodes);
    const name = `slsqp from values, ${3 * nodes} unknowns`;
    yield* race(name, () => slsqp(start, fn, options), "SciPy's SLSQP", runSciPy(SLSQP, nodes));
  }
  const { interior } = await load('@optx/interior');
  const times = [];
  for (const nodes of [500, 5000]) {
    const { start, fn, options, derivatives } = collocation(nodes);
    const name = `interior with first derivatives, ${3 * nodes} unknowns`;
    const solve = () => interior(start, fn, { ...options, ...derivatives });
    times.push(yield* race(name, solve, 'Ipopt', runSciPy(IPOPT, nodes)));
  }
  yield { what: '15,000 unknowns over 1,500', value: times[1] / times[0], unit: 'times', atMost: 20 };
}
