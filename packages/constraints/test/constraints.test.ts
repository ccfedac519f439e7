// What every method for constraints must do, held for both and for the automatic one.
import { solveAsync } from '@optx/core';
import { randomStream } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { interior } from '../../interior/src/index.js';
import { auto, proptimr } from '../../optimr/src/index.js';
import { slsqp } from '../../sqp/src/index.js';

const total = (list, term = (each, _i) => each) => list.reduce((sum, each, i) => sum + term(each, i), 0);
const squares = (x) => total(x, (each) => each * each);
const near = (got, want, digits = 6) =>
  want.forEach((value, i) => void expect(got[i]).toBeCloseTo(value, digits));

describe.each(Object.entries({ slsqp, interior, auto }))('%s', (_, solve) => {
  // The nearest point to 0 with x + y + z = 6 and x − y ≤ −2 is (1, 3, 2), where the gradient is 4·(1, 1, 1) − 2·(1, −1, 0).
  const rows = [
    [1, 1, 1],
    [1, -1, 0],
    [0, 0, 1],
  ];
  const triplets = {
    rows: [0, 0, 0, 1, 1, 2, 2],
    columns: [0, 1, 2, 0, 1, 2, 2],
    values: [1, 1, 1, 1, -1, 0.5, 0.5],
  };

  // By symmetry, each of these starts leads straight to where the branches cross.
  test.each([
    ['xy = 0 with bounds', [1, 1], { lower: 0, eq: ([x, y]) => x * y }, 1],
    ['xy ≤ 0 away from 0', [6, 6], { lower: 5, ineq: ([x, y]) => (5 - x) * (y - 5) }, 1],
    ['two lines', [1, 0], { eq: ([x, y]) => x * x - y * y }, 0.5],
    ['a cone', [0, 0, 1], { eq: ([x, y, z]) => x * x + y * y - z * z }, 0.5],
  ])('does not end where branches of the feasible set cross: %s', (_, start, constraints, least) => {
    const result = solve(start, (x) => squares(x.map((each, j) => each - start[j])), constraints);
    expect(result).toMatchObject({ status: 'converged', value: expect.closeTo(least, 6) });
  });

  test('converges at such a crossing if it is the minimum', () => {
    const result = solve([1, 1], (x) => squares(x.map((each) => each + 1)), {
      lower: 0,
      eq: ([x, y]) => x * y,
    });
    expect(result).toMatchObject({ status: 'converged', value: expect.closeTo(2, 6) });
  });

  test.each([
    [
      'an eigenvector that is not the least',
      1,
      (x) => total(x, (each, j) => (j + 1) * each ** 2),
      (x) => squares(x) - 1,
    ],
    [
      'a faint fall beside steep walls',
      -0.25,
      (x) => total(x, (each, j) => (j ? (j * each) ** 2 : each ** 4 - each ** 2)),
      (x) => x[2] - x[3] ** 2,
    ],
  ])('leaves a saddle that symmetry leads to, among 40 parameters: %s', (_, least, fn, eq) => {
    const result = solve(Array(40).fill(0).fill(1, 1, 2), fn, { eq });
    expect(result).toMatchObject({ status: 'converged', value: expect.closeTo(least, 6) });
  });

  test('does not take a hinge at rest for a constraint that binds', () => {
    const result = solve([3, 3], squares, { ineq: ([x]) => Math.min(0, x - 1) });
    expect(result).toMatchObject({ status: 'converged', value: expect.closeTo(1, 6) });
  });

  test.each([
    ['a hyperbola', ([x]) => x, { lower: 0, eq: ([x, y]) => x * y - 1 }],
    ['an exponential tail', ([x, y]) => 1 + Math.exp(-x) + y * y, { ineq: ([x, y]) => x - y }],
    ['a valley', ([x, y]) => 1 + 1 / x + (y - x) ** 2, { lower: 0.5, ineq: ([x, y]) => x + y - 1 }],
  ])('does not converge on the way to infinity along %s', (_, fn, constraints) => {
    expect(solve([1, 1], fn, constraints).status).toBe('stalled');
  });

  test.each([[rows], [triplets]])('takes linear constraints, and gives a multiplier for each row', (A) => {
    const linear = { A, lower: [6, -9, null], upper: [6, -2, 5] };
    const result = solve([0, 0, 0], squares, { linear, control: { parscale: [3, 0.1, 7] } });
    expect(result.status).toBe('converged');
    near(result.par, [1, 3, 2]);
    near(result.multipliers.linear, [4, -2, 0], 5);
    expect(Object.keys(result.counts)).not.toContain('eq');
  });

  test('takes all three kinds with a fixed parameter, bare numbers, and counts the calls', () => {
    const calls = { eq: 0, ineq: 0 };
    const counted = (name, fn) => (x) => {
      calls[name]++;
      return fn(x);
    };
    const result = solve([5, 0, 0, 0], squares, {
      fixed: [0],
      linear: { A: [[1, 1, 0, 0]], lower: 6 },
      eq: counted('eq', (x) => x[2] - 2),
      ineq: counted('ineq', (x) => x[3] - 3),
    });
    near(result.par, [5, 1, 2, 3]);
    const { linear, eq, ineq } = result.multipliers;
    near([...linear, ...eq, ...ineq], [2, 4, 6], 5);
    expect(result.counts).toMatchObject(calls);
    expect(proptimr(result)).toMatch(/ineq +\d+ calls; multipliers 6.*\nlinear +multipliers 2.*\nviolation /);
  });

  test.each([
    [{ A: [[1]], lower: 0 }, /linear\.A\[0\]/],
    [{ A: [[1, NaN]], lower: 0 }, /row 0, column 1 must be finite/],
    [{ A: [[1, 1]] }, /neither lower nor upper/],
    [{ A: [[1, 1]], lower: [0, 0] }, /linear\.lower must be a number, or one for each of the 1 rows/],
    [{ A: [[1, 1]], lower: 2, upper: 1 }, /above linear\.upper in row 0/],
    [{ A: [[1, 1]], lower: ['0'] }, /linear\.lower\[0\]/],
    [{ A: [[1, 1]], uper: 1 }, /uper/],
    [[[1, 1]], /linear must be an object/],
  ])('refuses the linear constraints %j before any call', (linear, message) => {
    expect(() => solve([0, 0], () => expect.unreachable(), { linear })).toThrow(message);
  });

  test('finds the minimum whatever the units of parameters that start at 0', () => {
    const random = randomStream(1);
    for (let k = 0; k < 30; k++) {
      const units = [1e-6, 1e8, 1].slice(0, 2 + (k % 2));
      const centre = units.map(() => 1 + 3 * random());
      const fn = (x) => total(x, (each, j) => (each / units[j] - centre[j]) ** 2);
      const constraint = (x) => 1 - total(x, (each, j) => each / units[j]);
      const result = solve(
        units.map(() => 0),
        fn,
        { [k % 3 ? 'eq' : 'ineq']: constraint },
      );
      // The squared distance from the centre to the plane.
      const least = (total(centre) - 1) ** 2 / units.length;
      expect([result.status, result.value / least]).toEqual(['converged', expect.closeTo(1, 6)]);
    }
  });

  test.each([1e-30, 1e-13, 1e-8])('moves a parameter that starts at %d', (tiny) => {
    const result = solve([2, tiny], ([x, y]) => x + y, { eq: (x) => squares(x) - 4 });
    expect([result.status, result.value]).toEqual(['converged', expect.closeTo(-Math.sqrt(8), 7)]);
  });

  test('calls a disc and a half-plane 0.01 apart infeasible, quickly', () => {
    const result = solve([0, 0], ([x, y]) => (x - 3) ** 2 + (y - 1) ** 2, {
      ineq: ([x, y]) => [1 - x * x - y * y, x - 1.01],
    });
    expect(result.status).toBe('infeasible');
    expect(result.counts.fn).toBeLessThan(5000);
  });

  test('converges when only a feasible point is wanted', () => {
    const result = solve([3, 3], () => 1, { eq: (x) => squares(x) - 1, ineq: ([x]) => -x });
    expect([result.status, result.violation < 1e-9]).toEqual(['converged', true]);
  });

  test('leaves a saddle on the constraint', () => {
    const fn = ([x, y, z]) => x * x - y * y + y ** 4 + z;
    expect(solve([1, 0, 1], fn, { eq: ([, , z]) => z }).value).toBeCloseTo(-0.25, 8);
  });

  test('is not misled by a wrong gradient or Jacobian', () => {
    const fn = ([x, y]) => (x - 1) ** 2 + (y - 2) ** 2;
    const eq = ([x, y]) => x + y - 1;
    for (const wrong of [{ gr: ([x, y]) => [2 * x, 2 * (y - 2)] }, { eqJacobian: () => [[1, 1.5]] }]) {
      const result = solve([3, 3], fn, { eq, ...wrong });
      expect(!result.converged || Math.abs(result.value - 2) < 1e-6).toBe(true);
    }
  });

  test('is not misled by a wrong gradient at a vertex', () => {
    const result = solve([0, 0], ([x, y]) => -x - y, {
      gr: () => [1, 1],
      lower: 0,
      ineq: ([x, y]) => 1 - x - y,
    });
    expect(!result.converged || Math.abs(result.value + 1) < 1e-6).toBe(true);
  });

  test('calls no constraint after the signal', () => {
    const stop = new AbortController();
    let calls = 0;
    const ineq = (x) => {
      if (++calls === 5) stop.abort();
      return 1 - total(x);
    };
    expect(solve(Array(50).fill(0), squares, { ineq, signal: stop.signal }).status).toBe('stopped');
    expect(calls).toBe(5);
  });

  test('gives the same bits under solveAsync, with a sparse Jacobian', async () => {
    const start = Array.from({ length: 40 }, (_, i) => Math.sin(i));
    const fn = (x) => total(x, (each, i) => (each - Math.cos(i)) ** 2);
    const ineq = (x) => x.slice(1).map((each, i) => 0.5 - (each - x[i]) ** 2);
    const gr = (x) => x.map((each, i) => 2 * (each - Math.cos(i)));
    const awaited = await solveAsync(solve, start, async (x) => fn(x), {
      gr,
      ineq: async (x) => ineq(x),
      concurrency: 4,
    });
    expect(awaited.status).toBe('converged');
    expect({ ...awaited, seconds: 0 }).toEqual({ ...solve(start, fn, { gr, ineq }), seconds: 0 });
  });
});
