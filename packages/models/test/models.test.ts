import { randomStream } from '@optx/core/toolkit';
import { predict } from '@optx/fit';
import { describe, expect, test } from 'vitest';
import { simulator } from '../../../tooling/problems/curves.mjs';
import * as bare from '../src/bare.js';
import * as models from '../src/index.js';

const { exponential, fitModel, formula, gaussian, hill, line, polynomial, sine, sumOf } = models;
const { names, simulate, isAsGood } = simulator(models, randomStream);
const range = (n, at) => Array.from({ length: n }, (_, i) => at(i));
const near = (found, wanted, digits = 6) => expect(found / wanted).toBeCloseTo(1, digits);

test('the bare entry has the same names, and takes no method by name', () => {
  expect(Object.keys(bare).sort()).toEqual(Object.keys(models).sort());
  expect(() => bare.fitModel(line, { x: [1, 2, 3], y: [2, 4, 7], method: 'nvm' })).toThrow(
    /a solver in a bare fit/,
  );
});

describe.each(names)('%s', (name) => {
  test('needs no start, in any units', () => {
    expect(isAsGood(simulate(name, 1))).toBe(true);
    expect(simulator(bare, randomStream).isAsGood(simulate(name, 1))).toBe(true);
  });

  test.skipIf(name === 'constant')('has the heights and slopes of its text', () => {
    const { model, truth, x } = simulate(name, 3);
    const origin = x[0] / 2;
    const parsed = formula(model.text(origin));
    for (const at of [x[10], x[30]]) {
      near(parsed.at(at, truth), model.at(at, truth, origin), 9);
      const slopes = parsed.slopes(at, truth);
      for (const [j, slope] of model.slopes(at, truth, origin).entries()) {
        const key = model.parameters[j];
        // Each is judged by what it does to the height, which is where rounding lies.
        const gap = (slopes[parsed.parameters.indexOf(key)] - slope) * truth[key];
        expect(Math.abs(gap / model.at(at, truth, origin))).toBeLessThan(1e-9);
      }
    }
  });
});

test.each(['exponential', 'dampedSine', 'cubic', 'twoPeaks'])('%s works on Unix times', (name) => {
  expect(isAsGood(simulate(name, 1, true))).toBe(true);
});

test('growth over Unix times is measured from the origin that the fit reports', () => {
  const x = range(12, (i) => 1.7e9 + i);
  const y = x.map((t) => 3 * Math.exp(0.2 * (t - 1.7e9)) + 5);
  for (const model of [exponential, formula('amplitude * exp(-rate * x) + offset')]) {
    const fit = fitModel(model, { x, y });
    expect(fit).toMatchObject({
      origin: 1.7e9,
      formula: 'amplitude * exp(-rate * (x - 1700000000)) + offset',
    });
    near(fit.par.amplitude, 3);
    near(predict(fit, [1.7e9 + 20])[0], 3 * Math.exp(4) + 5);
  }
});

test('a dose-response curve takes a dose of 0, and a fixed level', () => {
  const x = [0, ...range(9, (i) => 10 ** (i / 2 - 9))];
  const y = x.map((dose) => 100 / (1 + (dose / 2e-7) ** 1.3));
  const { par, standardErrors } = fitModel(hill, { x, y, sigma: 1, start: { bottom: 0 }, fixed: ['bottom'] });
  expect([par.bottom, standardErrors.bottom]).toEqual([0, 0]);
  near(par.ec50, 2e-7);
  near(par.slope, -1.3);
});

test('a sum numbers its peaks from the left, and keeps one level', () => {
  const x = range(80, (i) => i);
  const y = x.map((t) => 2 * Math.exp(-((t - 20) ** 2) / 18) + 9 * Math.exp(-((t - 55) ** 2) / 50) + 0.1 * t);
  const { par } = fitModel(sumOf(gaussian, gaussian, line), { x, y });
  near(par.center1, 20);
  near(par.sd2, 5);
  expect(sumOf(sine, line).parameters).toEqual(['amplitude', 'frequency', 'phase', 'intercept', 'slope']);
});

test('under a loss, an outlier is not taken for the peak', () => {
  const x = range(60, (i) => i);
  const y = x.map((t) => Math.exp(-((t - 20) ** 2) / 50) + 0.01 * Math.sin(t * t) + (t === 45 ? 30 : 0));
  near(fitModel(gaussian, { x, y, loss: 'cauchy', lossScale: 0.05 }).par.center, 20, 2);
});

test.each([
  [() => fitModel((x) => x, { x: [1], y: [1] }), /model must be a model/],
  [() => fitModel(line, { x: [1, 2, 3], y: [1, '2', 3] }), /y\[1\] must be a finite number/],
  [() => fitModel(line, { x: [1, 2, 3], y: [1, null, 3] }), /y\[1\] is null/],
  [
    () => fitModel(line, { x: [1, 2, 3], y: [1, 2, 3], fixed: ['slope'] }),
    /slope is fixed, but has no value/,
  ],
  [() => fitModel(line, { x: [1, 2, 3], y: [1, 2, 3], start: { slop: 1 } }), /Did you mean "slope"/],
  [() => fitModel(hill, { x: [-9, -8, -7, -6, -5], y: [1, 2, 3, 4, 5] }), /use logistic/],
  [() => polynomial(1.5), /degree must be/],
])('refuses bad input %#', (call, message) => expect(call).toThrow(message));

describe('formula', () => {
  test.each([
    ['-x^2 * a', -18],
    ['a^x^2', 512],
    ['a ** -x * 8', 1],
    ['y = e^(a - 2) * cos(pi * x)', -1],
    ['(−x)^a', 9],
  ])('reads %s', (text, value) => near(formula(text).at(3, { a: 2 }), value));

  test.each([
    ['a * epx(-k * x)', 4, /Did you mean "exp"/],
    ['a^2 * 2x', 7, /write \* to multiply/],
    ['a(x + 1)', 1, /write \* to multiply/],
    ['a * exp(-k * x', 14, /"\)" is missing/],
    ['a * x)', 5, /closes nothing/],
    ['a * x +', 7, /ends too soon/],
    ['a * x % 2', 6, /holds only/],
    ['a * x; process.exit()', 5, /";" does not belong/],
    ['x * globalThis.a', 4, /holds only/],
    ['x * __proto__', 4, /cannot be called/],
  ])('points at the fault in %s', (text, position, message) => {
    expect(() => formula(text)).toThrow(message);
    expect(() => formula(text)).toThrow(expect.objectContaining({ code: 'invalid-formula', position }));
  });

  test.each(['exponential', 'logistic', 'gaussian', 'sine'])('finds a start for the text of %s', (name) => {
    const data = simulate(name, 1);
    expect(isAsGood(data, formula(data.model.text()))).toBe(true);
  });
});

test.each([
  [4, 12],
  [12, 4],
])('gives a Gaussian at %i and a Lorentzian at %i each its own peak', (bell, tailed) => {
  const x = range(80, (i) => i / 4);
  const y = x.map(
    (t) => 1.5 * Math.exp(-(((t - bell) / 0.8) ** 2) / 2) + 3 / (1 + ((t - tailed) / 1.5) ** 2),
  );
  const { par } = fitModel(sumOf(gaussian, models.lorentzian, line), { x, y });
  near(par.center1, bell);
  near(par.center2, tailed);
});
