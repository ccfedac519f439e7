import { POSE_GRAPH_IN_NUMPY, poseGraph } from '../graphs.mjs';
import { leastOf, liveBytes, load, processorSeconds, runSciPy } from '../tools.mjs';

export const title = 'Large least squares from residuals alone, in processor time';

// SciPy is stopped after the iteration that passes this time, so a ratio marked "unfinished" is an upper bound.
const PATIENCE = 12;
// With its defaults, SciPy's inner solver is too rough to finish a pose graph. The tuned settings were the fastest of
// those tried that reach the smaller graph's minimum to eight digits.
const TOLD = 'jac_sparsity=pattern';
const TUNED = `${TOLD}, x_scale='jac', tr_options=dict(atol=1e-8, btol=1e-8, maxiter=10**5)`;

const sciPyScript = (setup, options) => `
import json, sys, time, numpy as np
from scipy.optimize import least_squares
data = json.load(sys.stdin)
${setup}
def watch(x):
    if time.process_time() - began > ${PATIENCE}: raise StopIteration
began = time.process_time()
result = least_squares(residuals, start, callback=watch, ${options})
print(json.dumps({'value': 2 * result.cost, 'seconds': time.process_time() - began, 'stopped': result.status == -2}))
`;

/** 2n residuals that share a mean over every parameter. They are cheap, so the solvers' own time shows. */
function denseProblem(n) {
  const y = Array.from({ length: 2 * n }, (_, i) => Math.sin(i / 7) + 0.1 * Math.sin(i * i));
  function residuals(x) {
    let total = 0;
    for (let j = 0; j < n; j++) total += Math.tanh(x[j]) / n;
    const out = new Float64Array(2 * n);
    for (let i = 0; i < 2 * n; i++)
      out[i] = x[i >> 1] * (1 + 0.1 * x[i >> 1] ** 2) + total * (1 + (i & 1)) - y[i];
    return out;
  }
  return { start: new Float64Array(n).fill(0.5), residuals, data: y };
}

const DENSE_IN_NUMPY = `
y = np.array(data)
start, factors = np.full(len(y) // 2, 0.5), np.tile([1, 2], len(y) // 2)
residuals = lambda x: np.repeat(x * (1 + 0.1 * x * x), 2) + np.tanh(x).mean() * factors - y
`;

function timed(solve, runs) {
  let result;
  const seconds = leastOf(runs, () => processorSeconds(() => (result = solve())));
  if (!result.converged) throw new Error(result.message);
  return { seconds, result };
}

function* against(name, { seconds, result }, peers, atMost) {
  yield { what: `${name}: ${result.counts.fn} calls`, value: seconds, unit: 's' };
  for (const [peerName, peer] of Object.entries(peers)) {
    if (!peer) continue;
    if (result.value > peer.value * (1 + 1e-8))
      throw new Error(`${peerName} reached a lower value on ${name}`);
    const what = `  over ${peer.seconds.toFixed(2)} s of ${peerName}${peer.stopped ? ', unfinished' : ''}`;
    yield { what, value: seconds / peer.seconds, unit: 'times', atMost };
  }
}

export async function* measure() {
  const { leastSquares } = await load('@optx/lsq');
  const { randomStream } = await load('@optx/core/toolkit');
  for (const n of [200, 500, 1000]) {
    const { start, residuals, data } = denseProblem(n);
    const ours = timed(() => leastSquares(start, residuals), n < 500 ? 3 : 1);
    yield* against(
      `dense, ${n} unknowns`,
      ours,
      { SciPy: runSciPy(sciPyScript(DENSE_IN_NUMPY, ''), data) },
      2,
    );
  }

  const solve = ({ start, residuals }, options) =>
    leastSquares(start, residuals, { fixed: [0, 1, 2], ...options });
  const graphs = [700, 1000, 10_000].map((poses) => poseGraph(poses, randomStream(6)));
  const runs = graphs.map((graph) => timed(() => solve(graph), graph.start.length < 1e4 ? 8 : 2));
  for (const k of [0, 2]) {
    const name = `pose graph, ${graphs[k].start.length} unknowns`;
    const peerWith = (options) => runSciPy(sciPyScript(POSE_GRAPH_IN_NUMPY, options), graphs[k].data);
    yield* against(name, runs[k], { SciPy: peerWith(TOLD), 'tuned SciPy': peerWith(TUNED) }, 0.5);
  }
  const [small, large] = graphs.slice(1).map((graph) => {
    const before = liveBytes();
    let peak = 0;
    solve(graph, { onIteration: () => (peak = Math.max(peak, liveBytes())) });
    return peak - before;
  });
  yield {
    what: '10,000 poses over 1,000: time',
    value: runs[2].seconds / runs[1].seconds,
    unit: 'times',
    atMost: 20,
  };
  yield {
    what: `10,000 poses over 1,000: memory, of ${(large / 1e6).toFixed(0)} MB`,
    value: large / small,
    unit: 'times',
    atMost: 20,
  };
}
