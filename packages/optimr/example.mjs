// Four fits, as `npm start` runs them.
import { readFileSync } from 'node:fs';
import { autodiff } from '@optx/autodiff';
import { optimr, proptimr } from '@optx/optimr';

const { hobbs, faithful } = JSON.parse(
  readFileSync(new URL('../../tooling/problems/data.json', import.meta.url)),
);
const sum = (terms) => terms.reduce((total, term) => total + term, 0);

function show(title, result) {
  console.log(`${title}\n${proptimr(result)}\n`);
  if (!result.converged) process.exitCode = 1;
}

const squares = ([a, b, c]) => sum(hobbs.t.map((t, i) => (a / (1 + b * Math.exp(-c * t)) - hobbs.y[i]) ** 2));
show("Hobbs's weeds: a logistic curve from (1, 1, 1), with no gradient", optimr([1, 1, 1], squares));

const normal = (x, mean, sd) => Math.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));
const logLikelihood = ({ mean, sd, share }) =>
  sum(
    faithful.eruptions.map((x) =>
      Math.log(share * normal(x, mean[0], sd[0]) + (1 - share) * normal(x, mean[1], sd[1])),
    ),
  );
const mixture = optimr({ mean: [2, 4], sd: [0.5, 1], share: 0.4 }, logLikelihood, {
  lower: { sd: 1e-3, share: 0 },
  upper: { share: 1 },
  control: { maximize: true },
});
show('Old Faithful: the likeliest mixture of two normals for 272 eruptions', mixture);

// Smooths a long ragged signal, which must stay within [-1, 1].
const n = 100_000;
const signal = Float64Array.from({ length: n }, (_, i) => 1.2 * Math.sin(i / 500) + 0.3 * Math.sin(i * i));
function misfit(x, gradient) {
  let value = 0;
  for (let i = 0; i < n; i++) {
    const miss = x[i] - signal[i];
    const jump = i > 0 ? x[i] - x[i - 1] : 0;
    value += miss * miss + 20 * jump * jump;
    gradient[i] = 2 * miss + 40 * jump;
    if (i > 0) gradient[i - 1] -= 40 * jump;
  }
  return value;
}
const smooth = optimr(new Float64Array(n), misfit, { gr: true, borrow: true, lower: -1, upper: 1 });
const onBounds = smooth.bdmsk.filter((code) => code !== 1).length;
const path = smooth.simd ? 'WebAssembly SIMD' : 'JavaScript';
show(
  `Smoothing within bounds: 100,000 parameters, ${onBounds} of them on a bound;\n${smooth.stages[0].method} on ${path} in ${smooth.seconds.toFixed(2)} s`,
  smooth,
);

// Rates 5,000 players from 50,000 games. By differences, each gradient would take 5,000 calls.
const players = 5000;
const games = Array.from({ length: 10 * players }, (_, i) => {
  const [a, b] = [i % players, (i + 1 + ((i * i) % 4001)) % players];
  return Math.sin(a) + Math.sin(i * i) > Math.sin(b) ? [a, b] : [b, a];
});
const surprise = (skill) =>
  sum(games.map(([winner, loser]) => Math.log1p(Math.exp(skill[loser] - skill[winner])))) +
  sum(skill.map((rating) => rating ** 2 / 8));
const ratings = optimr(new Array(players).fill(0), autodiff(surprise));
show(
  `Ratings of 5,000 players, with exact derivatives from autodiff, in ${ratings.seconds.toFixed(2)} s`,
  ratings,
);
