import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { leastOf, load, runSciPy } from '../tools.mjs';

export const title = 'A fit of 20 parameters to 2,000 points, with no Jacobian: six Gaussian peaks on a line';

const POINTS = 2000;
const PEAKS = 6;
// The same sum of squares to this share counts as the same accuracy.
const ACCURACY = 1e-8;

function model(x, p) {
  let sum = p[0] + p[1] * x;
  for (let k = 2; k < p.length; k += 3) {
    const z = (x - p[k + 1]) / p[k + 2];
    sum += p[k] * Math.exp(-z * z);
  }
  return sum;
}

const peaks = (peak) => Array.from({ length: PEAKS }, (_, k) => peak(k)).flat();
const truth = [1, 0.1, ...peaks((k) => [3 + (k % 3), 1.2 + 1.5 * k, 0.4 + 0.04 * k])];
const start = [0.5, 0.2, ...peaks((k) => [3, 1.35 + 1.5 * k, 0.6])];
const x = Array.from({ length: POINTS }, (_, i) => (10 * i) / POINTS);
const y = x.map((at, i) => model(at, truth) + 0.1 * Math.sin(i * i));
const residuals = (p) => x.map((at, i) => model(at, p) - y[i]);

const SCIPY = `
import json, timeit, numpy as np
from scipy.optimize import least_squares
x, y, start = map(np.array, ${JSON.stringify([x, y, start])})
def residuals(p):
    total = p[0] + p[1] * x - y
    for k in range(2, len(p), 3):
        z = (x - p[k + 1]) / p[k + 2]
        total += p[k] * np.exp(-z * z)
    return total
solve = lambda: least_squares(residuals, start)
print(json.dumps({'value': 2 * solve().cost, 'ms': 1000 * min(timeit.repeat(solve, number=1, repeat=15))}))
`;

const milliseconds = (runs, work) =>
  leastOf(runs, () => {
    const began = performance.now();
    work();
    return performance.now() - began;
  });

/** The peer has no test for a minimum above 0, so it is told the value to stop at. */
function timePeer(value) {
  const options = {
    initialValues: start,
    errorTolerance: value * (1 + ACCURACY),
    maxIterations: 1000,
    gradientDifference: 1e-6,
  };
  const solve = () => levenbergMarquardt({ x, y }, (p) => (at) => model(at, p), options);
  return { value: solve().parameterError, ms: milliseconds(5, solve) };
}

export async function* measure() {
  const { leastSquares } = await load('@optx/lsq');
  const { value, converged, message } = leastSquares(start, residuals);
  if (!converged) throw new Error(message);
  const ours = milliseconds(15, () => leastSquares(start, residuals));
  for (const [name, peer, atMost] of [
    ['ml-levenberg-marquardt', timePeer(value), 1 / 5],
    ["SciPy's least_squares", runSciPy(SCIPY), 1],
  ]) {
    if (!peer) continue;
    if (value > peer.value * (1 + ACCURACY)) throw new Error(`${name} reached a lower value`);
    yield {
      what: `${ours.toFixed(1)} ms over ${peer.ms.toFixed(1)} ms for ${name}`,
      value: ours / peer.ms,
      unit: 'times',
      atMost,
    };
  }
}
