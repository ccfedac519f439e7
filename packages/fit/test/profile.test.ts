import { binomial, gamma, lgamma, log1pExp, negativeBinomial, normal, weibull } from '@optx/distributions';
import { describe, expect, test } from 'vitest';
import * as bare from '../src/bare.js';
import {
  compare,
  confint,
  curveFit,
  derive,
  deriveAsync,
  formatFit,
  mle,
  mleAsync,
  profile,
  profileAsync,
} from '../src/index.js';
import { cars, levels, profiles, rain, waiting } from './inference-values.json';
import { codesOf, expectNear, normals, sum } from './support.js';

const CRITICAL = 3.841458821;
const sample = ([mean, sd]) => rain.map((y) => normal.logDensity(y, mean, sd));
const bernoulli = (hit, logit) => -log1pExp(hit ? -logit : logit);
const mixture = ({ w, m, s }) =>
  waiting.map((y) => Math.log(sum(w.map((share, k) => share * Math.exp(normal.logDensity(y, m[k], s[k]))))));

test.each([
  ['normal', [30, 10], sample, 1, 'positive'],
  ['gamma', [4, 0.1], (p) => rain.map((y) => gamma.logDensity(y, ...p)), 0, 'positive'],
  ['weibull', [5, 1000], (p) => levels.map((y) => weibull.logDensity(y, ...p)), 0, 'positive'],
  [
    'logistic',
    [0, 0, 0],
    ([a, b, c]) => cars.am.map((hit, i) => bernoulli(hit, a + b * cars.wt[i] + c * cars.hp[i])),
    1,
    null,
  ],
  ['mixture', { w: [0.4, 0.6], m: [55, 80], s: [6, 6] }, mixture, 'w[0]', { w: 'simplex', s: 'positive' }],
])(
  "the %s profile is R's, in at most twice the calls of nlminb with uniroot",
  (name, start, logLik, which, domain) => {
    let calls = 0;
    const counted = (p) => {
      calls++;
      return logLik(p);
    };
    const fit = mle(start, counted, { domain });
    calls = 0;
    const { lower, upper, ends } = profile(fit, which);
    expect(ends).toEqual({ lower: 'found', upper: 'found' });
    expectNear([lower, upper], profiles[name].ends, 1e-4);
    expect(calls).toBeLessThan(2 * profiles[name].calls);
  },
);

test("the curve of a normal's mean is that of theory", () => {
  const fit = mle([30, 10], sample, { domain: 'positive' });
  const { points, threshold, estimate } = profile(fit, 0);
  const [mean, sd] = fit.par;
  expect([estimate, points.length > 5]).toEqual([mean, true]);
  expect(threshold).toBeCloseTo(CRITICAL, 8);
  for (const { value, deviance } of points)
    expect(deviance).toBeCloseTo(rain.length * Math.log1p(((value - mean) / sd) ** 2), 5);
  expect(() => profile(fit, 'par')).toThrow(/one number, such as par\[0\]/);
  expect(() => profile(fit, 7)).toThrow(/index from 0 to 1/);
});

test("a derived quantity's profile is that of the model in which it is a parameter", async () => {
  const top = ([mean, sd]) => mean + 2 * sd;
  const wanted = confint(
    mle([60, 10], ([level, sd]) => sample([level - 2 * sd, sd]), { domain: 'positive' }),
    { method: 'profile' },
  )[0];
  const fit = await mleAsync([30, 10], async (p) => sample(p), { domain: 'positive' });
  for (const { lower, upper } of [
    await deriveAsync(fit, top, { method: 'profile' }),
    await profileAsync(fit, top),
    derive(bare.mle([30, 10], sample, { domain: 'positive' }), top, { method: 'profile' }),
  ])
    expectNear([lower, upper], wanted, 1e-5);
  expect(() => profile(fit, 0)).toThrow(/profileAsync/);
});

test('a curve gives the half-life the interval of its rate, turned over', () => {
  const fit = bare.curveFit([4, 1], (t, [a, k]) => a * Math.exp(-k * t), {
    x: [0, 1, 2, 3, 4],
    y: [5.6, 2.4, 2.3, 0.6, 0.9],
  });
  const [slowest, fastest] = confint(fit, { method: 'profile' })[1];
  const { lower, upper } = derive(fit, ([, k]) => Math.LN2 / k, { method: 'profile' });
  expectNear([lower, upper], [Math.LN2 / fastest, Math.LN2 / slowest], 1e-5);
});

test('a share of 1 has one end on its bound, and so have its odds', () => {
  const fit = mle({ p: [0.5, 0.5] }, ({ p }) => binomial.logDensity(20, 20, p[1]), {
    domain: { p: 'simplex' },
  });
  const least = Math.exp(-CRITICAL / 40);
  const share = profile(fit, 'p[1]');
  expect(share).toMatchObject({ upper: 1, ends: { lower: 'found', upper: 'bound' } });
  const odds = profile(fit, ({ p }) => p[0] / p[1]);
  expect(odds.ends).toEqual({ lower: 'bound', upper: 'found' });
  expectNear([share.lower, odds.upper], [least, (1 - least) / least], 1e-5);
});

