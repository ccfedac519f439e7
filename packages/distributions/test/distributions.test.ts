import { gradient, hessian } from '@optx/autodiff';
import { describe, expect, test } from 'vitest';
import * as elementary from '../src/elementary.js';
import * as gammaFunction from '../src/gamma-function.js';
import * as gaussian from '../src/gaussian.js';
import * as entry from '../src/index.js';
import exact from './exact-values.json';
import r from './r-values.json';

const all = { ...entry };
const { beta, binomial, exponential, extremeValue, gamma, logNormal, logSumExp, multivariateNormal } = all;
const { negativeBinomial, normal, poisson, studentT, weibull } = all;

function expectNear(got, wanted, tolerance, floor = 0) {
  expect(Math.abs(got - wanted), `${got} for ${wanted}`).toBeLessThanOrEqual(
    tolerance * Math.max(Math.abs(wanted), floor),
  );
}

describe('beside R', () => {
  test.each(Object.entries(r.distributions))('%s agrees to 1e-12', (name, rows) => {
    for (const row of rows) {
      expectNear(all[name].logDensity(row.x, ...row.par), row.logDensity, 1e-12, 1);
      for (const kind of ['cdf', 'logCdf', 'logSurvival'])
        expectNear(all[name][kind](row.x, ...row.par), row[kind], 1e-12, 1e-290);
      expectNear(all[name].quantile(row.p, ...row.par), row.quantile, 1e-12);
    }
  });

  test.each(['lgamma', 'erfc', 'log1pExp'])('%s agrees to 1e-12', (name) => {
    for (const [x, value] of r[name]) expectNear(all[name](x), value, 1e-12);
  });

  test('chi-squared and F', () => {
    // qchisq(.95, 1), qf(.95, 3, 10), pchisq(100, 4, lower = FALSE), which is 51·exp(−50), and pf(9, 2, 8, lower = FALSE).
    expectNear(all.chiSquaredQuantile(0.95, 1), 3.841458820694124, 1e-13);
    expectNear(all.fQuantile(0.95, 3, 10), 3.708264819046844, 1e-13);
    expectNear(all.fQuantile(0.95, 1, Infinity), 3.841458820694124, 1e-13);
    expectNear(all.chiSquaredSurvival(100, 4), 51 * Math.exp(-50), 1e-13);
    expectNear(all.fSurvival(9, 2, 8), (1 + 18 / 8) ** -4, 1e-13);
  });
});

describe('beside mpmath', () => {
  const primitives = { ...elementary, ...gammaFunction, ...gaussian };
  test.each(Object.entries(exact.primitives))('%s carries three derivatives', (name, rows) => {
    const { derivative } = primitives[name][Symbol.for('optx.primitive')];
    for (const [x, value, ...derivatives] of rows) {
      expectNear(primitives[name](x), value, 1e-13);
      for (const [k, wanted] of derivatives.entries()) expectNear(derivative(x, k + 1), wanted, 1e-11);
    }
  });

  test.each(exact.functions)('$name at $data and $par, with its derivatives', (row) => {
    const [family, kind] = row.name.split('.');
    const of = all[family][kind];
    const { data, par } = row;
    const fn = (p) => of(...data, ...p);
    expectNear(fn(par), row.value, 1e-12);
    const [slopes, rows] = [gradient(fn)(par), hessian(fn)(par)];
    // Rounding hides a change by this much of the value, as a parameter moves by its own size.
    const hidden = (j, order) => (1e-6 * Math.abs(row.value)) / (par[j] || 1) ** order;
    for (const j of par.keys()) {
      expectNear(slopes[j], row.slopes[j], 1e-8, hidden(j, 1));
      expectNear(rows[j][j], row.curvatures[j], 1e-8, hidden(j, 2));
    }
  });
});

