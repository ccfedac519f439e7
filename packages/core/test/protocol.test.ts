import { describe, expect, test } from 'vitest';
import { iterate, OptxError, solveAsync } from '../src/index.js';
import { defineMethod, diagonalize, SOLVER, wolfeSearch } from '../src/toolkit.js';

/** A solver that does nothing but claim success, so that only the check stands between it and the user. */
const lie = {
  name: 'liar',
  family: 'gradient',
  uses: 'gradient',
  bounds: true,
  controls: {},
  *solve(context) {
    yield context.iteration();
    return { status: 'converged', reason: 'gradient-small' };
  },
};
const liar = defineMethod(lie);

describe('the check', () => {
  test.each([
    ['a saddle', [0, 0], ([x, y]) => x * y + x ** 4 + y ** 4, {}],
    ['a saddle in a corner of the box', [0, 0], ([x, y]) => x ** 4 + y ** 4 - x * y, { lower: 0 }],
    ['a ridge that no axis descends', [1, 1], ([x, y]) => 10 * Math.abs(x - y) + (x + y) ** 2 / 4, {}],
    ['a tiny slope', [1, 1], ([x, y]) => 1e-30 * (x * x + y * y), {}],
  ])('finds a lower point from %s', (_, start, fn, options) => {
    expect(liar(start, fn, options).value).toBeLessThan(fn(start));
    expect(liar(start, fn, { ...options, control: { check: 'none' } })).toMatchObject({
      par: start,
      converged: true,
      check: 'none',
    });
  });

  test('is a judge, not a solver: it fails a solver that makes no progress', () => {
    const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
    expect(liar([-1.2, 1], rosenbrock)).toMatchObject({
      status: 'stalled',
      reason: 'not-a-minimum',
      iterations: 6,
    });
  });

  test('does not pass a valley that runs to infinity', () => {
    const beale = ([x, y]) =>
      (1.5 - x * (1 - y)) ** 2 + (2.25 - x * (1 - y * y)) ** 2 + (2.625 - x * (1 - y ** 3)) ** 2;
    expect(liar([-7e4, 1 + 0.991 / 7e4], beale).converged).toBe(false);
  });
});

describe('the protocol', () => {
  const bowl = ([x]) => x * x;

  test('a solver of another protocol, or none at all, is refused clearly', async () => {
    const future = { [SOLVER]: { ...liar[SOLVER], protocol: 3 } };
    expect(() => iterate(future, [0], bowl)).toThrow(/liar speaks protocol 3.*update/);
    await expect(solveAsync(bowl, [0], bowl)).rejects.toThrow(OptxError);
  });

  test('a point that is not a number never reaches the user, and cannot make a run endless', () => {
    const lost = defineMethod({
      ...lie,
      uses: 'values',
      *solve(context, x) {
        for (;;) yield context.value(x.fill(NaN));
      },
    });
    expect(lost([1], bowl)).toMatchObject({ status: 'stalled', par: [1], counts: { fn: 1 } });
  });

  test('a batch gives the same result whatever the order in which its calls end', async () => {
    const ties = defineMethod({
      ...lie,
      *solve(context) {
        yield context.batch(6, 1, (k) => context.value(context.scratch.fill(7 - k)));
        return { status: 'converged', reason: 'step-small' };
      },
    });
    const step = ([x]) => (x > 0 ? 0 : 1);
    const lastFirst = (x) => new Promise((resolve) => setTimeout(() => resolve(step(x)), x[0]));
    for (const maxfeval of [4, 100]) {
      const control = { check: 'none', maxfeval };
      const awaited = await solveAsync(ties, [0], lastFirst, { control, concurrency: 6 });
      expect({ ...awaited, seconds: 0 }).toEqual({ ...ties([0], step, { control }), seconds: 0 });
    }
  });
});

describe('wolfeSearch', () => {
  // Functions 1 and 2 of Moré and Thuente (1994), with their conditions and first steps, and one with a NaN wall.
  test.each([
    [(a) => -a / (a * a + 2), (a) => (a * a - 2) / (a * a + 2) ** 2, 1e-3],
    [(a) => (a + 0.004) ** 5 - 2 * (a + 0.004) ** 4, (a) => 5 * (a + 0.004) ** 4 - 8 * (a + 0.004) ** 3, 0.1],
    [(a) => -2 * a - Math.log(1 - a), (a) => 1 / (1 - a) - 2, 1e-3],
  ])('meets the strong Wolfe conditions (%#)', (value, slope, decrease) => {
    for (const first of [1e-3, 0.1, 10, 1000]) {
      let at = 0;
      const evaluate = (step) => {
        at = step;
        return Number.isFinite(value(step)) ? value(step) : Infinity;
      };
      const origin = { step: 0, value: value(0), slope: slope(0) };
      const search = wolfeSearch({ evaluate, slope: () => slope(at) }, origin, first, Infinity, {
        decrease,
        curvature: 0.1,
        maxTrials: 20,
      });
      let state = search.next();
      while (!state.done) state = search.next(state.value);
      expect(state.value.step).toBe(at);
      expect(value(at)).toBeLessThanOrEqual(value(0) + decrease * at * slope(0));
      expect(Math.abs(slope(at))).toBeLessThanOrEqual(-0.1 * slope(0));
    }
  });
});

test('diagonalize finds the eigenvalues of the second-difference matrix, 2 - 2 cos(kπ/(n + 1))', () => {
  const n = 6;
  const original = Float64Array.from(
    { length: n * n },
    (_, at) => [2, -1][Math.abs((at % n) - Math.floor(at / n))] ?? 0,
  );
  const matrix = original.slice();
  const vectors = diagonalize(matrix, n);
  const values = vectors.map((_, k) => matrix[k * n + k]);
  expect(values.toSorted()).toEqual(
    values.map((_, k) => expect.closeTo(2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)), 13)),
  );
  vectors.forEach((vector, k) => {
    expect(2 * vector[1] - vector[0] - vector[2]).toBeCloseTo(values[k] * vector[1], 13);
  });
});
