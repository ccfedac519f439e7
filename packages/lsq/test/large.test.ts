import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { leastSquares, leastSquaresAsync } from '../src/index.js';

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const sum = (values) => values.reduce((total, v) => total + v, 0);
const worst = (par, wanted) => Math.max(...par.map((v, j) => Math.abs(v - wanted(j))));

// Each exp(x[j]) is read twice, as 2 ± 0.1, and neighbours are to be equal: the minimum is at log 2.
const chain = (x) => [
  ...x.flatMap((v) => [Math.exp(v) - 1.9, Math.exp(v) - 2.1]),
  ...x.slice(1).map((v, j) => v - x[j]),
];
function chainJacobian(x) {
  const n = x.length;
  const entries = [
    ...list(2 * n, (i) => [i, i >> 1, Math.exp(x[i >> 1])]),
    ...list(n - 1, (j) => [2 * n + j, j, -1]),
    ...list(n - 1, (j) => [2 * n + j, j + 1, 1]),
  ];
  const [rows, columns, values] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return { rows, columns, values };
}
const uneven = (n) => list(n, Math.sin);

test.each([
  ['found', {}, 150],
  ['told', { sparsity: chainJacobian(uneven(1200)) }, 80],
  ['exact', { jacobian: chainJacobian }, 25],
])('a sparse problem is solved in few calls with its Jacobian %s', (_, options, calls) => {
  const result = leastSquares(uneven(1200), chain, options);
  expect(result.status).toBe('converged');
  expect(worst(result.par, () => Math.LN2)).toBeLessThan(1e-7);
  expect(result.counts.fn).toBeLessThan(calls);
  expect(result.jacobian).toEqual([]);
  expect(result.sparseJacobian.values[0]).toBeCloseTo(2, 5);
});

test('bounds, fixed parameters and parscale hold, and the drivers and kernels agree to the bit', async () => {
  const options = { upper: 0.5, fixed: [0], control: { parscale: 4 } };
  const start = list(200, (j) => (j ? -Math.abs(Math.sin(j)) : 0.5));
  const result = leastSquares(start, chain, options);
  expect(result).toMatchObject({ status: 'converged', par: list(200, () => 0.5) });
  expect(result.jacobian[2].slice(0, 3)).toEqual([0, expect.closeTo(Math.exp(0.5), 6), 0]);
  const control = { ...options.control, simd: false };
  const awaited = await leastSquaresAsync(start, async (x) => chain(x), {
    ...options,
    control,
    concurrency: 3,
  });
  expect([awaited.par, awaited.counts]).toEqual([result.par, result.counts]);
});

test('a loss meets its estimating equations', () => {
  const residuals = (x) => x.flatMap((v, j) => [0.9, 1, 1.1, 50].map((y) => v - y - j));
  const { status, par } = leastSquares(uneven(120), residuals, { loss: 'huber', lossScale: 0.5 });
  expect(status).toBe('converged');
  // Three residuals in the quadratic part balance one pull of 0.5.
  expect(worst(par, (j) => j + 1 + 0.5 / 3)).toBeLessThan(1e-6);
});

test('an entry that appears only on the way is added', () => {
  const residuals = (x) => x.map((v, j) => v - 3 + (j === 5 ? Math.max(0, x[100] - 2) ** 2 : 0));
  const result = leastSquares(
    list(200, () => 1),
    residuals,
  );
  expect(worst(result.par, (j) => (j === 5 ? 2 : 3))).toBeLessThan(1e-9);
  expect(result.jacobian[5][100]).toBeCloseTo(2, 5);
});

test('one residual that holds every parameter does not fill the factor', () => {
  const n = 20_000;
  const jacobian = () => ({
    rows: list(2 * n, (k) => Math.min(k, n)),
    columns: list(2 * n, (k) => k % n),
    values: list(2 * n, () => 1),
  });
  const result = leastSquares(
    list(n, () => 0),
    (x) => [...x.map((v) => v - 1), sum(x)],
    { jacobian },
  );
  expect(result.status).toBe('converged');
  expect(worst(result.par, () => 1 / (n + 1))).toBeLessThan(1e-10);
});

test('a random graph, whose factor would be dense, is solved by iteration', () => {
  const [n, random] = [6000, randomStream(3)];
  const edges = list(6 * n, (k) => [k % n, Math.floor(random() * n)]);
  const pattern = { rows: list(12 * n, (k) => k >> 1), columns: edges.flat() };
  const result = leastSquares(
    list(n, () => 0.5),
    (x) => edges.map(([a, b]) => 2 * (x[a] - Math.sin(a)) + x[b] - Math.sin(b)),
    {
      jacobian: () => ({ ...pattern, values: list(12 * n, (k) => 2 - (k % 2)) }),
    },
  );
  expect(result.status).toBe('converged');
  expect(worst(result.par, Math.sin)).toBeLessThan(1e-8);
});