describe('a coefficient that runs away', () => {
  const random = normals(4);
  const x = Array.from({ length: 60 }, random);
  const hits = x.map((at, i) => i < 6 || at > 1.7 * random());
  const rest = mle([0, 0], ([a, b]) => x.slice(6).map((at, i) => bernoulli(hits[i + 6], a + b * at)));
  const overflowing = (hit, logit) => hit * logit - Math.log(1 + Math.exp(logit));

  test.each([
    ['alone', bernoulli, (i) => i < 6, 'upper'],
    ['with the intercept', bernoulli, (i) => i >= 6, 'lower'],
    ['into an overflow', overflowing, (i) => i >= 6, 'lower'],
  ])('%s has an open end, and leaves the others their errors', (_, term, dummy, open) => {
    const fit = mle({ a: 0, b: 0, c: 0 }, ({ a, b, c }) =>
      x.map((at, i) => term(hits[i], a + b * at + c * dummy(i))),
    );
    expect(fit.standardErrors.c).toBeNaN();
    expectNear(fit.standardErrors.b, rest.standardErrors[1], 1e-3);
    const found = profile(fit, 'c');
    expect(found.ends).toEqual({ lower: 'found', upper: 'found', [open]: 'open' });
    expect(Math.abs(found[open])).toBe(Infinity);
    expectNear(
      confint(fit, { method: 'profile', parameters: ['b'] }).b,
      confint(rest, { method: 'profile' })[1],
      1e-4,
    );
  });

  test('is profiled from far beyond the last digit of its end, and counts in a test', () => {
    const counts = [...'23124322313242321323'].map(Number);
    const logLik = ({ mean, size }) => counts.map((n) => negativeBinomial.logDensity(n, mean, size));
    const fit = mle({ mean: 1, size: 1 }, logLik, { domain: 'positive' });
    const { lower, upper } = profile(fit, 'size');
    expect(upper).toBe(Infinity);
    // Whatever the size, the best mean is the sample's.
    expectNear(2 * (fit.logLik - sum(logLik({ mean: 2.4, size: lower }))), CRITICAL, 1e-5);
    expect(
      compare(
        mle({ mean: 1 }, ({ mean }) => logLik({ mean, size: Infinity })),
        fit,
      ).df,
    ).toBe(1);
  });

  test.each([3, 300])('to a rate ratio of 0 has the upper end of theory, beside a count of %i', (count) => {
    // Given the total of two Poisson counts, the chance that the second is 0 is (1 + ratio)^-total.
    const fit = mle([0, 0], ([a, b]) => count * a - Math.exp(a) - Math.exp(a + b));
    const { upper, ends } = profile(fit, ([, b]) => Math.exp(b));
    expect(ends.upper).toBe('found');
    expectNear(upper, Math.expm1(CRITICAL / 2 / count), 1e-4);
  });

  test('is profiled from a start that has run away already', () => {
    const saturation = (t, [top, half]) => (top * t) / (half + t);
    const data = { x: [1, 2, 3, 4, 5, 6], y: [2.2, 3.7, 6.1, 8.3, 9.9, 12.4], domain: 'positive' };
    const fit = curveFit([8e17, 4e17], saturation, data);
    const { lower, upper, threshold } = profile(fit, 1);
    const held = curveFit([2 * lower, lower], saturation, { ...data, fixed: [1] });
    expect(upper).toBe(Infinity);
    expectNear((held.value - fit.value) / fit.scatter ** 2, threshold, 1e-3);
  });

  test('in a curve is named, and leaves the levels their errors', () => {
    const step = (dose, p) => p.bottom + (p.top - p.bottom) / (1 + (dose / p.half) ** p.slope);
    const data = { x: [1, 1.25, 2.5, 5, 10, 25, 50, 100], y: [100, 100, 100, 100 / 3, 0, 0, 0, 0], sigma: 1 };
    const fit = curveFit({ bottom: 0, top: 100, half: 5, slope: 4 }, step, { ...data, search: false });
    expect(fit.message).not.toMatch(/parscale/);
    if (!fit.converged) expect(fit.message).toMatch(/slope/);
    expect(fit.standardErrors.bottom).toBeLessThan(1);
  });
});

