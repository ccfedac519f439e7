import { compare, confint, derive, formatFit, mle, profile } from '@optx/fit';
import { describe, expect, test } from 'vitest';
import FROM_R from '../../../tooling/problems/mixed.json';
import { mixedModels } from '../../../tooling/problems/mixed.mjs';
import { fitMixed } from '../src/index.js';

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

describe('a balanced one-way layout, whose marginal likelihood is known', () => {
  const groups = [
    [9.8, 10.4, 10.1],
    [11.9, 12.3, 11.5],
    [8.7, 9.4, 9],
    [10.9, 10.2, 10.8],
    [9.9, 11.1, 10],
  ];
  const logNormal = (x, mean, sd) => -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd * Math.sqrt(2 * Math.PI));
  const sum = (terms) => terms.reduce((total, term) => total + term, 0);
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
