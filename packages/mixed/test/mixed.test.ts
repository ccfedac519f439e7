import { compare, confint, derive, formatFit, mle, profile } from '@optx/fit';
import { describe, expect, test } from 'vitest';
import { draws } from '../../../tooling/problems/common.mjs';
import FROM_R from '../../../tooling/problems/mixed.json';
import { mixedModels } from '../../../tooling/problems/mixed.mjs';
import { fitMixed } from '../src/index.js';

const logNormal = (x, mean, sd) => -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd * Math.sqrt(2 * Math.PI));
const sum = (terms) => terms.reduce((total, term) => total + term, 0);
const flat = (record) => Object.values(record).flat();
const worstRatio = (found, expected) =>
  Math.max(...flat(expected).map((value, i) => Math.abs(flat(found)[i] / value - 1)));

function fitOf(name, options = {}, start = {}) {
  const model = mixedModels[name]();
  const { random, domain } = model;
  return fitMixed({ ...model.start, ...start }, model.logDensity, { random, domain, ...options });
}

function expectAsInR(fit, { logLik, standardErrors }) {
  expect(fit.status).toBe('converged');
  expect(Math.abs(fit.logLik - logLik)).toBeLessThan(1e-5);
  expect(worstRatio(fit.standardErrors, standardErrors)).toBeLessThan(1e-3);
}

// The benchmark checks `large`.
test.each(Object.keys(mixedModels).filter((name) => name !== 'large'))(
  '%s agrees with R, from its naive start and from its own answer',
  (name) => {
    const fit = fitOf(name);
    expectAsInR(fit, FROM_R[name]);
    expectAsInR(fitOf(name, {}, { ...fit.par, ...fit.random }), FROM_R[name]);
  },
);

test('REML, the modes and their errors agree with lme4', () => {
  const fit = fitOf('slopes', { reml: ['beta'] });
  const { logLik, par, random, randomErrors } = FROM_R.slopes.reml;
  const firstOf = ({ beta, level, slope }) => ({ beta, level: level.slice(0, 5), slope: slope.slice(0, 5) });
  expect(fit.logLik).toBeCloseTo(logLik, 6);
  expect(worstRatio(fit.par, par)).toBeLessThan(1e-5);
  expect(worstRatio(firstOf(fit.random), random)).toBeLessThan(1e-4);
  expect(worstRatio(firstOf(fit.randomErrors), randomErrors)).toBeLessThan(1e-5);
  expect(formatFit(fit)).toMatch(/^Restricted likelihood \(beta\)/);
  expect(() => compare(fit, fitOf('slopes'))).toThrow(/different criteria/);
});

test('a variance of 0 is on its bound, and the others have errors', () => {
  const fit = fitOf('boundary');
  expect(fit.par.sd).toBeLessThan(1e-50);
  expect(fit.standardErrors.sd).toBeNaN();
  expect(fit.warnings.map(({ code }) => code)).toEqual(['on-bound']);
  expect(Math.max(...fit.random.u.map(Math.abs), ...fit.randomErrors.u)).toBeLessThan(1e-20);
});

test('a spread that is written as a variance also ends on 0, with the same errors for the others', () => {
  const { start, logDensity, random } = mixedModels.boundary();
  const { sd, sigma, ...rest } = start;
  const fit = fitMixed(
    { ...rest, between: 1, within: 1 },
    (p) => logDensity({ ...p, sd: Math.sqrt(p.between), sigma: Math.sqrt(p.within) }),
    { random, domain: { between: 'positive', within: 'positive' } },
  );
  expectAsInR(fit, FROM_R.boundary);
  expect(fit.par.between).toBeLessThan(1e-50);
  expect(fit.warnings.map(({ code }) => code)).toEqual(['on-bound']);
});

