import { layoutOf } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { BlockDerivatives } from '../src/block.js';
import { hessian, sumOver } from '../src/index.js';
import { ELEMENTARY } from '../src/tape/rules.js';

const POINT = [0.31, 0.43, 0.57, 0.22, 0.68];
// Out of order, and with inputs before and between.
const BLOCK = [3, 1, 4];

const blockOf = (fn, x = POINT) => new BlockDerivatives(fn, layoutOf(x), Int32Array.from(BLOCK), 'fn');

/** Compares the block with the whole Hessian, and the third derivatives with its central differences. */
function expectExact(fn, x = POINT, smooth = fn) {
  const block = blockOf(fn, x);
  const at = Float64Array.from(x);
  const whole = hessian(smooth);
  const found = block.hessian(at);
  const entryOf = (matrix, k) => matrix[BLOCK[found.rows[k]]][BLOCK[found.columns[k]]];
  const lower = BLOCK.map((_, i) => new Array(i + 1).fill(0));
  for (const [k, value] of found.values.entries()) lower[found.rows[k]][found.columns[k]] = value;
  const close = (value, digits) => expect.closeTo(value, digits - Math.log10(1 + Math.abs(value)));
  expect(lower).toEqual(lower.map((row, i) => row.map((_, j) => close(whole(x)[BLOCK[i]][BLOCK[j]], 12))));

  const values = found.values.map((_, k) => Math.cos(k + 1));
  const sumAt = (j, step) => {
    const matrix = whole(x.map((value, i) => value + (i === j ? step : 0)));
    return values.reduce((sum, weight, k) => sum + weight * entryOf(matrix, k), 0);
  };
  // A central difference over 1e-5 is good to about 1e-9.
  expect([...block.gradientOfSum(at, { ...found, values })]).toEqual(
    x.map((_, j) => close((sumAt(j, 1e-5) - sumAt(j, -1e-5)) / 2e-5, 6)),
  );
}

test.each(ELEMENTARY.map(([fn]) => [fn.name, fn]).filter(([name]) => name !== 'fround'))(
  'the third derivative of %s',
  (name, fn) => {
    const shift = name === 'acosh' ? 1 : 0;
    expectExact(([a, u, b, v, w]) => a * fn(shift + u * b + v * w) ** 2);
  },
);

const cube = Object.assign((x) => x ** 3, {
  [Symbol.for('optx.primitive')]: { derivative: (x, order) => [3 * x * x, 6 * x, 6][order - 1] },
});
const rows = Array.from({ length: 200 }, (_, i) => ({ t: i / 200 }));

test.each([
  ['quotients', ([a, u, b, v, w]) => (u * a) / (v + w * b) + a / u + Math.exp(v / b)],
  ['powers', ([a, u, b, v, w]) => (u + a) ** (v * w) + u ** b + a ** w + v ** 3],
  ['atan2', ([a, u, b, v, w]) => Math.atan2(u * a, v - w) * Math.atan2(b, w)],
  ['hypot', ([a, u, b, v, w]) => Math.hypot(u, a * v, b, w * u) ** 3],
  ['a number times itself', ([a, u, b, v]) => Math.exp(u * u * a) * (v + b) * (v + b) * u],
  ['a sum of squares over a variance', ([a, u, b, v, w]) => (u * u + v * v + (w - b) ** 2) / (a * a)],
  ['a primitive', ([a, u, b, v, w]) => b * cube(a * u + v * w)],
  [
    'a branch that is NaN and unused',
    ([a, u, b, v, w]) => (u > v ? Math.exp(u * w * a) : Math.sqrt(v - u) * w) ** 2 * b,
  ],
  ['abs and max', ([a, u, b, v, w]) => Math.abs(v - u) ** 3 * Math.max(w * a, v * b) ** 2],
  [
    'sumOver, on the kernels',
    ([a, u, b, v, w]) => sumOver(rows, ({ t }) => Math.log1p(Math.exp(a + u * t + b * v * w))),
  ],
])('the third derivatives of %s', (_, fn) => expectExact(fn));

test('a border between two branches of a smooth function does no harm', () => {
  const softplus = (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
  expectExact(
    ([a, u, b, v, w]) => softplus(a * u + v) * Math.exp(b * w),
    [0.3, 0, 0.5, 0, 0.7],
    ([a, u, b, v, w]) => Math.log1p(Math.exp(a * u + v)) * Math.exp(b * w),
  );
});

test('effects that meet only in a sum have no entry', () => {
  const { rows, columns } = blockOf(([a, u, b, v, w]) => (u * u + v * v + w * w) / a + b).hessian(
    Float64Array.from(POINT),
  );
  expect([[...rows], [...columns]]).toEqual([
    [0, 1, 2],
    [0, 1, 2],
  ]);
});

test('an offset is an input that is only added to what depends on the block', () => {
  const block = blockOf(([a, u, b, v, w]) => Math.exp(2 * a + u) + (v + b) ** 2 + w * b);
  const [a, , b] = block.offsets(Float64Array.from(POINT));
  expect([a, b]).toEqual([1, 0]);
});
