// Equations that are computed to a few digits, and roots at which they are very flat.
import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { findRoot, findRootScalar } from '../src/index.js';

const { fround } = Math;
const noise = randomStream(1);

test.each([
  ['a result in single precision', (x, c) => fround(x * x - c), 1e-15],
  ['a term in single precision', (x, c) => fround(x * x) - c, 1e-7],
  ['all in single precision', (x, c) => fround(fround(x) * fround(x)) - c, 2e-7],
  ['seven digits', (x, c) => Number((x * x).toPrecision(7)) - c, 1e-6],
  ['noise of 1e-8', (x, c) => x * x - c + 1e-8 * (noise() - 0.5), 1e-8],
  ['noise of 1e-5', (x, c) => x * x - c + 1e-5 * (noise() - 0.5), 1e-5],
])('a change of sign is a root with %s', (_, fn, accuracy) => {
  const random = randomStream(2);
  for (let k = 0; k < 30; k++) {
    const [c, unit] = [1 + 20 * random(), 10 ** Math.round(20 * random() - 10)];
    const options = k % 2 ? { start: unit } : { lower: 0, upper: 5 * unit };
    const result = findRootScalar((x) => fn(x / unit, c), options);
    expect(result.status).toBe('converged');
    expect(Math.abs(result.par / unit / Math.sqrt(c) - 1)).toBeLessThan(accuracy);
  }
});

test('whole cents are steps like any rounding, for one equation only', () => {
  const shortfall = (x) => Math.round(107 * x) / 100 - 1000.005;
  const result = findRootScalar(shortfall, { start: 900 });
  expect(result.status).toBe('converged');
  expect(result.par).toBeCloseTo(100000.5 / 107, 9);
  expect(findRoot([900, 1], ([x, y]) => [shortfall(x), y - 2]).converged).toBe(false);
});

test.each([10, 0.1, 1e-4])('a fee of %s is no root, even among finer steps or beside another', (fee) => {
  const step = (x, at) => (x > at ? fee / 2 : -fee / 2);
  for (const fn of [
    (x) => x - 50000 + step(x, 50000),
    (x) => (fee / 100) * Math.round((100 * (x - 50000)) / fee) + step(x, 50000),
    (x) => x - 50000 + step(x, 50000) + step(x, 50000 + fee) + fee / 2,
  ])
    expect(findRootScalar(fn, { lower: 0, upper: 1e5 }).reason).toBe('not-a-root');
});

test.each([3, 4, 5])('findRoot reaches a root of multiplicity %s', (power) => {
  for (const [start, root] of [
    [3, 1.1],
    [0, 1.1],
    [-2e4, 7.3e5],
  ]) {
    const result = findRoot([start], ([x]) => [(x - root) ** power]);
    expect(result.status).toBe('converged');
    expect(Math.abs(result.par[0] / root - 1)).toBeLessThan(1e-13);
    expect(result.counts.fn).toBeLessThan(700);
  }
});

test.each([0, 1, -7])('a system with a triple root ends early from %s, close to it', (start) => {
  const result = findRoot([start, 1], ([x, y]) => [(x - 1.1) ** 3, y - x]);
  expect(result.par[0]).toBeCloseTo(1.1, 7);
  expect(result.counts.fn).toBeLessThan(1000);
});
