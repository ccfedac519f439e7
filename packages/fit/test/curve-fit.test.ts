import { describe, expect, test } from 'vitest';
import {
  confint,
  confintAsync,
  curveFit,
  curveFitAsync,
  derive,
  formatFit,
  predict,
  predictAsync,
} from '../src/index.js';
import { cars, puromycin } from './r-values.json';
import { codesOf, expectNear, normals, sum } from './support.js';

const saturation = (conc, { Vm, K }) => (Vm * conc) / (K + conc);
const enzyme = { x: puromycin.conc, y: puromycin.rate };
const guess = { Vm: 100, K: 1 };
const line = (x, [a, b]) => a + b * x;
const braking = { x: cars.speed, y: cars.dist };
const ends = (band) => band.map(({ value, lower, upper }) => [value, lower, upper]);

describe('agrees with R', () => {
  test.each([
    ['nls', {}, puromycin],
    ['nls with weights', { weights: puromycin.rate.map((rate) => 1 / rate) }, puromycin.weighted],
    [
      'nls, given the Jacobian',
      { jacobian: (c, { Vm, K }) => ({ Vm: c / (K + c), K: (-Vm * c) / (K + c) ** 2 }) },
      puromycin,
    ],
  ])('%s', (_, options, r) => {
    const result = curveFit(guess, saturation, { ...enzyme, ...options });
    expect(result).toMatchObject({ converged: true, df: 10, warnings: [] });
    expectNear(
      [result.par, result.standardErrors, result.logLik, result.aic, result.bic],
      [r.par, r.se, r.logLik, r.aic, r.bic],
      1e-6,
    );
    // R interpolates its profiles.
    expectNear(confint(result, { method: 'profile' }), r.profile, 2e-4);
  });

  // Rounding of the sum of squares hides moves of about 1e-7 standard errors.
  test('lm, where both kinds of interval and the bands are exact', () => {
    const result = curveFit([0, 0], line, braking);
    expectNear(confint(result), cars.profile, 1e-6);
    expectNear(confint(result, { method: 'profile' }), cars.profile, 1e-6);
    expectNear(
      predict(result, cars.at),
      cars.confidence.map(([value]) => value),
      1e-6,
    );
    expectNear(ends(predict(result, cars.at, { interval: 'confidence' })), cars.confidence, 1e-6);
    expectNear(ends(predict(result, cars.at, { interval: 'prediction', level: 0.9 })), cars.prediction, 1e-6);
    expectNear(ends([derive(result, (p) => line(10, p))]), cars.confidence[0], 1e-6);
    expectNear(result.residuals[0], 2 - line(4, cars.par), 1e-6);
  });

  test('rlm', () => {
    expectNear(
      curveFit([0, 0], line, { ...braking, loss: 'huber', lossScale: cars.huber.scale }).par,
      cars.huber.par,
      1e-7,
    );
  });
});

