import { expect, test } from 'vitest';
import { cholesky, FactoredBfgs, shiftNeeded } from '../src/linalg.js';

const N = 4;
const vector = (...elements) => Float64Array.from(elements);
const indices = [0, 1, 2, 3];
const dot = (a, b) => indices.reduce((sum, i) => sum + a[i] * b[i], 0);
const rowOf = ({ factor }, i) => factor.subarray(i * N, (i + 1) * N);
const matrixOf = (bfgs) => indices.map((i) => indices.map((j) => dot(rowOf(bfgs, i), rowOf(bfgs, j))));
const close = (rows) => rows.map((row) => row.map((entry) => expect.closeTo(entry, 11)));

const step = vector(1, -2, 0.5, 3);
const change = vector(2, -1, 1, 4);

function coupled() {
  const bfgs = new FactoredBfgs(N);
  bfgs.reset((i) => i + 1);
  bfgs.update(vector(1, 1, -1, 0.5), vector(3, 1, -2, 2));
  return bfgs;
}

test('the factored update is the BFGS formula, and stays triangular', () => {
  const bfgs = coupled();
  const before = matrixOf(bfgs);
  const image = before.map((row) => dot(row, step));
  const expected = before.map((row, i) =>
    row.map(
      (entry, j) =>
        entry + (change[i] * change[j]) / dot(change, step) - (image[i] * image[j]) / dot(image, step),
    ),
  );
  expect(bfgs.update(step, change)).toBe(true);
  expect(matrixOf(bfgs)).toEqual(close(expected));
  for (const i of indices)
    expect(
      rowOf(bfgs, i)
        .subarray(i + 1)
        .some(Boolean),
    ).toBe(false);
});

test('negative curvature is refused, or damped to the share asked for', () => {
  const bfgs = coupled();
  const falling = change.map((element) => -element);
  const before = bfgs.multiply(new Float64Array(N), step);
  expect(bfgs.update(step, falling)).toBe(false);
  expect(bfgs.update(step, falling, 0.1)).toBe(true);
  expect(bfgs.multiply(new Float64Array(N), step)).toBeCloseTo(0.1 * before, 11);
});

test('an exchange permutes the matrix', () => {
  const bfgs = coupled();
  const before = matrixOf(bfgs);
  const order = [0, 2, 1, 3];
  bfgs.exchange(1);
  expect(matrixOf(bfgs)).toEqual(close(order.map((i) => order.map((j) => before[i][j]))));
  expect(rowOf(bfgs, 1)[2]).toBe(0);
});

test('a failed factorisation bounds the least eigenvalue by a Rayleigh quotient', () => {
  // The pivot is 1 − 4 = −3, along (−2, 1). The least eigenvalue is −1.
  const matrix = vector(1, 2, 2, 1);
  expect(shiftNeeded(matrix, 2, cholesky(matrix, 2))).toBeCloseTo(3 / 5, 14);
});