test('a gain that is only rounding does not throw, and a real one does', () => {
  // As its shape grows, Pearson's third distribution tends to the normal, and its terms cancel.
  const logs = rain.slice(0, 12).map(Math.log);
  const pearson = ({ a, b, c }) =>
    logs.map((y) => (a - 1) * Math.log((y - c) / b) - (y - c) / b - Math.log(Math.abs(b)) - lgamma(a));
  expect(() => profile(mle({ a: 9, b: -0.25, c: 6 }, pearson), 'b')).not.toThrow();
  const local = mle([-1], ([t]) => 0.3 * t - 0.5 * (t * t - 1) ** 2, { method: 'nvm' });
  expect(() => profile(local, 0)).toThrow(/found a better fit/);
});

test.each([20, 51, 400])('a median of %i has an error, a profile and a place in the AIC', (n) => {
  const random = normals(n);
  const data = Array.from({ length: n }, () => random() * random() + random() * random());
  const logLik = ([median]) => data.map((y) => -Math.abs(y - median));
  const fit = mle([1], logLik);
  expect([fit.df, codesOf(fit)]).toEqual([n - 1, ['not-smooth']]);
  // These are Laplace's errors, whose information is 1 for each. So few kinks give it only roughly.
  expectNear(fit.standardErrors, [n ** -0.5], 0.4);
  for (const end of confint(fit, { method: 'profile' })[0])
    expectNear(2 * (fit.value - sum(logLik([end]))), CRITICAL, 1e-3);
});

test('a median regression keeps the errors of its slope and of its scale', () => {
  const random = normals(7);
  const x = Array.from({ length: 200 }, () => 2 + random());
  const y = x.map((at) => 1 + 2 * at + random() * random() + random() * random());
  const logLik = ({ a, b, scale }) =>
    x.map((at, i) => -Math.log(scale) - Math.abs(y[i] - a - b * at) / scale);
  const { par, standardErrors, df } = mle({ a: 0, b: 0, scale: 1 }, logLik, {
    domain: { scale: 'positive' },
  });
  // With Laplace's errors, and x of variance 1, both are the scale over the root of n.
  const error = par.scale / Math.sqrt(200);
  expect(df).toBe(197);
  expectNear(standardErrors.b, error, 0.4);
  expectNear(standardErrors.scale, error, 0.05);
});

test('a standard deviation of 0 is on its bound, and counts in the AIC', () => {
  // The readings vary less than their known errors of 20 allow.
  const logLik = ({ mean, extra }) => rain.map((y) => normal.logDensity(y, mean, Math.hypot(20, extra)));
  const fit = mle({ mean: 0, extra: 5 }, logLik, { domain: { extra: 'positive' } });
  expect([fit.df, codesOf(fit)]).toEqual([rain.length - 2, ['on-bound']]);
  expectNear(fit.standardErrors.mean, 20 / Math.sqrt(rain.length), 1e-5);
  const { upper, ends } = profile(fit, 'extra');
  expect(ends.lower).toBe('bound');
  expectNear(2 * (fit.value - sum(logLik({ ...fit.par, extra: upper }))), CRITICAL, 1e-4);
});

test.each([1e-14, 1e-8, 1e8])('a likelihood times %f has the errors of its curvature', (factor) => {
  const fit = mle([30, 10], (p) => factor * sum(sample(p)), { domain: 'positive' });
  const error = fit.par[1] / Math.sqrt(rain.length * factor);
  expectNear(fit.standardErrors, [error, error / Math.SQRT2], 1e-4);
});

test('so has one whose maximum is 0, at 0', () => {
  const fit = mle([1, 1], ([a, b]) => -1e-8 * (a ** 2 / 2 + (b - a) ** 2 / 2 + b ** 4));
  expectNear(fit.standardErrors, [1e4, Math.SQRT2 * 1e4], 1e-4);
});

test('a likelihood with rounding noise keeps its errors', () => {
  const fit = mle([30, 10], (p) => sum(sample(p).map((term) => term + 1e10 - 1e10)), { domain: 'positive' });
  const error = fit.par[1] / Math.sqrt(rain.length);
  expectNear(fit.standardErrors, [error, error / Math.SQRT2], 0.02);
});

test("another package's fit serves every call, if it is made by mle and given further fields", () => {
  const gr = ([mean, sd]) => [
    sum(rain.map((y) => (y - mean) / sd ** 2)),
    sum(rain.map((y) => (y - mean) ** 2 / sd ** 3 - 1 / sd)),
  ];
  const own = (options) =>
    Object.assign(
      mle([30, 10], (p) => sum(sample(p)), { gr, domain: 'positive', nobs: rain.length, ...options }),
      { criterion: 'Own criterion' },
    );
  const fit = own();
  expect(formatFit(fit)).toMatch(/^Own criterion, 70 observations/);
  expectNear(confint(fit, { method: 'profile' })[1], profiles.normal.ends, 1e-4);
  expect(compare(own({ fixed: [0] }), JSON.parse(JSON.stringify(fit))).df).toBe(1);
  expect(() => compare(mle([30, 10], sample, { fixed: [0] }), fit)).toThrow(/different criteria/);
});
