import { randomStream } from '@optx/core/toolkit';
import { findRoot } from '@optx/roots';
import { describe, expect, test } from 'vitest';
import { leastSquares, leastSquaresAsync } from '../src/index.js';

const close = (numbers, digits = 5) => numbers.map((number) => expect.closeTo(number, digits));

describe.each([
  ['findRoot', findRoot],
  ['leastSquares', leastSquares],
])('nearest in %s', (_, solve) => {
  const ellipse = ([x, y]) => [(x / 10) ** 2 + y ** 2 - 1];

  test('gives the foot of the perpendicular', () => {
    for (const [u, v] of [
      [12, 3],
      [3, 0.2],
      [-6, -5],
    ]) {
      const { par, status } = solve([u, v], ellipse, { nearest: true });
      const distances = Array.from({ length: 100_000 }, (_, k) =>
        Math.hypot(10 * Math.cos(k * 2e-5 * Math.PI) - u, Math.sin(k * 2e-5 * Math.PI) - v),
      );
      expect(status).toBe('converged');
      expect(Math.hypot(par[0] - u, par[1] - v)).toBeCloseTo(
        distances.reduce((a, b) => Math.min(a, b)),
        5,
      );
    }
  });

  test('measures in units of parscale, and keeps to the bounds', () => {
    const plane = ([a, b, c]) => [a + b + c - 9];
    const control = { parscale: [1, 2, 2] };
    expect(solve([0, 0, 0], plane, { nearest: true, control }).par).toEqual(close([1, 4, 4]));
    expect(solve([0, 0, 0], plane, { nearest: true, upper: [1, 9, 9] }).par).toEqual(close([1, 4, 4]));
  });

  test('stays where it is at a solution, and takes 200 unknowns', () => {
    const start = Array.from({ length: 200 }, (_, i) => 1 + Math.sin(i));
    const sphere = (x) => [Math.hypot(...x) - 1];
    const first = solve(start, sphere, { nearest: true });
    expect(first.par).toEqual(close(start.map((entry) => entry / Math.hypot(...start))));
    expect(solve(first.par, sphere, { nearest: true }).par).toEqual(close(first.par, 12));
  });

  test('must be true or false', () => {
    expect(() => solve([1, 1], ellipse, { nearest: 'yes' })).toThrow(/nearest must be true or false/);
  });
});

test('of best fits that leave a residual, leastSquares takes the nearest', () => {
  const { par, value } = leastSquares([0, 5], ([a, b]) => [a + 2 * b - 1, a + 2 * b + 1], { nearest: true });
  expect([...par, value]).toEqual(close([-2, 1, 2]));
});

describe("lossScale: 'auto'", () => {
  const random = randomStream(2);
  const errors = Array.from({ length: 200 }, (_, i) => (i % 10 ? random() + random() - 1 : 80));
  const line = (unit) => (p) => errors.map((error, i) => unit * (p[0] + p[1] * i - (3 + i / 2 + error)));
  const options = { loss: 'cauchy', lossScale: 'auto' };

  test('ignores outliers in any units', () => {
    const plain = leastSquares([0, 0], line(1), options);
    expect(plain.par).toEqual([expect.closeTo(3, 0), expect.closeTo(0.5, 2)]);
    for (const unit of [1e-6, 1e6]) {
      const scaled = leastSquares([0, 0], line(unit), options);
      expect(scaled.status).toBe('converged');
      expect([...scaled.par, scaled.lossScale / unit]).toEqual(close([...plain.par, plain.lossScale], 3));
    }
  });

  test('is the same under the async driver', async () => {
    const later = await leastSquaresAsync([0, 0], async (p) => line(1)(p), options);
    expect(later.par).toEqual(leastSquares([0, 0], line(1), options).par);
  });
});
