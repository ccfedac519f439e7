import { solveAsync } from '@optx/core';
import { describe, expect, test } from 'vitest';
import { expectSolved, spy, timeless } from '../../../tooling/conformance/support.js';
import { fold, unfold } from '../src/fold.js';
import { cmaes, de } from '../src/index.js';
import { ratesFor } from '../src/rates.js';

// A minimum near each point of the integer grid; the lowest is 0, at (1, 1, …).
const rastrigin = (x) => x.reduce((sum, v) => sum + (v - 1) ** 2 + 10 * (1 - Math.cos(2 * Math.PI * v)), 0);
const box = { lower: -5, upper: 5 };

describe.each([
  ['cmaes', cmaes],
  ['de', de],
])('%s', (_, solver) => {
  test('finds the lowest of a hundred minima, from another one, and is checked within maxfeval', () => {
    expectSolved(solver([-4, 4], rastrigin, { ...box, control: { maxfeval: 20_000 } }), [1, 1]);
  });

  test('evaluates a generation side by side, with the same result', async () => {
    const options = { ...box, control: { population: 16, maxit: 5 } };
    let [pending, most] = [0, 0];
    const slow = async (x) => {
      most = Math.max(most, ++pending);
      await new Promise((resolve) => setTimeout(resolve, Math.abs(x[0]) % 2));
      pending--;
      return rastrigin(x);
    };
    const result = await solveAsync(solver, [-4, 4], slow, { ...options, concurrency: 100 });
    expect([most, result.counts.fn]).toEqual([16, 1 + 5 * 16]);
    expect(timeless(result)).toEqual(timeless(solver([-4, 4], rastrigin, options)));
  });

  test.each([1, -1])('searches bounds that span decades on a log scale, with the sign %i', (sign) => {
    const fn = spy(([x]) => (Math.log10(sign * x) + 7) ** 2);
    const [lower, upper] = [sign * 1e-9, sign * 1e3].sort((a, b) => a - b);
    const { par } = solver([sign * 1e-3], fn, { lower, upper, control: { check: 'none', population: 40 } });
    expect(par[0] / (sign * 1e-7)).toBeCloseTo(1, 4);
    // On a linear scale, one sample in a million would be below the start.
    expect(fn.points.slice(1, 41).filter(([x]) => sign * x < 1e-3).length).toBeGreaterThan(10);
  });

  test('stops at the first minimum without restarts, and the seed sets the path', () => {
    const run = (control) => solver([-4, 4], rastrigin, { ...box, control });
    expect(run({ restarts: 0 }).counts.fn).toBeLessThan(run({ maxfeval: 20_000 }).counts.fn / 2);
    expect(run({ maxit: 3, seed: 2 }).par).not.toEqual(run({ maxit: 3, seed: 3 }).par);
  });

  test.each([3, 4.5, Infinity])('refuses a population of %d', (population) => {
    expect(() => solver([0], rastrigin, { control: { population } })).toThrow(/population must be/);
  });
});

/** A bowl with these curvatures, reflected in the plane at right angles to (1, …, 1). */
const turnedBowl = (curvature) => (x) => {
  const mean = x.reduce((sum, v) => sum + v) / x.length;
  return x.reduce((sum, v, i) => sum + curvature(i) * (v - 2 * mean) ** 2, 0);
};

test('cmaes learns a turned ellipsoid of condition 1e6', () => {
  const fn = turnedBowl((i) => 1e6 ** (i / 7));
  // Without a learnt covariance, the calls would be of the order of the condition.
  const { reason } = cmaes(Array(8).fill(1), fn, { control: { target: 1e-10, maxfeval: 6000 } });
  expect(reason).toBe('target');
});

test.each([1, 2, 3])("cmaes finds a cigar's long axis by its evolution path, with seed %i", (seed) => {
  const cigar = turnedBowl((i) => (i ? 1e6 : 1));
  // The rank-one update needs about 400n calls. Without it they grow as n², and are over 1,500n here.
  const { reason } = cmaes(Array(20).fill(1), cigar, { control: { target: 1e-8, maxfeval: 600 * 20, seed } });
  expect(reason).toBe('target');
});

test.each([1, 2, 3])('de learns to change all coordinates at once in a turned bowl, with seed %i', (seed) => {
  const fn = turnedBowl((i) => 1e4 ** (i / 9));
  // At its first crossover rate of a half, it would need over 100,000 calls.
  const { reason } = de(Array(10).fill(1), fn, { ...box, control: { target: 1e-8, maxfeval: 25_000, seed } });
  expect(reason).toBe('target');
});

test.each([4, 10, 200])('the weights of a generation of %i keep the covariance positive definite', (size) => {
  const { weights, rankOneRate, rankMuRate } = ratesFor(10, size);
  const total = (sign) => weights.reduce((sum, weight) => sum + Math.max(sign * weight, 0), 0);
  expect(total(1)).toBeCloseTo(1, 12);
  expect(rankOneRate + rankMuRate * (1 + 10 * total(-1))).toBeLessThanOrEqual(1 + 1e-12);
});

test('folding stays in the range, and undoes unfolding', () => {
  for (let k = -300; k <= 300; k++) expect(Math.abs(fold(k / 37, 0, 1) - 0.5)).toBeLessThan(0.5 + 1e-8);
  for (const at of [0, 0.01, 0.5, 0.99, 1]) expect(fold(unfold(at, 0, 1), 0, 1)).toBeCloseTo(at, 12);
  expect(fold(-7, 0, Infinity)).toBeCloseTo(6.9, 6);
});
