import { describe, expect, test } from 'vitest';
import { confint, curveFit, derive, formatFit, mle, predict } from '../src/index.js';
import scipy from './odr-values.json';
import { cars } from './r-values.json';
import { codesOf, expectNear, normals, sum } from './support.js';

const range = (n, at) => Array.from({ length: n }, (_, i) => at(i));
const line = (x, [a, b]) => a + b * x;
const decay = (x, [a, k, c]) => a * Math.exp(-k * x) + c;
const braking = { x: cars.speed, y: cars.dist };

describe('errors are not withheld', () => {
  test('on Unix times, for a line, its band and a peak', () => {
    const onClock = { ...braking, x: cars.speed.map((x) => x + 1.7e9) };
    const fit = curveFit([0, 0], line, onClock);
    expectNear(fit.standardErrors[1], cars.se[1], 1e-4);
    const [band] = predict(fit, [cars.at[0] + 1.7e9], { interval: 'confidence' });
    expectNear(band.upper - band.lower, cars.confidence[0][2] - cars.confidence[0][1], 1e-3);

    const peak = (x, [a, m, w]) => a * Math.exp(-(((x - m) / w) ** 2));
    const normal = normals(1);
    const y = range(60, (i) => peak(i, [5, 32, 6]) + 0.1 * normal());
    const [near, far] = [0, 1.7e9].map((from) =>
      curveFit([4, from + 31, 5], peak, { x: range(60, (i) => from + i), y }),
    );
    expectNear(far.standardErrors, near.standardErrors, 1e-3);
    expect(formatFit(far)).toMatch(/170000003\d\.\d\d/);
  });

  test('for a rounded model', () => {
    const { x, y } = scipy;
    const rounded = curveFit([5, 1, 1], (at, p) => +decay(at, p).toFixed(4), { x, y });
    expectNear(rounded.standardErrors, curveFit([5, 1, 1], decay, { x, y }).standardErrors, 0.03);
  });

  test('for sound logits beside a separated group', () => {
    const hits = [10, 2, 5, 7];
    const fit = mle([0, 0, 0, 0], (b) => b.map((v, g) => hits[g] * v - 10 * Math.log1p(Math.exp(v))));
    expect(fit.standardErrors[0]).toBeNaN();
    expectNear(
      fit.standardErrors.slice(1),
      hits.slice(1).map((k) => Math.sqrt(10 / (k * (10 - k)))),
      1e-4,
    );
  });

  test('unless the rows leave no scatter to measure', () => {
    const fit = curveFit([0, 0], line, { x: [1, 2], y: [3, 5] });
    expect([fit.converged, fit.standardErrors, codesOf(fit)]).toEqual([true, [NaN, NaN], ['no-scatter']]);
  });
});

describe('agrees with SciPy and R', () => {
  const { x, y, sigma, xSigma, odr, gls } = scipy;

  test('odr', () => {
    const fit = curveFit([1, 1, 1], decay, { x, y, sigma, xSigma });
    expectNear([fit.par, fit.standardErrors, fit.value], [odr.par, odr.se, odr.value], 1e-5);
    expectNear(fit.residuals[0], y[0] - decay(x[0], fit.par), 1e-9);
  });

  test('curve_fit with a covariance matrix', () => {
    const covariance = x.map((_, i) => x.map((_, j) => 0.01 * 0.6 ** Math.abs(i - j)));
    const fit = curveFit([1, 1, 1], decay, { x, y, sigma: covariance });
    expectNear([fit.par, fit.standardErrors], [gls.par, gls.se], 1e-5);
    const impossible = [
      [1, 2],
      [2, 1],
    ];
    expect(() => curveFit([0, 0], line, { x: [0, 1], y: [0, 1], sigma: impossible })).toThrow(
      /positive definite/,
    );
  });

  test('rlm, with its own scale', () => {
    const fit = curveFit([0, 0], line, { ...braking, loss: 'huber', lossScale: 'auto' });
    expectNear([fit.par, fit.lossScale], [cars.huber.par, cars.huber.scale], 1e-3);
    expect(codesOf(fit)).toEqual([]);
    expect(codesOf(curveFit([0, 0], line, { ...braking, loss: 'huber' }))).toContain('loss-scale');
  });
});

describe('under constraints', () => {
  test.each([
    ['eq', { eq: ([a, b]) => [a + 2 * b] }],
    ['ineq', { ineq: ([a, b]) => [a + 2 * b, 100 - b] }],
  ])('%s gives the errors of the model that obeys it', (_, options) => {
    const fit = curveFit([1, 1], line, { ...braking, ...options });
    const {
      par: [b],
      standardErrors: [error],
      df,
    } = curveFit([1], (x, [b]) => b * (x - 2), braking);
    expectNear([fit.par, fit.standardErrors, fit.df], [-2 * b, b, 2 * error, error, df], 1e-5);
  });

  test('a bent constraint adds its curvature', () => {
    // On the unit circle this is 5·cos(angle), whose information is 5.
    const fit = mle([0.5, 0.5], ([a, b]) => 3 * a + 4 * b, { eq: ([a, b]) => [a * a + b * b - 1] });
    expectNear(derive(fit, ([a, b]) => Math.atan2(b, a)).standardError, 5 ** -0.5, 1e-4);
  });

  test("a simplex has the multinomial's errors, and the likelihood is never off it", () => {
    const counts = [20, 30, 50];
    const logLik = ({ shares }) => {
      expect(sum(shares)).toBeCloseTo(1, 14);
      return sum(counts.map((count, k) => count * Math.log(shares[k])));
    };
    const fit = mle({ shares: [0.333, 0.333, 0.333] }, logLik, { domain: { shares: 'simplex' }, nobs: 100 });
    const shares = counts.map((count) => count / 100);
    expectNear(
      [fit.par, fit.standardErrors, fit.df],
      [shares, shares.map((p) => Math.sqrt((p * (1 - p)) / 100)), 98],
      1e-5,
    );
  });
});

test('the sandwich error of a Poisson mean is that of the sample', () => {
  const counts = [0, 0, 1, 9, 2, 14, 0, 6];
  const terms = ([mean]) => counts.map((k) => k * Math.log(mean) - mean);
  const options = { domain: ['positive'], covariance: 'sandwich', method: 'nvm' };
  expectNear(
    mle([1], terms, options).standardErrors,
    [Math.sqrt(sum(counts.map((k) => (k - 4) ** 2))) / 8],
    1e-6,
  );
  expect(() => mle([1], (p) => sum(terms(p)), options)).toThrow(/term for each observation/);
});

test('profiles take a choice of parameters, and a signal', () => {
  const fit = curveFit({ a: 0, b: 0 }, (x, { a, b }) => a + b * x, braking);
  const { a, b } = confint(fit, { method: 'profile', parameters: ['b'] });
  expect(a).toEqual([NaN, NaN]);
  expectNear(b, cars.profile[1], 1e-6);
  expect(() => confint(fit, { parameters: ['c'] })).toThrow(/Unknown name in parameters/);
  expect(() => confint(fit, { method: 'profile', signal: AbortSignal.abort(new Error('enough')) })).toThrow(
    'enough',
  );
});
