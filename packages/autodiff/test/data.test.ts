// `sumOver`, `with` and `frozen`.
import { curveFit } from '@optx/fit';
import { optimr, optimrAsync } from '@optx/optimr';
import { describe, expect, test } from 'vitest';
import { autodiff, gradient, hessian, sumOver } from '../src/index.js';
import { expectClose } from './reference.js';

const vector = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const plainSum = (rows, term) => rows.reduce((total, row, i) => total + term(row, i), 0);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** Counts the recordings of a function that calls `mark(x)`. A recording cannot undo `Atomics`. */
function recordings() {
  const counter = new BigInt64Array(1);
  const isTraced = Object.prototype.isPrototypeOf.bind(Object.prototype);
  return { mark: (x) => isTraced(x) && Atomics.add(counter, 0, 1n), count: () => Number(counter[0]) };
}

describe('sumOver', () => {
  const rows = vector(300, (i) => ({
    x: Math.sin(i),
    y: i % 3,
    kind: 'ab'[i % 2],
    id: `row ${i}`,
    all: Float64Array.of(i, 1),
  }));
  const offsets = vector(300, Math.cos);
  const byRow = new Map(rows.map((row) => [row, row.x]));
  const cube = Object.assign((x) => x ** 3, {
    [Symbol.for('optx.primitive')]: { derivative: (x, order) => [3 * x * x, 6 * x, 6][order - 1] },
  });
  const POINTS = [
    [0.3, -0.7, 1.1],
    [0, 0, 0],
    [1.3, 0.2, -0.4],
  ];

  function expectPlainDerivatives(term, options?) {
    for (const tool of [gradient, hessian]) {
      const summed = tool((w) => sumOver(rows, (row, i) => term(w, row, i)), options);
      const plain = tool((w) => plainSum(rows, (row, i) => term(w, row, i)));
      for (const w of POINTS) expectClose(summed(w), plain(w), 1e-12);
    }
  }

  // One row after the other would take more operations than these are allowed.
  test.each([
    ['a label', (w, { x, kind }) => (kind === 'a' ? w[0] * x : Math.exp(w[1] * x))],
    ['a number as an index', (w, { x, y }) => (w[y] - x) ** 2],
    [
      'a zero in the data',
      (w, { y }) => (y > 0 ? y * Math.log(y / Math.exp(w[0])) : 0) + w[1] * Math.sqrt(y),
    ],
    ['a kink', (w, { x, y }) => Math.abs(w[0] * x - y) + Math.max(0, w[1] * x) * w[2]],
    ['a typed array and the index', (w, { all }, i) => Math.sin(w[0] * all[0] + i) * all[1]],
    ['a branch on the parameters', (w, { x }) => [w[0] * x, w[1] ** 2][+(w[2] + 0.05 > x)]],
    ['products of parameters', (w, { x, y }) => (w[0] * Math.tanh(w[1] * x + w[2]) + w[1] * w[2] - y) ** 2],
    ['a primitive and a length', (w, { x }) => cube(w[0] * x + w[1]) + (x > 0.9 ? Math.hypot(w[2], x) : 0)],
    ['a primitive', (w, { x }) => cube(w[0] * x + w[1] / (3 + w[2]))],
    ['a parameter as it is', (w) => w[1]],
  ])('records one row for all, with %s', (_, term) => expectPlainDerivatives(term, { maxOperations: 200 }));

  test.each([
    ['data that are found by the index', (w, _, i) => (w[0] - offsets[i]) ** 2],
    ['a label for each row', (w, { id }) => w[0] ** 2 * id.length],
    ['the row as a key', (w, row) => w[0] ** 2 * (byRow.get(row) ?? 0)],
    ['a number as text', (w, { y }) => w[0] ** 2 * `${10 * y}`.length],
    ['no parameter', (_, { x }) => x],
    ['a sum within', (w, { x }) => sumOver(offsets.slice(0, 64), (offset) => w[0] * offset * x) * w[1]],
  ])('goes row by row for %s', (_, term) => expectPlainDerivatives(term));

  test('goes row by row where one row leaves something for the next', () => {
    const make = (sum) => (w) => {
      let last = 0;
      return (
        sum(rows, ({ x }) => {
          last = w[0] * last + x;
          return last ** 2;
        }) + last
      );
    };
    expectClose(gradient(make(sumOver))([0.5]), gradient(make(plainSum))([0.5]), 1e-13);
  });

  test('takes rows that differ in shape, or depend on the parameters', () => {
    const ragged = vector(100, (i) => (i < 99 ? { x: 1 } : { x: 1, weight: 2 }));
    expect(gradient((w) => sumOver(ragged, ({ x, weight = 1 }) => weight * x * w))(1)).toBe(101);
    expect(gradient((w) => sumOver(w, (v) => v * v))(vector(100, () => 1))).toEqual(vector(100, () => 2));
  });

  test('a changed row is noticed', () => {
    const data = vector(100, () => 1);
    const slope = gradient((w) => sumOver(data, (x) => x * w));
    expect(slope(0)).toBe(100);
    data[50] = 2;
    expect(slope(0)).toBe(101);
  });

  test('is a plain sum, and names bad input', () => {
    expect(sumOver(Float64Array.of(1, 2), (x, i) => x * 10 + i)).toBe(31);
    expect(() => sumOver(3, Math.abs)).toThrow(/rows must be an array/);
    expect(() => sumOver([], 3)).toThrow(/term must be a function/);
  });
});