describe('errors', () => {
  const level = (_, [mean]) => mean;
  const sample = { x: [0, 0, 0, 0, 0], y: [1, 2, 2.5, 3, 40] };

  test('sigma is absolute, and gives normal intervals', () => {
    const result = curveFit([0], level, { ...sample, sigma: 2 });
    expectNear(result.standardErrors, [2 / Math.sqrt(5)], 1e-9);
    expectNear(confint(result, { method: 'profile' })[0][1], 9.7 + (1.959963985 * 2) / Math.sqrt(5), 1e-7);
    expectNear(predict(result, [0], { interval: 'prediction' })[0].standardError, Math.sqrt(4 + 4 / 5), 1e-9);
  });

  test('a robust location has the sandwich error', () => {
    // At 2.5 the clipped residuals are −1.2, −0.5, 0, 0.5 and 1.2, and three of them are inside.
    const result = curveFit([0], level, { ...sample, loss: 'huber', lossScale: 1.2 });
    expectNear([result.par, result.standardErrors], [2.5, Math.sqrt((5 / 4) * 3.38) / 3], 1e-7);
    expect(() => confint(result, { method: 'profile' })).toThrow(/robust/);
  });

  test("a simultaneous band has Working and Hotelling's width", () => {
    const [{ value, upper, standardError }] = predict(curveFit([0, 0], line, braking), [10], {
      interval: 'confidence',
      simultaneous: true,
    });
    // With two degrees of freedom above, F's quantile has a closed form.
    expectNear((upper - value) / standardError, Math.sqrt(48 * (0.05 ** (-2 / 48) - 1)), 1e-9);
  });

  test.each([
    ['a sum', (x, { a, b, c }) => c + (a + b) * x],
    ['a product', (x, { a, b, c }) => c + a * Math.exp(b) * x],
    ['unused parameters', (x, { c }) => c + cars.par[1] * x],
  ])('%s gets no confident number', (name, model) => {
    const result = curveFit({ a: 1, b: 2, c: 0 }, model, braking);
    expect(result.standardErrors).toMatchObject({ a: NaN, b: NaN });
    expect(result.warnings.find(({ code }) => code === 'undetermined').message).toMatch(/for a, b:/);
    expect(confint(result, { method: 'profile' }).a[1]).toBe(Infinity);
    expect(derive(result, ({ a }) => a).standardError).toBeNaN();
    if (name !== 'unused parameters')
      expectNear(derive(result, ({ c }) => c).standardError, cars.se[0], 1e-6);
  });

  test('a fixed parameter has the error 0, and one on a bound none', () => {
    const held = curveFit([0, 1], line, { ...braking, fixed: [0] });
    expect([held.standardErrors[0], held.df, confint(held, { method: 'profile' })[0]]).toEqual([
      0,
      49,
      [0, 0],
    ]);
    const guarded = (x, p) => (p[0] < 0 ? expect.unreachable() : line(x, p));
    const bounded = curveFit([1, 1], guarded, { ...braking, lower: 0 });
    expect([bounded.standardErrors[0], codesOf(bounded)]).toEqual([NaN, ['on-bound']]);
    const [[lower, upper]] = confint(bounded, { method: 'profile' });
    expect(lower).toBe(0);
    expect(upper).toBeGreaterThan(0);
  });

  test('a fit that did not converge has no errors', () => {
    const result = curveFit(guess, saturation, { ...enzyme, control: { maxit: 1 } });
    expect([result.standardErrors, codesOf(result)]).toEqual([{ Vm: NaN, K: NaN }, ['not-converged']]);
  });

  test('95% intervals and bands cover about 95%', () => {
    const normal = normals(1);
    const truth = { Vm: 200, K: 0.07 };
    const height = saturation(0.3, truth);
    const runs = 400;
    const hits = Array.from({ length: runs }, () => {
      const result = curveFit(truth, saturation, {
        x: enzyme.x,
        y: enzyme.x.map((c) => saturation(c, truth) + 10 * normal()),
      });
      const band = (interval) => ends(predict(result, [0.3], { interval }))[0].slice(1);
      return [
        [confint(result).K, truth.K],
        [confint(result, { method: 'profile', parameters: ['K'] }).K, truth.K],
        [band('confidence'), height],
        [band('prediction'), height + 10 * normal()],
      ].map(([[lower, upper], value]) => +(lower < value && value < upper));
    });
    // Three standard errors of a share of 400.
    for (const kind of hits[0].keys())
      expect(Math.abs(sum(hits.map((hit) => hit[kind])) / runs - 0.95)).toBeLessThan(0.033);
  });
});

