import { describe, expect, test } from 'vitest';
import { expectClose, expectSolved, timeless } from '../../../tooling/conformance/support.js';
import { curveFit, mle } from '../../fit/src/index.js';
import { leastSquares } from '../../lsq/src/index.js';
import { ctrldefault, globalSearch, optimr, optimrAsync } from '../src/index.js';

// A minimum near each point of the integer grid; the lowest is 0, at (1, 1, …).
const rastrigin = (x) => x.reduce((sum, v) => sum + (v - 1) ** 2 + 10 * (1 - Math.cos(2 * Math.PI * v)), 0);
const box = { method: 'global', lower: -5, upper: 5 };

test('finds the lowest of a million minima, within the default budget', () => {
  const result = optimr(Array(6).fill(-4), rastrigin, box);
  expectSolved(result, Array(6).fill(1));
  expect(result.counts.fn / (2000 * 6)).toBeCloseTo(1, 1);
});

test('is checked within maxfeval', () => {
  const result = optimr([-4, 4], rastrigin, { ...box, control: { maxfeval: 600 } });
  expectSolved(result, [1, 1]);
  expect(result.counts.fn).toBeLessThanOrEqual(600);
});

test.each([1, -1])('lists the distinct optima, best first, with the sign %i', (sign) => {
  // The slope of each quartic is 12(x + 1)x(x - 2), so its minima are -5 at -1, and -32 at 2.
  const quartic = (x) => 3 * x ** 4 - 4 * x ** 3 - 12 * x * x;
  const fn = ({ a, b }) => sign * (quartic(a) + 2 * quartic(b));
  const control = { maximize: sign < 0, parscale: { a: 10 } };
  const { minima, par, value, message } = optimr({ a: -1, b: -1 }, fn, {
    ...box,
    lower: -3,
    upper: 3,
    control,
  });
  expectClose(
    minima.flatMap(({ par, value }) => [par.a, par.b, sign * value]),
    [2, 2, -96, -1, 2, -69, 2, -1, -42, -1, -1, -15],
    1e-4,
  );
  expect(minima[0]).toMatchObject({ par, value });
  expect(message).toContain(`${minima[0].count} searches found it`);
});

test('searches around the start without bounds', () => {
  expectSolved(optimr([4, -3], rastrigin, { method: 'global' }), [1, 1]);
});

test('finds and checks a parameter that is decades below its start', () => {
  const fn = ([x]) => rastrigin([Math.log10(x) + 8]);
  const { status, par } = optimr([500], fn, { method: 'global', lower: 1e-9, upper: 1e3 });
  expect([status, par[0] / 1e-7]).toEqual(['converged', expect.closeTo(1, 5)]);
});

test('gives the same bits when calls overlap', async () => {
  const options = { ...box, control: { maxfeval: 1500 } };
  const slow = async (x) => {
    for (let turns = Math.abs(x[0] * 1e3) % 7; turns > 0; turns--) await null;
    return rastrigin(x);
  };
  const result = await optimrAsync([-4, 4], slow, { ...options, concurrency: 8 });
  expect(timeless(result)).toEqual(timeless(optimr([-4, 4], rastrigin, options)));
});

describe('constraints', () => {
  test.each([
    // Of the grid's points with a sum of at least 4 or exactly 4, (2, 2) is the nearest to (1, 1).
    ['ineq', { ineq: ([x, y]) => x + y - 4 }],
    ['eq', { eq: ([x, y]) => [x + y - 4] }],
    ['linear', { linear: { A: [[1, 1]], lower: 4 } }],
  ])('with %s, finds the lowest feasible minimum from an infeasible start', (_, constraints) => {
    const result = optimr([-4, 3], rastrigin, { ...box, ...constraints });
    expectSolved(result, [2, 2]);
    expect(Object.values(result.multipliers).flat()).toEqual([expect.closeTo(2, 4)]);
    for (const { par } of result.minima) expect(par[0] + par[1]).toBeGreaterThan(4 - 1e-8);
  });

  test('says when nothing is feasible', () => {
    const result = optimr([0, 0], rastrigin, { ...box, ineq: ([x]) => x - 6, control: { maxfeval: 1500 } });
    expect(result).toMatchObject({ status: 'infeasible', minima: [] });
  });
});

test("is not among opm's 'ALL' or 'MOST'", () => {
  const { allmeth, mostmeth } = ctrldefault(2);
  expect([...allmeth, ...mostmeth].filter((name) => ['global', 'cmaes', 'de'].includes(name))).toEqual([]);
});

describe('a sine from a wrong frequency', () => {
  const times = Array.from({ length: 40 }, (_, i) => i / 5 + 0.05 * Math.sin(i * i));
  const residuals = ({ a, w }) => times.map((t) => a * Math.sin(w * t) - 2 * Math.sin(9 * t));
  const range = { lower: 0, upper: { a: 10, w: 15 } };

  test('leastSquares finds the frequency that a local search misses', () => {
    expect(leastSquares({ a: 1, w: 2 }, residuals, range).value).toBeGreaterThan(1);
    const result = leastSquares({ a: 1, w: 2 }, residuals, { ...range, method: globalSearch });
    expect(result).toMatchObject({ status: 'converged', method: 'global', residuals: residuals(result.par) });
    expectClose([result.par.a, result.par.w], [2, 9], 1e-6);
    expectClose(result.jacobian[1], [Math.sin(9 * times[1]), 2 * times[1] * Math.cos(9 * times[1])], 1e-5);
    expect(result.minima.length).toBeGreaterThan(1);
  });

  test('so do curveFit and mle, by name', () => {
    const y = times.map((t, i) => 2 * Math.sin(9 * t) + 0.01 * Math.cos(i * i));
    const wave = (t, { a, w }) => a * Math.sin(w * t);
    const options = { ...range, method: 'global' };
    const logLik = (p) => times.map((t, i) => -((wave(t, p) - y[i]) ** 2));
    for (const fit of [
      curveFit({ a: 1, w: 2 }, wave, { ...options, x: times, y }),
      mle({ a: 1, w: 2 }, logLik, options),
    ]) {
      expect(fit.status).toBe('converged');
      expectClose([fit.par.a, fit.par.w], [2, 9], 0.01);
    }
  });

  test('leastSquares says what to import when it is given a name', () => {
    expect(() => leastSquares({ a: 1, w: 2 }, residuals, { method: 'global' })).toThrow(
      /globalSearch, imported/,
    );
  });
});