describe('at the limits', () => {
  test('infinite shapes give the limiting distributions', () => {
    for (const kind of ['logDensity', 'logCdf', 'logSurvival']) {
      for (const count of [0, 3, 80])
        expectNear(negativeBinomial[kind](count, 7, Infinity), poisson[kind](count, 7), 1e-12);
      for (const x of [-20, 0, 1.5]) expectNear(studentT[kind](x, Infinity), normal[kind](x), 1e-12);
    }
    expectNear(studentT.quantile(0.975, Infinity), 1.959963984540054, 1e-13);
    // With one degree of freedom the quantile is −1/tan(πp).
    expectNear(studentT.quantile(1e-200, 1), -1e200 / Math.PI, 1e-12);
  });

  const SUPPORTS = [
    [normal, [0, 2], -Infinity, Infinity],
    [studentT, [3], -Infinity, Infinity],
    [logNormal, [0, 2], 0, Infinity],
    [exponential, [2], 0, Infinity],
    [gamma, [2, 2], 0, Infinity],
    [weibull, [2, 2], 0, Infinity],
    [beta, [2, 3], 0, 1],
    [extremeValue, [0, 1], -Infinity, Infinity],
    [poisson, [2], 0, Infinity],
    [binomial, [5, 0.3], 0, 5],
    [negativeBinomial, [2, 3], 0, Infinity],
  ];

  test('the ends of each support', () => {
    const bounded = [
      [extremeValue, [0, 1, 0.5], -2, Infinity],
      [extremeValue, [0, 1, -0.5], -Infinity, 2],
    ];
    for (const [{ logDensity, cdf, logSurvival, quantile }, par, least, most] of [...SUPPORTS, ...bounded]) {
      expect([0, 1, 1.1, -0.1, NaN].map((p) => quantile(p, ...par))).toEqual([least, most, NaN, NaN, NaN]);
      const outside = [least - 1, most + 1];
      expect(outside.map((x) => logDensity(x, ...par))).toEqual([-Infinity, -Infinity]);
      expect(outside.map((x) => cdf(x, ...par) + 0)).toEqual([0, 1]);
      expect(outside.map((x) => logSurvival(x, ...par) + 0)).toEqual([0, -Infinity]);
    }
  });

  test('a parameter outside its range, or a missing datum, gives NaN', () => {
    for (const [distribution, par] of SUPPORTS) {
      for (const fn of Object.values(distribution)) {
        for (const x of [0, 1]) expect(fn(x, ...par.slice(0, -1), -1)).toBeNaN();
        for (const x of [NaN, undefined]) expect(fn(x, ...par)).toBeNaN();
      }
    }
  });

  test('parameters on the edge of their range', () => {
    expect([0, 2, 90].map((count) => poisson.logDensity(count, 0) + 0)).toEqual([0, -Infinity, -Infinity]);
    expect([0, 2, 90].map((count) => binomial.logDensity(count, 90, 1))).toEqual([-Infinity, -Infinity, 0]);
    expect([0.5, 1, 2].map((shape) => gamma.logDensity(0, shape))).toEqual([Infinity, 0, -Infinity]);
    expect(poisson.logDensity(1.5, 2)).toBe(-Infinity);
    for (let count = 0; count < 15; count++) expect(poisson.quantile(poisson.cdf(count, 4), 4)).toBe(count);
  });
});

test('logSumExp keeps small terms, and its curvature at a tie', () => {
  expectNear(logSumExp([0, -40]), Math.exp(-40), 1e-14);
  expect([[1000, 1000], [-Infinity, -Infinity], [], [2, -Infinity]].map(logSumExp)).toEqual([
    1000 + Math.LN2,
    -Infinity,
    -Infinity,
    2,
  ]);
  expectNear(hessian((p) => logSumExp(p))([3, 3])[0][1], -0.25, 1e-14);
  expect(() => logSumExp(1, 2)).toThrow(/an array/);
});

test('a quantile has the derivatives that its cdf implies', () => {
  // The median of a beta with b = 1 is 2^(−1/a).
  const median = ([a]) => beta.quantile(0.5, a, 1);
  expectNear(gradient(median)([2])[0], (Math.SQRT1_2 * Math.LN2) / 4, 1e-12);
  expectNear(gradient(([t]) => studentT.cdf(t, 1))([0])[0], 1 / Math.PI, 1e-12);
});

test('the multivariate normal is a normal times a conditional one', () => {
  const rows = ([c]) => [
    [4, c],
    [c, 9],
  ];
  const joint = (p) => multivariateNormal.logDensity([2, -1], [1, 1], rows(p));
  const chained = ([c]) =>
    normal.logDensity(2, 1, 2) + normal.logDensity(-1, 1 + c / 4, Math.sqrt(9 - (c * c) / 4));
  expectNear(joint([3]), chained([3]), 1e-14);
  expectNear(gradient(joint)([3])[0], gradient(chained)([3])[0], 1e-13);
  expect(joint([7])).toBeNaN();
  expect(() => multivariateNormal.logDensity([1, 2], [0], rows([0]))).toThrow(/mean/);
});
