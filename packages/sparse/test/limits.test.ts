import { randomStream } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { countdown } from '../../../tooling/conformance/countdown.js';
import { leastSquares } from '../../lsq/src/index.js';

/** A linear problem whose rows have about `density` of their entries. Its first row is `weight` times as heavy. */
function linearProblem(m, n, density, weight = 1) {
  const random = randomStream(3);
  const entry = (i, j) =>
    i === 0 && weight > 1 ? weight : i % n === j || random() < density ? random() + 0.1 : 0;
  const rows = Array.from({ length: m }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
  const residuals = (x) => rows.map((row, i) => row.reduce((sum, a, j) => sum + a * x[j], -Math.sin(i)));
  return { n, residuals, jacobian: () => rows };
}

// Each least count is what that algebra needs alone: a read for each 16 columns of Cholesky's factor, for each column
// of QR and each row of two sweeps of rotations, or for each 8 columns of a sparse product, laid out and then filled.
describe.each([
  ['dense normal equations', linearProblem(400, 320, 1), 20],
  ['singular values', linearProblem(120, 60, 1, 1e9), 3 * 60],
  ['sparse normal equations', linearProblem(800, 400, 0.005), 2 * 50],
])('least squares by %s', (_, { n, residuals, jacobian }, least) => {
  const solve = (signal, fn = residuals) => leastSquares(Array(n).fill(0), fn, { jacobian, signal });
  const counted = countdown();
  const readsAtCalls = [];
  solve(counted.signal, (x) => {
    readsAtCalls.push(counted.reads);
    return residuals(x);
  });
  const [before, after] = readsAtCalls;

  test('reads the signal within the algebra of its first step', () => {
    expect(after - before).toBeGreaterThan(least);
  });

  test.each([0.1, 0.5, 0.9])('makes nothing of that algebra when interrupted at %d of the way', (part) => {
    const result = solve(countdown(Math.floor(before + part * (after - before))).signal);
    expect(result).toMatchObject({
      status: 'stopped',
      par: Array(n).fill(0),
      warnings: [],
      counts: { fn: 1 },
    });
  });
});

test('least squares never converges, or warns, on algebra that was interrupted', () => {
  const { n, residuals, jacobian } = linearProblem(40, 40, 1, 1e9);
  const solve = (signal) => leastSquares(Array(n).fill(0), residuals, { jacobian, signal });
  const counted = countdown();
  const { par } = solve(counted.signal);
  for (let allowed = 0; allowed < counted.reads; allowed += Math.ceil(counted.reads / 60)) {
    const result = solve(countdown(allowed).signal);
    expect(result.warnings).toEqual([]);
    if (result.status !== 'stopped') expect(result.par).toEqual(par);
  }
});
