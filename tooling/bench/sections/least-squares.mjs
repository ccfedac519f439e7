import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { leastOf, load, microseconds, runSciPy } from '../tools.mjs';

export const title = 'A fit of 20 parameters to 2,000 points, with no Jacobian: six peaks on a line';

const POINTS = 2000;
const PEAKS = 6;
// The same sum of squares to this share counts as the same accuracy.
const ACCURACY = 1e-8;

// A cheap model shows the solvers' own time. With the exponential, NumPy's vector form decides the race.
const SHAPES = {
  Lorentzian: {
    python: '1 / (1 + z * z)',
    model(x, p) {
      let sum = p[0] + p[1] * x;
      for (let k = 2; k < p.length; k += 3) sum += p[k] / (1 + ((x - p[k + 1]) / p[k + 2]) ** 2);
      return sum;
    },
  },
  Gaussian: {
    python: 'np.exp(-z * z)',
    model(x, p) {
      let sum = p[0] + p[1] * x;
      for (let k = 2; k < p.length; k += 3) sum += p[k] * Math.exp(-(((x - p[k + 1]) / p[k + 2]) ** 2));
      return sum;
    },
  },
};

const peaks = (peak) => Array.from({ length: PEAKS }, (_, k) => peak(k)).flat();
const truth = [1, 0.1, ...peaks((k) => [3 + (k % 3), 1.2 + 1.5 * k, 0.4 + 0.04 * k])];
const start = [0.5, 0.2, ...peaks((k) => [3, 1.35 + 1.5 * k, 0.6])];
const x = Array.from({ length: POINTS }, (_, i) => (10 * i) / POINTS);

const sciPyScript = (shape, y) => `
import json, timeit, numpy as np
from scipy.optimize import least_squares
x, y, start = map(np.array, ${JSON.stringify([x, y, start])})
def residuals(p):
    total = p[0] + p[1] * x - y
    for k in range(2, len(p), 3):
        z = (x - p[k + 1]) / p[k + 2]
        total += p[k] * ${shape}
    return total
solve = lambda: least_squares(residuals, start)
print(json.dumps({'value': 2 * solve().cost, 'ms': 1000 * min(timeit.repeat(solve, number=1, repeat=20))}))
`;

/** The value that `solve` reaches, and its least time. */
function timed(runs, solve) {
  let value;
  const ms = leastOf(runs, () => {
    const began = performance.now();
    value = solve();
    return performance.now() - began;
  });
  return { value, ms };
}

export async function* measure() {
  const { leastSquares } = await load('@optx/lsq');
  const { curveFit } = await load('@optx/fit');
  const { autodiff } = await load('@optx/autodiff');
  for (const [name, { model, python }] of Object.entries(SHAPES)) {
    const y = x.map((at, i) => model(at, truth) + 0.1 * Math.sin(i * i));
    function residuals(p) {
      const out = new Float64Array(POINTS);
      for (let i = 0; i < POINTS; i++) out[i] = model(x[i], p) - y[i];
      return out;
    }
    const { converged, message, counts } = leastSquares(start, residuals);
    if (!converged) throw new Error(message);
    const ours = timed(20, () => leastSquares(start, residuals).value);
    const inside = (counts.fn * microseconds(() => residuals(truth), 10)) / 1000;
    yield { what: `${name}: the ${counts.fn} calls of the residuals alone`, value: inside, unit: 'ms' };
    const ml = (options) =>
      timed(
        3,
        () =>
          levenbergMarquardt({ x, y }, (p) => (at) => model(at, p), {
            initialValues: start,
            gradientDifference: 1e-6,
            ...options,
          }).parameterError,
      );
    const sciPy = runSciPy(sciPyScript(python, y));
    const exactModel = autodiff(model, { strict: true });
    const exact = timed(40, () => curveFit(start, exactModel, { x, y }).value);
    if (exact.value > ours.value * (1 + ACCURACY)) throw new Error('Differences reached a lower value');
    yield { what: `${name}: curveFit with autodiff`, value: exact.ms, unit: 'ms' };
    if (sciPy)
      yield { what: `${name}: that over SciPy's`, value: exact.ms / sciPy.ms, unit: 'times', atMost: 1 };
    // That peer cannot tell a minimum above 0, and runs its 100 iterations unless it is given the answer.
    // Its default difference step, 0.1, would not reach the same accuracy.
    for (const [peerName, peer, atMost] of [
      ['ml-levenberg-marquardt', ml({}), 1 / 5],
      ['the same, told the minimum', ml({ errorTolerance: ours.value * (1 + ACCURACY) })],
      ["SciPy's least_squares", sciPy, 1],
    ]) {
      if (!peer) continue;
      if (ours.value > peer.value * (1 + ACCURACY)) throw new Error(`${peerName} reached a lower value`);
      const what = `${name}: ${ours.ms.toFixed(1)} ms over ${peer.ms.toFixed(1)} ms, ${peerName}`;
      yield { what, value: ours.ms / peer.ms, unit: 'times', atMost };
    }
  }
}
