import { STIFF } from '../../problems/stiff.mjs';
import { leastOf, load, processorSeconds, runSciPy } from '../tools.mjs';

export const title = 'Large stiff problems with their gradients, at the defaults, in processor time';

// The same problems in NumPy. Each peer has its defaults, and no Hessian, as optx has none.
const PEERS = `
import json, sys, time, numpy as np
from scipy.optimize import Bounds, minimize
job = json.load(sys.stdin)
n, start = job['size'], np.array(job['start'])
lower, upper = np.array(job['lower'] or [-np.inf] * len(start)), np.full(len(start), np.inf)
y = np.sin(6 * np.arange(n) / n) + 0.3 * np.sin(np.arange(n) ** 2)
def smoother(x):
    root, bend = np.sqrt(1 + (x - y) ** 2), np.diff(x, 2)
    return root.sum() + 1e7 * bend @ bend, (x - y) / root + 2e7 * np.convolve(bend, [1, -2, 1])
def string(x):
    rise = np.diff(np.r_[0, x, 0])
    length = np.sqrt(1 / n**2 + rise**2)
    return length.sum(), -np.diff(rise / length)
def chain(p):
    span = np.diff(np.r_[0, 0, p, 1, 0].reshape(-1, 2), axis=0)
    length = np.sqrt((span**2).sum(axis=1))
    slopes = -np.diff(200 * n * (1 - 1.2 / n / length)[:, None] * span, axis=0) + [0, 1 / n]
    return 100 * n * ((length - 1.2 / n) ** 2).sum() + p[1::2].sum() / n, slopes.ravel()
both = globals()[job['name']]
def ipopt():
    import cyipopt
    class Problem:
        def objective(self, x): return both(x)[0]
        def gradient(self, x): return both(x)[1]
    problem = cyipopt.Problem(len(start), 0, Problem(), lower, upper)
    problem.add_option('print_level', 0)
    problem.add_option('sb', 'yes')
    return problem.solve(start)[1]['obj_val']
lbfgsb = lambda: minimize(both, start, jac=True, method='L-BFGS-B', bounds=Bounds(lower, upper)).fun
runs = {}
for name, solve in [("SciPy's L-BFGS-B", lbfgsb), ('Ipopt', ipopt)]:
    began = time.process_time()
    try: runs[name] = {'value': solve(), 'seconds': time.process_time() - began}
    except ImportError: pass
print(json.dumps(runs))
`;

export async function* measure() {
  const { optimr } = await load('@optx/optimr');
  function timed({ start, fn, gr, options }) {
    let result;
    const seconds = leastOf(3, () =>
      processorSeconds(() => (result = optimr(start, fn, { ...options, gr }))),
    );
    if (!result.converged) throw new Error(result.message);
    return { seconds, result };
  }
  for (const { name, make, size, least } of STIFF) {
    const problem = make(size);
    const { seconds, result } = timed(problem);
    if (Math.abs(result.value / least - 1) > 1e-10) throw new Error(`${name} ended at ${result.value}`);
    yield { what: `${name}(${size}): ${result.counts.gr} gradients`, value: seconds, unit: 's' };
    const peers = runSciPy(PEERS, { name, size, start: problem.start, lower: problem.options.lower ?? null });
    for (const [peerName, peer] of Object.entries(peers ?? {})) {
      const miss = Math.abs(peer.value / least - 1).toExponential(0);
      const what = `  over ${peer.seconds.toFixed(2)} s of ${peerName}, which ends off by ${miss}`;
      yield { what, value: seconds / peer.seconds, unit: 'times' };
    }
    const larger = timed(make(10 * size));
    const what = `  ten times the size: ${larger.result.counts.gr} gradients`;
    yield { what, value: larger.seconds / seconds, unit: 'times', atMost: 20 };
  }
}