describe('with', () => {
  test('one recording serves all frames, under either driver', async () => {
    const { mark, count } = recordings();
    const cost = autodiff(([a, b], { target, weight }) => {
      mark(a);
      return weight * (a - target[0]) ** 2 + (b - Math.abs(target[1])) ** 2;
    });
    for (const k of [0, 1, -2]) {
      const result = await (k ? optimr : optimrAsync)([5, 5], cost.with({ target: [k, k], weight: 3 + k }));
      expectClose(result.par, [k, Math.abs(k)]);
      expect([codes(result), result.counts.gr > 0]).toEqual([[], true]);
    }
    expect(count()).toBe(1);
  });

  test('another shape, label or branch, and a change outside, get a recording of their own', () => {
    let pull = 0;
    const cost = autodiff(
      ([a], points, mode) => plainSum(points, (v) => (a - (mode === 'flip' ? -v : v)) ** 2) + pull * a * a,
      { strict: true },
    );
    const solve = (...data) => optimr([0], cost.with(...data)).par[0];
    expectClose([solve([1, 3], 'keep'), solve([1, 3], 'flip'), solve([1, 2, 6], 'flip')], [2, -2, -3]);
    pull = 3;
    expectClose(solve([1, 2, 6], 'flip'), -1.5);
  });

  test('data that cannot be inputs are constants', () => {
    const targets = new Map([
      [1, 4],
      [2, 7],
    ]);
    const cost = autodiff(([a], key) => (a - targets.get(key)) ** 2, { strict: true });
    expectClose(
      [1, 2].map((key) => optimr([0], cost.with(key)).par[0]),
      [4, 7],
    );
  });

  test('the same data give the same bits, whatever came before, and one function may have two roles', () => {
    const make = () =>
      autodiff((p, shift) =>
        plainSum(vector(99, Math.sin), (v) => Math.log1p(Math.exp(v * p[0] + p[1])) + (p[1] - shift) ** 2),
      );
    const [fresh, used] = [make(), make()];
    optimr([1, 1], used.with(3));
    expect(optimr([1, 1], used.with(2)).par).toEqual(optimr([1, 1], fresh.with(2)).par);
    const distance = autodiff(([x, y], [u, v], less) => (x - u) ** 2 + (y - v) ** 2 - less, { strict: true });
    expectClose(optimr([1, 1], distance.with([3, 0], 0), { eq: distance.with([0, 0], 1) }).par, [1, 0], 1e-6);
    expect(gradient(distance.with([3, 0], 0))([1, 1])).toEqual([-4, 2]);
  });
});

describe('the calls of the function', () => {
  const counted = () => {
    const calls = { count: 0 };
    const fn = ([x, y]) => {
      calls.count++;
      return 100 * (y - x * x) ** 2 + (1 - x) ** 2;
    };
    return { calls, fn };
  };

  test('a frozen gradient makes none after the first', () => {
    const { calls, fn } = counted();
    const slopes = gradient(fn, { frozen: true });
    slopes([0, 0]);
    calls.count = 0;
    expect([slopes([1, 1]), calls.count]).toEqual([[0, 0], 0]);
    expect(() => gradient(fn, { frozen: 1 })).toThrow(/frozen must be true or false/);
  });

  test('and still follows a test for NaN', () => {
    const slope = gradient((x) => (Number.isFinite(Math.log(x)) ? Math.log(x) : -x), { frozen: true });
    expect([-1, 2, -1].map(slope)).toEqual([-1, 0.5, -1]);
  });

  test("a solve's own values test the tape", () => {
    const { calls, fn } = counted();
    const { counts } = optimr([-1.2, 1], autodiff(fn), { method: 'L-BFGS-B' });
    expect(counts.gr).toBeGreaterThan(20);
    expect(calls.count - counts.fn).toBeLessThan(6);
  });
});

describe('curveFit', () => {
  const x = vector(9, (i) => i);
  const y = x.map((t) => 5 * Math.exp(-t / 2));

  test('differentiates a vectorized model', () => {
    const model = autodiff((ts, { a, k }) => ts.map((t) => a * Math.exp(-k * t)), { strict: true });
    const { par, counts } = curveFit({ a: 1, k: 1 }, model, { x, y, vectorized: true });
    expectClose([par.a, par.k], [5, 0.5]);
    expect(counts.gr).toBeGreaterThan(0);
  });

  test.each([{ xSigma: 0.1, sigma: 0.1 }, { method: 'nlminb' }])('says so where it cannot: %o', (options) => {
    const model = (t, { a, k }) => a * Math.exp(-k * t);
    const fit = (strict) => curveFit({ a: 4, k: 1 }, autodiff(model, { strict }), { x, y, ...options });
    expect(codes(fit(false))).toContain('no-autodiff');
    expect(() => fit(true)).toThrow(/autodiff cannot differentiate the model/);
  });
});