describe('a slope whose best correlation with the level is 1', () => {
  const { normal } = draws(12345);
  // The noise has no level or slope in any group, so the groups' lines differ along one direction alone.
  const groups = Array.from({ length: 8 }, () => {
    const [own, bend] = [normal(), normal()];
    return [-1, 0, 1].map((x) => 5 + 2 * x + own * (3 + x) + bend * (3 * x * x - 2));
  });
  const ofRows = ({ beta, sigma }, effectsOf) =>
    sum(
      groups.flatMap((ys, i) => {
        const [level, slope] = effectsOf(i);
        return ys.map((y, t) => logNormal(y, beta[0] + level + (beta[1] + slope) * (t - 1), sigma));
      }),
    );
  const joint = (p, [first, covariance, second]) => {
    const lean = covariance / first;
    const ofPair = ([a, b]) =>
      logNormal(a, 0, Math.sqrt(first)) + logNormal(b, lean * a, Math.sqrt(second - lean * covariance));
    return sum(p.u.map(ofPair)) + ofRows(p, (i) => p.u[i]);
  };
  const shared = { beta: [0, 0], sigma: 1 };
  const u = groups.map(() => [0, 0]);

  test.each([
    [
      'a covariance matrix',
      // biome-ignore format: a matrix
      { spread: [[1, 0], [0, 1]] },
      ({ spread }) => [spread[0][0], spread[1][0], spread[1][1]],
      { domain: { sigma: 'positive', spread: 'covariance' } },
    ],
    [
      'a bounded correlation',
      { sd: [1, 1], rho: 0 },
      ({ sd, rho }) => [sd[0] ** 2, rho * sd[0] * sd[1], sd[1] ** 2],
      { domain: { sigma: 'positive', sd: 'positive' }, lower: { rho: -1 }, upper: { rho: 1 } },
    ],
  ])('as %s has the fit and the errors of a model with one effect', (_, start, entriesOf, options) => {
    const single = fitMixed(
      { ...shared, loads: [1, 1], z: groups.map(() => 0) },
      (p) => sum(p.z.map((z) => logNormal(z, 0, 1))) + ofRows(p, (i) => p.loads.map((load) => load * p.z[i])),
      { random: ['z'], domain: { sigma: 'positive' } },
    );
    const { beta, sigma } = single.standardErrors;
    const expected = { logLik: single.logLik, standardErrors: { beta, sigma } };
    const fitFrom = (par) => fitMixed(par, (p) => joint(p, entriesOf(p)), { random: ['u'], ...options });
    const fit = fitFrom({ ...shared, ...start, u });
    expectAsInR(fit, expected);
    expect(fit.warnings.map(({ code }) => code)).toEqual(['on-bound']);
    const levels = single.random.z.map((z) => z * single.par.loads[0]);
    expect(
      worstRatio(
        fit.random.u.map(([level]) => level),
        levels,
      ),
    ).toBeLessThan(1e-2);
    expectAsInR(fitFrom({ ...fit.par, ...fit.random }), expected);
  });
});

test('leaves a lesser mode that the effects took on the way', () => {
  // Each effect is seen through its square, so it has a mode on either side of −mean.
  const squares = [8.2, 9.5, 10.4, 7.7, 9.1, 11];
  const logDensity = ({ mean, u }) =>
    logNormal(mean, 3, 0.3) +
    sum(squares.map((y, i) => logNormal(u[i], 0, 2) + logNormal(y, (mean + u[i]) ** 2, 1)));
  const fitFrom = (mean) => fitMixed({ mean, u: squares.map(() => 0) }, logDensity, { random: ['u'] });
  expect(fitFrom(-1).logLik).toBeCloseTo(fitFrom(3).logLik, 6);
});

test('refuses effects that all meet, past the stated size', () => {
  const logDensity = ({ sd, u }) => sum(u.map((effect) => logNormal(effect, 0, sd))) - sum(u) ** 2;
  expect(() => fitMixed({ sd: 1, u: new Array(7000).fill(0) }, logDensity, { random: ['u'] })).toThrow(
    /more than 20000000 numbers.*few effects/,
  );
});