test('a dense problem is solved, and its redundant direction is left alone', () => {
  const residuals = (x) => {
    const mean = sum(x) / x.length;
    return x.map((v, j) => Math.sinh(v - mean - Math.cos((2 * Math.PI * j) / 120)));
  };
  const result = leastSquares(
    list(120, () => 1),
    residuals,
  );
  expect(result.status).toBe('converged');
  expect(worst(result.par, (j) => result.par[30] + Math.cos((2 * Math.PI * j) / 120))).toBeLessThan(1e-8);
  // Steps are shortest in units of the columns' lengths, which moves the mean by less than it moves any parameter.
  expect(Math.abs(result.par[30] - 1)).toBeLessThan(0.5);
});

test('one saddle among 300 parameters is left', () => {
  // On x = −y the first three residuals give 2x² + (1 − 3x²)², whose least value is 5/9.
  const residuals = ([x, y, ...rest]) => [x, y, 1 + 3 * x * y, ...rest.map((v) => v - 1)];
  const result = leastSquares(
    list(300, () => 0),
    residuals,
  );
  expect(result.status).toBe('converged');
  expect(result.value).toBeCloseTo(5 / 9, 8);
});

test.each([2, 60, 200])('a residual weighted 1e11 does not hide the others, among %i parameters', (n) => {
  const residuals = ([a, b, ...rest]) => [1e11 * (a + b - 1), a - 3, b - 1, ...rest.map((v) => v - 1)];
  const result = leastSquares(
    list(n, (j) => j + 1),
    residuals,
  );
  // On a + b = 1 the nearest point to (3, 1) is (1.5, −0.5).
  expect(result.value).toBeCloseTo(4.5, 6);
});

test('beyond the reach of singular values, such a weight gives no false success', () => {
  const residuals = ([a, b, ...rest]) => [1e11 * (a + b - 1), a - 3, b - 1, ...rest];
  const result = leastSquares(
    list(600, (j) => +(j === 1)),
    residuals,
    { control: { maxit: 20 } },
  );
  expect(result.converged).toBe(false);
});

test('a faulty pattern or triplet is named', () => {
  const sparsity = { rows: [0, 1], columns: [0, 2] };
  expect(() => leastSquares([1, 2], () => expect.unreachable(), { sparsity })).toThrow(
    /sparsity.columns\[1\]/,
  );
  const jacobian = () => ({ rows: [0, 2], columns: [0, 1], values: [1, 1] });
  expect(() => leastSquares([1, 2], (x) => x, { jacobian })).toThrow(/jacobian\(x\).rows\[1\]/);
});

test.each([
  ['is 1e10 times the size of the others', (v) => v / 1e10],
  ['starts at an inflection', (v) => v ** 3],
])('one of 400 parameters that %s is found', (_, shape) => {
  const residuals = (x) =>
    x.flatMap((v, j) => [-0.1, 0.1].map((error) => (j === 7 ? shape(v) : v) - 1 - j / 400 + error));
  expect(
    leastSquares(
      list(400, () => 0),
      residuals,
    ),
  ).toMatchObject({ status: 'converged', value: expect.closeTo(8, 8) });
});

test.each([0.003, 1e-5])(
  'one dense residual that outweighs the others, at %s, is no obstacle from afar',
  (weight) => {
    const n = 1000;
    const residuals = (x) => [...x.map((at) => weight * (at - 1)), sum(x.map((at) => at * at)) - 0.25];
    const jacobian = (x) => ({
      rows: [...list(n, (i) => i), ...list(n, () => n)],
      columns: list(2 * n, (k) => k % n),
      values: [...list(n, () => weight), ...x.map((at) => 2 * at)],
    });
    const result = leastSquares(
      list(n, (i) => i + 1),
      residuals,
      { jacobian },
    );
    expect(result.converged).toBe(true);
    expect(worst(result.par, () => 0.5 / Math.sqrt(n))).toBeLessThan(1e-4);
    expect(result.counts.fn).toBeLessThan(400);
  },
);

test('a chain that rests on its bounds is let go all at once', () => {
  const n = 1000;
  const lower = list(n, (i) => Math.sin((7 * i) / n) ** 2 - 0.4 - i / (2 * n));
  const rises = (x) => list(n + 1, (i) => (x[i] ?? 0) - (x[i - 1] ?? 0));
  const result = leastSquares(
    lower.map((bound) => Math.max(bound, 0)),
    rises,
    { lower },
  );
  expect(result.converged).toBe(true);
  expect(result.value).toBeCloseTo(0.00145188134419, 12);
  expect(result.iterations).toBeLessThan(15);
});

test('measuring the sizes of a sparse problem costs less than finding its pattern', () => {
  const unit = (i) => (i % 2 ? 1e7 : 1e-5);
  const chain = (x) => {
    const z = x.map((at, i) => at / unit(i));
    return z.map((at, i) => 3 * at + 0.1 * at ** 3 - (z[i - 1] ?? 0) - (z[i + 1] ?? 0) - Math.sin(i));
  };
  const { value, counts } = leastSquares(
    list(300, () => 0),
    chain,
  );
  expect(value).toBeLessThan(1e-20);
  expect(counts.fn).toBeLessThan(400);
});
