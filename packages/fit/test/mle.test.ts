import { solvers } from '@optx/optimr';
import { expect, test } from 'vitest';
import { confint, confintAsync, derive, formatFit, mle, mleAsync, predict } from '../src/index.js';
import { cars, mtcars } from './r-values.json';
import { codesOf, expectNear, normals, sum } from './support.js';

const chance = (wt, [a, b]) => 1 / (1 + Math.exp(-a - b * wt));
const bernoulli = (xs, ys) => (p) => xs.map((x, i) => Math.log(ys[i] ? chance(x, p) : 1 - chance(x, p)));
const logistic = bernoulli(mtcars.wt, mtcars.am);
const gaussian =
  (data) =>
  ({ mean, sd }) =>
    sd > 0 ? data.map((y) => -Math.log(sd) - ((y - mean) / sd) ** 2 / 2) : expect.unreachable();
const binomial =
  (hits, misses) =>
  ({ p }) =>
    p > 0 && p < 1 ? hits * Math.log(p) + misses * Math.log1p(-p) : expect.unreachable();
const positive = { domain: { sd: 'positive' } };
const probability = { domain: { p: 'probability' } };

test.each([
  ['the automatic method', {}],
  ['nvm', { method: solvers.nvm }],
])("agrees with R's glm on %s", (_, options) => {
  const result = mle([0, 0], logistic, options);
  const { par, se, logLik, aic, bic } = mtcars;
  expect(result).toMatchObject({ converged: true, nobs: 32, df: 30, warnings: [] });
  expectNear(
    [result.par, result.standardErrors, result.logLik, result.aic, result.bic],
    [par, se, logLik, aic, bic],
    1e-5,
  );
  expectNear(confint(result), mtcars.wald, 1e-5);
  // R interpolates its profiles.
  expectNear(confint(result, { method: 'profile' }), mtcars.profile, 1e-3);
  const { value, standardError } = derive(result, (p) => chance(3, p));
  expectNear([value, standardError], mtcars.chance, 1e-5);
});

test.each([
  [1, 0],
  [1e-6, 0],
  [1e6, 0],
  [1, 1e6],
])('a normal sample times %f plus %f has the errors of theory', (scale, shift) => {
  const data = cars.dist.map((y) => y * scale + shift);
  const mean = sum(data) / 50;
  const sd = Math.sqrt(sum(data.map((y) => (y - mean) ** 2)) / 50);
  const result = mle({ mean: 0, sd: 1 }, gaussian(data), positive);
  expectNear([result.par, result.standardErrors], [mean, sd, sd / Math.sqrt(50), sd / 10], 1e-5);
});

test.each([
  [3, 7],
  [1, 99_999],
  [9999, 1],
])('%i hits and %i misses give the binomial error, inside the domain', (hits, misses) => {
  const n = hits + misses;
  const result = mle({ p: 0.5 }, binomial(hits, misses), { ...probability, nobs: n });
  expectNear(
    [result.par, result.standardErrors, result.bic],
    [hits / n, Math.sqrt((hits * misses) / n ** 3), Math.log(n) - 2 * result.value],
    1e-5,
  );
  for (const p of confint(result, { method: 'profile' }).p)
    expectNear(2 * (result.value - binomial(hits, misses)({ p })), 3.841458821, 1e-5);
});

test('an estimate on the edge of its domain has a profile interval, but no error', () => {
  const result = mle({ p: 0.5 }, binomial(0, 20), probability);
  expect([result.standardErrors.p, codesOf(result)]).toEqual([NaN, ['on-bound']]);
  expectNear(confint(result, { method: 'profile' }).p[1], 1 - Math.exp(-3.841458821 / 40), 1e-6);
});

test('an uncentred predictor keeps its digits', () => {
  const result = mle(
    [0, 0],
    bernoulli(
      mtcars.wt.map((wt) => wt + 2000),
      mtcars.am,
    ),
  );
  expectNear(result.standardErrors[1], mtcars.se[1], 1e-4);
});

test.each([
  ['a sum', (a, b) => a + b],
  ['a product', (a, b) => a * b],
  ['a ratio', (a, b) => a / b],
])('%s of parameters gets no confident number', (_, join) => {
  const result = mle({ a: -1, b: 2, c: 0 }, ({ a, b, c }) => logistic([c, join(a, b)]));
  expect(result.standardErrors).toMatchObject({ a: NaN, b: NaN });
  expect(codesOf(result)).toContain('undetermined');
  expectNear([result.standardErrors.c, result.aic], [mtcars.se[0], mtcars.aic], 1e-4);
});