describe('a balanced one-way layout, whose marginal likelihood is known', () => {
  const groups = [
    [9.8, 10.4, 10.1],
    [11.9, 12.3, 11.5],
    [8.7, 9.4, 9],
    [10.9, 10.2, 10.8],
    [9.9, 11.1, 10],
  ];
  const joint = ({ mean, sd, sigma, u }) =>
    sum(groups.map((ys, i) => logNormal(u[i], 0, sd) + sum(ys.map((y) => logNormal(y, mean + u[i], sigma)))));
  const marginal = ({ mean, sd, sigma }) =>
    sum(
      groups.map((ys) => {
        const centre = sum(ys) / 3;
        const within =
          sum(ys.map((y) => logNormal(y, centre, sigma))) - logNormal(0, 0, sigma / Math.sqrt(3));
        return within + logNormal(centre, mean, Math.hypot(sd, sigma / Math.sqrt(3)));
      }),
    );
  const start = { mean: 0, sd: 1, sigma: 1 };
  const domain = { sd: 'positive', sigma: 'positive' };
  const fitWith = (options = {}, density = joint, par = {}) =>
    fitMixed({ ...start, u: groups.map(() => 0), ...par }, density, {
      random: ['u'],
      domain,
      nobs: 15,
      ...options,
    });

  test('has the intervals, profiles and derived quantities of that likelihood', () => {
    const [fit, exact] = [fitWith(), mle(start, marginal, { domain, nobs: 15 })];
    const share = ({ sd, sigma }) => sd ** 2 / (sd ** 2 + sigma ** 2);
    const figuresOf = (of) => [
      of.bic,
      ...flat(confint(of, { method: 'profile' })).flat(),
      profile(of, share).lower,
      derive(of, share).standardError,
    ];
    expect(worstRatio(figuresOf(fit), figuresOf(exact))).toBeLessThan(1e-3);
  });

  test('can be compared with a fit that holds a parameter, or has no effects, and stored as JSON', () => {
    const fit = fitWith();
    const held = mle({ ...start, mean: 9 }, marginal, { domain, fixed: ['mean'] });
    expect(compare(fitWith({ fixed: ['mean'] }, joint, { mean: 9 }), fit)).toMatchObject({
      df: 1,
      statistic: expect.closeTo(2 * (fit.logLik - held.logLik), 6),
    });
    const pooled = mle({ mean: 0, sigma: 1 }, (p) => marginal({ ...p, sd: 0 }), {
      domain: { sigma: 'positive' },
    });
    expect(compare(pooled, fit).df).toBe(1);
    const stored = JSON.parse(JSON.stringify(fit));
    expect([formatFit(stored), confint(stored), stored.random]).toEqual([
      formatFit(fit),
      confint(fit),
      fit.random,
    ]);
  });

  test.each([
    ['a negated density', (p) => -joint(p), /no mode in u\[0\].*not its negative/],
    ['an effect that is never used', (p) => joint({ ...p, u: [...p.u.slice(0, 4), 0] }), /no mode in u\[4\]/],
    [
      'an effect whose density rises for ever',
      (p) => joint({ ...p, u: [0, ...p.u.slice(1)] }) - Math.exp(-p.u[0]),
      /no mode/,
    ],
    ['a missing datum', (p) => joint(p) + p.mean * Number(undefined), /logDensity is NaN/],
  ])('with %s has a bad start, and says why', (_, density, message) => {
    const fit = fitWith({}, density);
    expect(fit).toMatchObject({ status: 'bad-start', message: expect.stringMatching(message) });
    expect(fit.random.u.every(Number.isNaN)).toBe(true);
  });

  test('refuses what autodiff cannot follow, with the remedy', () => {
    const refusal = {
      code: 'no-autodiff',
      message: expect.stringMatching(/logDensity.*(Draw|Make it depend)/),
    };
    expect(() => fitWith({}, (p) => joint(p) + Math.random())).toThrow(expect.objectContaining(refusal));
  });

  test('notices data that change during the fit', () => {
    const data = { shift: 0 };
    const onIteration = () => void data.shift++;
    expect(() => fitWith({ onIteration }, (p) => joint(p) + data.shift)).toThrow(/has changed/);
  });

  test.each([
    [{ random: undefined }, /random must be an array/],
    [{ random: [] }, /use mle/],
    [{ random: ['v'] }, /field in random/],
    [{ reml: true }, /reml must be an array/],
    [{ reml: ['mean', 'sd', 'sigma'], domain: undefined }, /a parameter to estimate/],
    [{ domain: { u: 'positive' } }, /domain/],
    [{ gr: () => [] }, /gr/],
    [{ control: { maxit: -1 } }, /maxit/],
  ])('refuses %o before it calls the density', (options, message) => {
    const never = () => expect.unreachable();
    expect(() => fitWith(options, never)).toThrow(message);
  });

  test.each([1, 2, 5, 12])('keeps to a maxfeval of %i, and its value belongs to par', (maxfeval) => {
    const fit = fitWith({ control: { maxfeval } });
    expect(fit).toMatchObject({ status: 'limit', reason: 'maxfeval' });
    expect(fit.counts.fn).toBeLessThanOrEqual(maxfeval);
    expect(fit.value / marginal(fit.par)).toBeCloseTo(1, 10);
  });

  test('stops within a search for a mode, wherever the signal fires', () => {
    for (let asked = 0; ; asked += 1 + (asked >> 2)) {
      let asks = 0;
      const signal = Object.defineProperty(new AbortController().signal, 'aborted', {
        get: () => ++asks > asked,
      });
      const fit = fitWith({ signal });
      if (fit.converged) break;
      expect(fit).toMatchObject({ status: 'stopped', reason: 'aborted' });
      if (asked)
        expect(fit.value === -Infinity || Math.abs(fit.value / marginal(fit.par) - 1) < 1e-10).toBe(true);
      // Not even the first mode is found.
      else expect(fit.value).toBe(-Infinity);
    }
    expect(fitWith({ control: { maxSeconds: 0 } })).toMatchObject({ status: 'limit', reason: 'maxSeconds' });
  });
});