describe('data', () => {
  const good = { x: [1, 2, 3, 4], y: [1, 3, 2, 5] };

  test.each([
    [{ y: [1, 2, 3] }, /y must be an array of length 4/],
    [{ x: undefined }, /x must be an array/],
    [{ y: [1, '3', 2, 5], missing: 'omit' }, /y\[1\] must be a finite number, but got the string/],
    [{ x: [1, 2, Infinity, 4] }, /x\[2\] must be/],
    [{ y: [1, 3, null, 5] }, /y\[2\] is null.*'omit'/],
    [{ x: [{ t: 1 }, { t: 2 }, {}, { t: 4 }] }, /x\[2\]\.t is undefined/],
    [{ x: [[1, 2], [1], [1, 2], [1, 2]] }, /x\[1\] must be an array of length 2/],
    [{ x: good.x.map((time) => new Date(time)) }, /x\[0\] must be/],
    [{ weights: [1, 1, 1, -1] }, /weights\[3\] must be at least 0/],
    [{ sigma: [1, 0, 1, 1] }, /sigma\[1\] must be above 0/],
    [{ sigma: [1, 1] }, /sigma must be/],
    [{ sigma: 1, weights: [1, 1, 1, 1] }, /not both/],
    [{ weights: [1, 0, 0, 0] }, /at least 2 rows.*1 usable of 4/],
    [{ wieghts: [] }, /Did you mean "weights"/],
  ])('refuses %j', (fault, message) => {
    expect(() => curveFit([0, 0], () => expect.unreachable(), { ...good, ...fault })).toThrow(message);
  });

  test('leaves out incomplete rows when told to, and keeps the numbering', () => {
    const gappy = { x: [NaN, ...cars.speed, 7], y: [3, ...cars.dist, undefined], missing: 'omit' };
    const result = curveFit([0, 0], line, gappy);
    expectNear([result.par, result.standardErrors], [cars.par, cars.se], 1e-7);
    expect([result.nobs, result.residuals.length, result.residuals[0], codesOf(result)]).toEqual([
      50,
      52,
      NaN,
      ['rows-omitted'],
    ]);
    expect(curveFit([5], (x, [a]) => Math.log(x - a), gappy).message).toMatch(/NaN at row 1 /);
    expect(() => curveFit([5], () => {}, gappy)).toThrow(/row 1 must be a number/);
  });

  test('takes several predictors', () => {
    const x = [0, 1, 2, 3, 4].map((u) => ({ u, v: u * u }));
    const result = curveFit({ b: [0, 0] }, ({ u, v }, { b }) => b[0] * u + b[1] * v, {
      x,
      y: x.map(({ u, v }) => 2 * u - 3 * v),
    });
    expectNear([confint(result).b, predict(result, [{ u: 1, v: 5 }])], [2, 2, -3, -3, -13], 1e-9);
    expect(() => predict(result, [{ u: 1 }])).toThrow(/xs\[0\]\.v/);
  });

  test('a prediction band asks for the weights of the new points', () => {
    const result = curveFit([0, 0], line, { ...braking, weights: cars.speed.map(() => 4) });
    expect(() => predict(result, cars.at, { interval: 'prediction' })).toThrow(/pass weights/);
    expectNear(
      ends(predict(result, cars.at, { interval: 'prediction', level: 0.9, weights: 4 })),
      cars.prediction,
      1e-7,
    );
  });
});

test('a copy keeps all that needs no model, and says what it lacks', () => {
  const result = curveFit(guess, saturation, enzyme);
  const copy = structuredClone(result);
  expect(copy).toEqual(result);
  expect([confint(copy), formatFit(copy)]).toEqual([confint(result), formatFit(result)]);
  expect(() => predict(copy, [1])).toThrow(/copy of a fit/);
  expect(() => confint(copy, { method: 'profile' })).toThrow(/copy of a fit/);
});

test('the async twins give the same answers', async () => {
  const result = curveFit(guess, saturation, enzyme);
  const twin = await curveFitAsync(guess, async (x, p) => saturation(x, p), { ...enzyme, concurrency: 2 });
  expect(twin).toEqual({ ...result, seconds: twin.seconds });
  expect(await confintAsync(twin, { method: 'profile' })).toEqual(confint(result, { method: 'profile' }));
  expect(await predictAsync(twin, [1], { interval: 'confidence' })).toEqual(
    predict(result, [1], { interval: 'confidence' }),
  );
  expect(() => predict(twin, [1])).toThrow(/predictAsync/);
});

test('the summary shows the figures within 80 columns', () => {
  expect(formatFit(curveFit(guess, saturation, enzyme))).toMatch(
    /Vm +212\.684 +6\.947 +197\.205 +228\.163\n.*10\.93 on 10 /s,
  );
  const long = 'long'.repeat(30);
  const text = formatFit(
    curveFit({ [long]: [1, 1], tiny: -1e-120 }, (x, p) => sum(p[long]) * x + p.tiny * 1e120, braking),
  );
  expect(text).toMatch(/unknown.*Warning/s);
  expect(Math.max(...text.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
});