test('separated data get no confident number', () => {
  const result = mle([0, 0], bernoulli([1, 2, 3, 4], [0, 0, 1, 1]));
  expect(result.standardErrors).toEqual([NaN, NaN]);
  expect(formatFit(result)).toMatch(/No standard error/);
});

test('a profile that never falls far enough has no end', () => {
  const result = mle([0.5], ([x]) => -(x * x) / (1 + x * x));
  expect(confint(result, { method: 'profile' })).toEqual([[-Infinity, Infinity]]);
});

test('95% intervals cover about 95%', () => {
  const normal = normals(2);
  const runs = 300;
  const hits = Array.from({ length: runs }, () => {
    const { mean } = confint(
      mle({ mean: 0, sd: 1 }, gaussian(Array.from({ length: 100 }, () => 3 + 2 * normal())), positive),
    );
    return +(mean[0] < 3 && 3 < mean[1]);
  });
  // Three standard errors of a share of 300.
  expect(Math.abs(sum(hits) / runs - 0.95)).toBeLessThan(0.038);
});

test('counts every call, and the async twin gives the same', async () => {
  let calls = 0;
  const result = mle([0, 0], logistic);
  const twin = await mleAsync(
    [0, 0],
    async (p) => {
      calls++;
      return logistic(p);
    },
    { concurrency: 3 },
  );
  expect([twin.par, twin.covariance, twin.counts.fn]).toEqual([result.par, result.covariance, calls]);
  expect(await confintAsync(twin, { method: 'profile' })).toEqual(confint(result, { method: 'profile' }));
  expect(structuredClone(twin)).toEqual(twin);
});

test.each([
  [{ domain: { s: 'positive' } }, /Did you mean "sd"/],
  [{ domain: { sd: 'big' } }, /domain\.sd must be/],
  [{ domain: { mean: 'positive' } }, /start of mean must be above 0/],
  [{ nobs: 0.5 }, /nobs/],
  [{ method: 'nvn' }, /Did you mean "nvm"/],
])('refuses %j', (options, message) => {
  expect(() => mle({ mean: 0, sd: 1 }, () => expect.unreachable(), options)).toThrow(message);
});

test('names the row of a bad term', () => {
  expect(mle({ mean: 0, sd: 1 }, gaussian([1, 2, undefined])).message).toMatch(/NaN for row 2/);
  expect(() => mle([0], () => [1, '2'])).toThrow(/logLik\(p\)\[1\]/);
  expect(() => predict(mle([0, 0], logistic), [1])).toThrow(/derive/);
});

test.each([
  ['a circle', Math.hypot],
  ['an S', (a, b) => a + Math.tanh(b)],
])('a ridge bent like %s is undetermined wherever the fit ends, and spoils no other error', (_, join) => {
  const normal = normals(3);
  for (let run = 0; run < 60; run++) {
    const xs = Array.from({ length: 30 }, normal);
    const ys = xs.map((x) => 0.2 + 0.6 * x > normal());
    const plain = mle([0, 0], bernoulli(xs, ys));
    if (plain.par[1] < 0.1) continue;
    const { standardErrors } = mle({ a: 1, b: 0.5, c: 0 }, ({ a, b, c }) =>
      bernoulli(xs, ys)([c, join(a, b)]),
    );
    expect(standardErrors).toMatchObject({ a: NaN, b: NaN });
    expectNear(standardErrors.c, plain.standardErrors[0], 1e-3);
  }
});

test.each([
  ['the signal', () => ({ signal: AbortSignal.timeout(300) })],
  ['maxSeconds', () => ({ control: { maxSeconds: 0.3 } })],
])('%s ends a call that never returns while the errors are measured', async (_, limit) => {
  const logLik = ([x]) => -((x - 1) ** 2);
  let calls = mle([0], logLik).counts.fn - 1;
  const result = await mleAsync([0], async (p) => (calls-- > 0 ? logLik(p) : new Promise(() => {})), limit());
  expect(result).toMatchObject({ converged: true, standardErrors: [NaN] });
  expect(codesOf(result)).toEqual(['interrupted']);
});

test('a fit that went through JSON gives the same intervals and text', () => {
  const result = mle({ a: 0, b: 0 }, ({ a, b }) => -((a - 3) ** 2) - (b - 2) ** 2, { upper: { b: 1 } });
  const copy = JSON.parse(JSON.stringify(result));
  expect(confint(copy)).toEqual(confint(result));
  expect(derive(copy, ({ a }) => a * a)).toEqual(derive(result, ({ a }) => a * a));
  expect(formatFit(copy)).toBe(formatFit(result));
});
