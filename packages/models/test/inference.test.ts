import { randomStream } from '@optx/core/toolkit';
import { compare, confint, formatFit, invert } from '@optx/fit';
import { expect, test } from 'vitest';
import * as bare from '../src/bare.js';
import { asymmetricHill, fitModel, formula, gaussian, hill, sine } from '../src/index.js';

function normals(seed) {
  const random = randomStream(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
const doses = [0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000];
const falling = { bottom: 5, top: 95, ec50: 2, slope: -1.2 };
const drawn = (model, x, par, noise, random) => x.map((at) => model.at(at, par) + noise * random());
const squaresAt = (model, x, y, parAt) =>
  x.reduce((sum, at, i) => sum + (model.at(at, parAt(i)) - y[i]) ** 2, 0);

test.each([fitModel, bare.fitModel])(
  'dose-responses share their levels and slope, with a weak one among them',
  (fit) => {
    const random = normals(1);
    const ec50 = { control: 0.2, treated: 20, weak: 2000 };
    const groups = Object.keys(ec50).flatMap((label) => doses.map(() => label));
    const x = groups.map((_, i) => doses[i % doses.length]);
    const parAt = (i) => ({ ...falling, ec50: ec50[groups[i]] });
    const y = x.map((at, i) => hill.at(at, parAt(i)) + 2 * random());
    const shared = fit(hill, { x, y, groups, shared: ['bottom', 'top', 'slope'] });
    expect(shared.value).toBeLessThan(squaresAt(hill, x, y, parAt));
    expect(shared.par.top).toBeGreaterThan(shared.par.bottom);
    expect(shared.logScale).toEqual(['ec50.control', 'ec50.treated', 'ec50.weak']);
    const half = (shared.par.top + shared.par.bottom) / 2;
    expect(invert(shared, half, { group: 'weak' }).value / shared.par.ec50.weak).toBeCloseTo(1, 8);
    expect(compare(fit(hill, { x, y }), shared)).toMatchObject({ df: 2, p: expect.closeTo(0, 10) });

    const again = fit(hill, {
      x,
      y,
      groups,
      shared: ['bottom', 'top', 'slope'],
      start: shared.par,
      fixed: ['ec50.weak'],
    });
    expect([again.df, again.value]).toEqual([shared.df + 1, expect.closeTo(shared.value, 6)]);
  },
);

test("an EC50's interval is that of its logarithm, in a stored fit too", () => {
  const x = doses.slice(1);
  const y = drawn(hill, x, falling, 12, normals(2));
  const fit = JSON.parse(JSON.stringify(fitModel(hill, { x, y })));
  const start = { b: 5, t: 95, m: 1, s: -1 };
  const logs = fitModel(formula('b + (t - b) / (1 + (exp(m) / x)^s)'), { x, y, start });
  expect(confint(fit).ec50.map(Math.log)).toEqual(confint(logs).m.map((end) => expect.closeTo(end, 4)));
  expect(formatFit(fit)).toContain(confint(fit).ec50[0].toPrecision(6));
});

test.each([{ ec50: 1 }, { slope: 1 }, { bottom: 0, top: 100, ec50: 1, slope: 1 }])(
  'top stays above bottom from the start %j',
  (start) => {
    const { par } = fitModel(hill, { x: doses, y: drawn(hill, doses, falling, 1, normals(3)), start });
    expect([par.top > par.bottom, par.slope < 0]).toEqual([true, true]);
  },
);

test('a start or a bound may ask for the other form', () => {
  const data = { x: doses, y: drawn(hill, doses, falling, 1, normals(3)) };
  for (const options of [{ start: { bottom: 90, top: 0, slope: 1 } }, { lower: { slope: 0 } }])
    expect(fitModel(hill, { ...data, ...options }).par.slope).toBeGreaterThan(0);
});

test('a width stays positive from any positive start', () => {
  const x = Array.from({ length: 30 }, (_, i) => i);
  const y = drawn(gaussian, x, { height: 5, center: 12, sd: 1.5 }, 0.1, normals(4));
  for (const sd of [0.3, 5, 20, 100])
    for (const center of [2, 10, 25])
      expect(fitModel(gaussian, { x, y, start: { height: 1, center, sd } }).par.sd).toBeCloseTo(1.5, 1);
});

test.each([
  [0.3, 2],
  [3, 1],
  [0.4, -1.5],
  [4, -0.8],
])('the asymmetric sigmoid finds an asymmetry of %f at the slope %f', (asymmetry, slope) => {
  const truth = { base: 3, plateau: 80, ec50: 2, slope, asymmetry };
  const y = drawn(asymmetricHill, doses, truth, 0.2, normals(5));
  const fit = fitModel(asymmetricHill, { x: doses, y });
  expect(fit.converged && fit.value < squaresAt(asymmetricHill, doses, y, () => truth)).toBe(true);
  expect(asymmetricHill.at(2, truth)).toBeCloseTo(41.5, 10);
  const written = formula(asymmetricHill.text());
  const slopes = Object.fromEntries(
    written.slopes(0.7, truth).map((value, j) => [written.parameters[j], value]),
  );
  expect(asymmetricHill.slopes(0.7, truth)).toEqual(
    asymmetricHill.parameters.map((name) => expect.closeTo(slopes[name], 10)),
  );
});

test.each([
  [300, []],
  [3000, ['ambiguous']],
])('a sine in two campaigns %i apart fits as well as the truth', (pause, codes) => {
  const x = Array.from({ length: 60 }, (_, i) => (i % 30) / 3 + (i > 29 ? pause : 0));
  for (const frequency of [0.137, 0.291, 0.352]) {
    const truth = { amplitude: 2, frequency, phase: 1, offset: 1 };
    const y = drawn(sine, x, truth, 0.05, normals(6));
    const fit = fitModel(sine, { x, y });
    expect(fit.value).toBeLessThan(squaresAt(sine, x, y, () => truth));
    expect(fit.warnings.map(({ code }) => code)).toEqual(codes);
  }
});

test('a formula reads 010 as ten, and refuses what would overflow the stack', () => {
  expect(formula('a * x + 010').at(0, { a: 1 })).toBe(10);
  expect(() => formula(`/${'('.repeat(1990)}/`)).toThrow(
    expect.objectContaining({ code: 'invalid-formula' }),
  );
});

test('a domain holds in the search for a start, and a failed search is not advised again', () => {
  const x = [0, 1, 2, 3, 4];
  expect(
    fitModel(formula('a + b * x'), { x, y: [4, 3, 2, 1, 0], domain: { b: 'positive' } }).par.b,
  ).toBeCloseTo(0, 9);
  expect(fitModel(formula('a + b * ln(x)'), { x, y: x }).message).toMatch(/row 0.*check that row/);
});
