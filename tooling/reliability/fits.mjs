// Seeded simulations of fits: how often a model finds its own start, and how often 95% intervals hold the truth.
//   node tooling/reliability/fits.mjs [starts | coverage | inference] [runs]
import { load } from '../bench/tools.mjs';
import { simulator } from '../problems/curves.mjs';

const [part, runs] = process.argv.slice(2);
const { randomStream } = await load('@optx/core/toolkit');
const { weibull } = await load('@optx/distributions');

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

const fewTimes = Array.from({ length: 10 }, (_, i) => i / 6);
const smallDecay = ({ curveFit }) =>
  curveFit([4, 1], decay, { x: fewTimes, y: fewTimes.map((t) => decay(t, [5, 2]) + 0.3 * normal()) });
const heightAt = (t) => decay(t, [5, 2]);
const endsOf = ({ lower, upper }) => [lower, upper];
// Far fewer resamples than the default, to keep the run short.
const samples = 99;

/** Lifetimes of shape 2 and scale 1, of which a fifth outlast the study. */
function lifetimes({ mle }) {
  const end = weibull.quantile(0.8, 2);
  const times = Array.from({ length: 30 }, () => weibull.quantile(random(), 2));
  const terms = (p) =>
    times.map((t) => (t < end ? weibull.logDensity(t, ...p) : weibull.logSurvival(end, ...p)));
  return mle([1, 1], terms, { domain: 'positive' });
}

/** Each has a true value, and takes an entry's calls to give an interval for it from new data. */
const INFERENCE = {
  'profile, curve': [2, (fits) => endsOf(fits.profile(smallDecay(fits), 1))],
  'profile, mle': [2, (fits) => endsOf(fits.profile(lifetimes(fits), 0))],
  'profile, derived': [
    weibull.quantile(0.1, 2),
    (fits) => endsOf(fits.profile(lifetimes(fits), (p) => weibull.quantile(0.1, ...p))),
  ],
  invert: [0.5, (fits) => endsOf(fits.invert(smallDecay(fits), heightAt(0.5)))],
  'invert, profile': [
    0.5,
    (fits) => endsOf(fits.invert(smallDecay(fits), heightAt(0.5), { method: 'profile' })),
  ],
  'invert, new y': [
    0.5,
    (fits) =>
      endsOf(fits.invert(smallDecay(fits), heightAt(0.5) + 0.3 * normal(), { interval: 'prediction' })),
  ],
  'bootstrap, rows': [
    2,
    ({ curveFit, bootstrap }) => {
      const y = x.map((t) => 1 + 2 * t + (1 + t) * normal());
      return bootstrap(curveFit([1, 2], line, { x, y }), { samples }).intervals[1];
    },
  ],
  'bootstrap, clusters': [
    1,
    ({ curveFit, bootstrap }) => {
      const clusters = x.map((_, i) => i % 10);
      const shifts = Array.from({ length: 10 }, normal);
      const y = x.map((t, i) => 1 + 2 * t + shifts[clusters[i]] + 0.5 * normal());
      return bootstrap(curveFit([1, 2], line, { x, y, search: false }), { samples, clusters }).intervals[0];
    },
  ],
};

const holds = ([lower, upper], truth) => lower < truth && upper > truth;
const wants = (name) => (part ?? name) === name;

function report(name, count, trial, least, most) {
  const share = Array.from({ length: count }, (_, k) => trial(k + 1)).filter(Boolean).length / count;
  console.log(`${name.padEnd(20)} ${(100 * share).toFixed(1)}% of ${count}`);
  if (share < least || share > most) process.exitCode = 1;
}

for (const entry of ['', '/bare']) {
  console.log(`@optx/fit${entry} and @optx/models${entry}`);
  const fits = await load(`@optx/fit${entry}`);
  const { names, simulate, isAsGood } = simulator(await load(`@optx/models${entry}`), randomStream);
  // Both entries see the same data.
  random = randomStream(1);
  if (wants('starts'))
    for (const name of names)
      report(name, Number(runs ?? 100), (seed) => isAsGood(simulate(name, seed)), 0.95, 1);
  if (wants('coverage'))
    for (const [name, draw] of Object.entries(INTERVALS))
      report(name, Number(runs ?? 1000), () => holds(fits.confint(draw(fits))[1], 2), 0.92, 0.98);
  // Both entries export the same calls for these.
  if (wants('inference') && !entry) {
    random = randomStream(2);
    for (const [name, [truth, intervalOf]] of Object.entries(INFERENCE))
      report(name, Number(runs ?? 500), () => holds(intervalOf(fits), truth), 0.92, 0.98);
  }
}
