// Seeded simulations of fits: how often a model finds its own start, and how often 95% intervals hold the truth.
//   node tooling/reliability/fits.mjs [starts | coverage] [runs]
import { load } from '../bench/tools.mjs';
import { simulator } from '../problems/curves.mjs';

const [part, runs] = process.argv.slice(2);
const { randomStream } = await load('@optx/core/toolkit');

let random;
const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const x = Array.from({ length: 50 }, (_, i) => i / 10);
const line = (t, [a, b]) => a + b * t;
const decay = (t, [a, k]) => a * Math.exp(-k * t);
const withOutliers = () => x.map((t) => 1 + 2 * t + (random() < 0.1 ? 30 : 3) * normal());
const robust =
  (loss) =>
  ({ curveFit }) =>
    curveFit([1, 2], line, { x, y: withOutliers(), loss, lossScale: 'auto' });

/** Each takes an entry's calls, and gives a fit whose second parameter is truly 2. */
const INTERVALS = {
  huber: robust('huber'),
  'soft-l1': robust('soft-l1'),
  cauchy: robust('cauchy'),
  'errors in x': ({ curveFit }) => {
    const [seen, y] = [
      x.map((t) => t / 4 + 0.02 * normal()),
      x.map((t) => decay(t / 4, [5, 2]) + 0.05 * normal()),
    ];
    return curveFit([5, 2], decay, { x: seen, y, sigma: 0.05, xSigma: 0.02 });
  },
  // The likelihood takes the scatter as 1, although it grows with x.
  sandwich: ({ mle }) => {
    const y = x.map((t) => 1 + 2 * t + (1 + t) * normal());
    return mle([1, 2], (p) => x.map((t, i) => -((y[i] - line(t, p)) ** 2) / 2), { covariance: 'sandwich' });
  },
};

function report(name, count, trial, least, most) {
  const share = Array.from({ length: count }, (_, k) => trial(k + 1)).filter(Boolean).length / count;
  console.log(`${name.padEnd(18)} ${(100 * share).toFixed(1)}% of ${count}`);
  if (share < least || share > most) process.exitCode = 1;
}

for (const entry of ['', '/bare']) {
  console.log(`@optx/fit${entry} and @optx/models${entry}`);
  const fits = await load(`@optx/fit${entry}`);
  const { names, simulate, isAsGood } = simulator(await load(`@optx/models${entry}`), randomStream);
  // Both entries see the same data.
  random = randomStream(1);
  if (part !== 'coverage')
    for (const name of names)
      report(name, Number(runs ?? 100), (seed) => isAsGood(simulate(name, seed)), 0.95, 1);
  if (part !== 'starts') {
    const covers = ([lower, upper]) => lower < 2 && upper > 2;
    for (const [name, draw] of Object.entries(INTERVALS))
      report(name, Number(runs ?? 1000), () => covers(fits.confint(draw(fits))[1]), 0.92, 0.98);
  }
}
