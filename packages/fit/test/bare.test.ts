import { solvers } from '@optx/optimr';
import { expect, test } from 'vitest';
import FROM_R from '../../../tooling/problems/likelihoods.json';
import { likelihoods, objectiveOfModel } from '../../../tooling/problems/likelihoods.mjs';
import * as bare from '../src/bare.js';
import * as main from '../src/index.js';
import { expectNear, normals, sum } from './support.js';

const { curveFit, curveFitAsync, mle, mleAsync, sparseLeastSquares } = bare;
const { nvm, slsqp } = solvers;
const timeless = (fit) => ({ ...fit, seconds: 0 });

const normal = normals(1);
const decay = (t, [a, k]) => a * Math.exp(-k * t);
const x = Array.from({ length: 30 }, (_, i) => i / 5);
const data = { x, y: x.map((t) => decay(t, [5, 0.7]) + 0.05 * normal()) };
const counts = [20, 30, 50];
const multinomial = ({ shares }) => sum(counts.map((count, k) => count * Math.log(shares[k])));
const thirds = { shares: [1 / 3, 1 / 3, 1 / 3] };
const simplex = { domain: { shares: 'simplex' } };

test('has all the names of the main entry', () => {
  expect(Object.keys(bare)).toEqual(expect.arrayContaining(Object.keys(main)));
});

test.each([
  ['a good start', [4, 1], {}],
  ['a loss', [4, 1], { loss: 'huber', lossScale: 'auto' }],
  ['a solver of the sum', [4, 1], { method: nvm }],
  ['constraints', [4, 0.5], { method: slsqp, ineq: ([, k]) => 0.6 - k }],
])("gives the main entry's fit and profile with %s", async (_, start, options) => {
  const all = { ...data, ...options };
  const [fit, wanted] = [curveFit(start, decay, all), main.curveFit(start, decay, all)];
  expect(fit.converged).toBe(true);
  expect(timeless(fit)).toEqual(timeless(wanted));
  expectNear((await curveFitAsync(start, async (t, p) => decay(t, p), all)).par, fit.par, 1e-6);
  const method = options.loss ? 'wald' : 'profile';
  expect(bare.confint(fit, { method })).toEqual(main.confint(wanted, { method }));
});

test('searches from a poor start', () => {
  const wave = (t, [a, w]) => a * Math.sin(w * t);
  const rows = { x, y: x.map((t) => wave(t, [3, 3])) };
  expect(curveFit([1, 1], wave, { ...rows, search: false }).value).toBeGreaterThan(1);
  expectNear(curveFit([1, 1], wave, rows).par.map(Math.abs), [3, 3], 1e-7);
});

test.each(likelihoods)("mle reaches R's optimum from a naive start: $name", (model) => {
  const objective = objectiveOfModel(model);
  for (const entry of [bare, main]) {
    const fit = entry.mle(model.start, (p) => -objective(p));
    expect(fit.status).toBe('converged');
    expect(-fit.logLik).toBeCloseTo(FROM_R[model.name].optimum, 6);
  }
});

test('fits a simplex with the solver that it is handed', async () => {
  const options = { ...simplex, method: slsqp };
  const shares = [0.2, 0.3, 0.5];
  for (const fit of [
    mle(thirds, multinomial, options),
    await mleAsync(thirds, async (p) => multinomial(p), options),
  ])
    expectNear(
      [fit.par, fit.standardErrors],
      [shares, shares.map((p) => Math.sqrt((p * (1 - p)) / 100))],
      1e-4,
    );
});

test('uses the zeros of a Jacobian only if it is handed the sparse code', async () => {
  const groups = Array.from({ length: 240 }, (_, i) => i % 120);
  const rows = { x: groups, y: groups.map((g, i) => g + (i < 120 ? 1 : 3)) };
  const [start, level] = [new Array(120).fill(1), (g, p) => p[g]];
  const dense = curveFit(start, level, rows);
  const sparse = curveFit(start, level, { ...rows, method: sparseLeastSquares });
  const awaited = await curveFitAsync(start, level, { ...rows, method: sparseLeastSquares });
  const means = start.map((_, g) => g + 2);
  for (const fit of [dense, sparse, awaited]) expectNear(fit.par, means, 1e-7);
  expect(sparse.counts.fn).toBeLessThan(dense.counts.fn / 2);
});

test('says what to import', async () => {
  const byName = /a solver in a bare fit, such as nvm from '@optx\/vm'/;
  for (const method of ['auto', 'leastSquares'])
    expect(() => curveFit([4, 1], decay, { ...data, method })).toThrow(byName);
  expect(() => mle(thirds, multinomial, { method: 'nvm' })).toThrow(byName);
  await expect(mleAsync(thirds, multinomial, { method: 'nvm' })).rejects.toThrow(byName);
  expect(() => mle(thirds, multinomial, { method: Math.sin })).toThrow(/method must be a solver/);

  const constrained = /method: slsqp, imported from '@optx\/sqp'/;
  const eq = ([a]) => a - 5;
  expect(() => curveFit([4, 1], decay, { ...data, eq })).toThrow(constrained);
  expect(() => curveFit([4, 1], decay, { ...data, eq, method: nvm })).toThrow(constrained);
  expect(() => mle(thirds, multinomial, simplex)).toThrow(constrained);
});
