// Right or refused: stairs, helpers that are differenced, and numbers at the ends of their range.
import { curveFit, mle } from '@optx/fit';
import { optimr } from '@optx/optimr';
import { describe, expect, test } from 'vitest';
import { autodiff, gradient, hessian } from '../src/index.js';
import { expectClose } from './reference.js';

const refusal = (text) =>
  expect.objectContaining({ code: 'no-autodiff', message: expect.stringContaining(text) });
const boxCox = (y, l) => (Math.abs(l) < 1e-10 ? Math.log(y) : Math.expm1(l * Math.log(y)) / l);

/** The r with r³ + r = a, whose slope is 1 / (3r² + 1). */
function bisect(a, tolerance = 1e-9) {
  let [low, high] = [-10, 10];
  for (let i = 0; i < 200 && high - low > tolerance; i++) {
    const middle = (low + high) / 2;
    if (middle ** 3 + middle < a) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

function newton(a, r = 1) {
  while (Math.abs(r ** 3 + r - a) > 1e-12) r -= (r ** 3 + r - a) / (3 * r * r + 1);
  return r;
}

describe('a stair', () => {
  test.each([
    ['a bisection', bisect, 2.1],
    ['a coarse bisection', (a) => bisect(a, 1e-6), 0.01],
    ['a bisection to the last bit', (a) => bisect(a, 0), 2.1],
    ['a bisection in tiny units', (a) => bisect(a * 1e12), 2.1e-12],
    ['the same with a jump 2% away', (a) => bisect(a * 1e12) + a * 1e12 + (a > 2.15e-12 ? 1 : 0), 2.1e-12],
    ['a bisection in huge units', (a) => bisect(a / 1e12), 2.1e12],
    ['a bisection beside a steep term', (a) => bisect(a) + 1000 * a, 2.1],
    ['a loop that makes no step', newton, 2 + 1e-13],
    ['a limit at 0', (l) => boxCox(5, l), 0],
    ['a limit beside 0', (l) => boxCox(5, l), 1e-12],
    ['a limit between two comparisons', (l) => (l > -1e-8 && l < 1e-8 ? 1 : Math.expm1(l) / l), 0],
  ])('is refused: %s', (_, fn, x) =>
    expect(() => gradient(fn)(x)).toThrow(refusal('a tolerance or a search')),
  );

  test('is refused when a kept tape comes upon it', () => {
    const slope = gradient((l) => boxCox(5, l - 1), { frozen: true });
    for (let l = 2; l < 9; l++) slope(l);
    expect(() => slope(1 + 1e-11)).toThrow(refusal('at this point'));
  });

  test('may have the right slope and the wrong curvature', () => {
    const sinc = (x) => (Math.abs(x) < 1e-8 ? 1 : Math.sin(x) / x);
    expect(gradient(sinc)(0)).toBe(0);
    expect(() => hessian(sinc)(0)).toThrow(refusal('at this point'));
  });

  test.each([
    ['a kink close by', (x) => (x < 1 ? 2 * x : 3 * x - 1), 1 - 1e-9, 2],
    ['a jump close by', (x) => Math.floor(x) + x, 1 + 1e-9, 1],
    ['a series for the limit', (x) => (Math.abs(x) < 1e-8 ? 1 + x / 2 : Math.expm1(x) / x), 0, 0.5],
    ['a clamp in tiny units', (x) => (x < 0 ? 0 : x > 2e-12 ? 2 : 1e12 * x), 1e-12, 1e12],
    [
      "a bisection that ends with Newton's step",
      (a) => ((r) => r - (r ** 3 + r - a) / (3 * r * r + 1))(bisect(a)),
      2,
      0.25,
    ],
    ['a loop that makes steps', newton, 10, 1 / 13],
  ])('is not mistaken for %s', (_, fn, x, slope) => expectClose(gradient(fn)(x), slope));

  test('leaves a solve as it is without autodiff', () => {
    const fn = ([a, b]) => (bisect(a) - 1) ** 2 + (b - 2) ** 2;
    const { par, counts, warnings } = optimr([0.3, 0.3], autodiff(fn));
    expect(optimr([0.3, 0.3], fn)).toMatchObject({ par, counts });
    expect(warnings[0].code).toBe('no-autodiff');
  });

  test('does not hold a solve at a bound', () => {
    const fn = ([x]) => ((x < 1e-10 ? 1 : Math.expm1(x) / x) - (Math.E - 1)) ** 2;
    expectClose(optimr([0], autodiff(fn), { lower: 0 }).par, [1], 1e-6);
  });

  test('does not spoil standard errors', () => {
    // Each term has the slope 1/2 at 0, so the information is 1.
    const terms = ([m]) =>
      [-1, 1, -0.5, 0.5].map((v) => -((v + 1 - (Math.abs(m) < 1e-6 ? 1 : Math.expm1(m) / m)) ** 2) / 2);
    expectClose(mle([0], autodiff(terms)).standardErrors, [1], 1e-3);
    const x = [1, 2, 3, 4, 5, 6];
    const data = { x, y: x.map(Math.log), sigma: 0.1 };
    const model = (t, [a, l]) => a * boxCox(t, l);
    const [exact, plain] = [autodiff(model), model].map((f) => curveFit([1, 0], f, data).covariance);
    expectClose(exact, plain, 1e-6);
  });
});

describe('a helper that cannot be read', () => {
  const bytes = new DataView(new ArrayBuffer(16));
  function unread(x, y = 1) {
    bytes.setFloat64(0, x);
    bytes.setFloat64(8, y);
    return Math.exp(bytes.getFloat64(0) * bytes.getFloat64(8));
  }

  test.each([0, 1e-12, 1e-6, 1e-3, 1, 30])('has its derivatives at %d', (x) => {
    const fn = ([x, y]) => unread(x, y);
    const e = Math.exp(x);
    expectClose(gradient(fn)([x, 1]), [e, x * e], 1e-8);
    expectClose(
      hessian(fn)([x, 1]),
      [
        [e, (1 + x) * e],
        [(1 + x) * e, x * x * e],
      ],
      1e-5,
    );
  });

  test('gets only what the bounds allow', () => {
    const extremes = new DataView(new ArrayBuffer(8));
    function helper(k) {
      bytes.setFloat64(0, k);
      if (k < 3 || k > 9) extremes.setFloat64(0, k);
      return Math.exp(bytes.getFloat64(0));
    }
    const result = optimr(
      [1.5],
      autodiff(([k]) => helper(2 * k * k + 1), { strict: true }),
      { lower: 1, upper: 2, hessian: true },
    );
    expect([result.par, extremes.getFloat64(0)]).toEqual([[1], 0]);
  });
});

test.each([
  ['the curvature of softplus', hessian, (x) => Math.log(1 + Math.exp(x)), 400],
  ['the curvature of a logarithm of almost nothing', hessian, (x) => Math.log(Math.exp(-x)), 400],
  ['the slope of a log-sigmoid', gradient, (x) => Math.log(1 / (1 + Math.exp(x))), 400],
  ['the same with a power', gradient, (x) => Math.log((1 + Math.exp(x)) ** -1), 400],
  ['a slope through an overflow', gradient, (x) => Math.log(1 / Math.exp(-x)), 400],
])('%s is refused where it leaves the range of numbers', (_, tool, fn, x) =>
  expect(() => tool(fn)(x)).toThrow(refusal('too large or too small')),
);

test('a slope that underflows does no harm where its term is negligible', () =>
  expect(gradient((x) => x + 1 / (1 + Math.exp(x)))(400)).toBe(1));

test.each([1, 1e3, 1e9])('a singular curvature is refused however small: width %d', (width) => {
  const bell = ([x, y]) => Math.exp(-((Math.sqrt(x * x + y * y) / width) ** 2));
  expect(() => hessian(bell)([0, 0])).toThrow(refusal('at this point'));
});

test('a changed weight is noticed where its term vanishes beside large ones', () => {
  let weight = 1;
  const bend = hessian((b) => 1e6 + (b - 100) ** 2 + weight * b * b);
  expect(bend(0)).toEqual([[4]]);
  weight = 50;
  expect(bend(0)).toEqual([[102]]);
});

test('no test leads the function far into a branch that never ends', () => {
  const series = (ratio) => {
    let total = 0;
    for (let term = 1; term > 1e-12; term *= ratio) {
      if (term > 1) extremes.setFloat64(0, 1);
      if (term > 1) break;
      total += term;
    }
    return total;
  };
  const extremes = new DataView(new ArrayBuffer(8));
  expectClose(gradient(series)(0.98), 2500, 1e-8);
  expect(extremes.getFloat64(0)).toBe(0);
});
