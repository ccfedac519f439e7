import { nvm } from '@optx/vm';
import { describe, expect, test } from 'vitest';
import { expectClose, expectSolved, spy, timeless } from '../../../tooling/conformance/support.js';
import { golden, objectiveOf, rosenbrock } from '../../../tooling/problems/objectives.mjs';
import { grback, grcentral, grfwd, grnd, grpracma, solveAsync } from '../src/index.js';
import { withApproximations } from '../src/toolkit.js';

// [name, calls for two parameters, relative accuracy]
const GRADIENTS = [
  ['grfwd', 3, 1e-4],
  ['grback', 3, 1e-4],
  ['grcentral', 4, 1e-6],
  ['grpracma', 4, 1e-6],
  ['grnd', 16, 1e-8],
] as const;

describe.each(GRADIENTS)('%s', (name, calls, accuracy) => {
  const gradient = { grfwd, grback, grcentral, grpracma, grnd }[name];

  test.each(golden.tools[name])('agrees with R, case %#', ({ input, expected, fault }) => {
    expectClose(gradient(input.par, objectiveOf(input).fn), expected, fault ? 1e-4 : 2e-6);
  });

  test('makes the documented number of calls', () => {
    const fn = spy(rosenbrock.fn);
    gradient([-1.2, 1], fn);
    expect(fn.points).toHaveLength(calls);
  });

  test('returns the kind of par, with 0 for a fixed parameter', () => {
    expect(gradient(Float64Array.of(1), ([x]) => x)).toBeInstanceOf(Float64Array);
    const found = gradient({ a: 2, b: [3, 4] }, ({ a, b }) => a * b[0] * b[1], { fixed: ['b[0]'] });
    expectClose([found.a, found.b], [12, [0, 6]], accuracy);
  });

  test('stays inside the bounds, even thin ones', () => {
    const fn = spy(([x, y, z]) => Math.exp(x) + y ** 3 + z * z);
    const [lower, upper] = [
      [0, -1, 1],
      [1, 2, 1 + 1e-8],
    ];
    const found = gradient([0, 2, 1], fn, { lower, upper });
    expectClose(found.slice(0, 2), [1, 12], accuracy);
    expectClose([found[2]], [2], 1e-4);
    expect(fn.points.filter((x) => x.some((value, i) => value < lower[i] || value > upper[i]))).toEqual([]);
  });

  test('takes the other side where fn is NaN, and gives NaN where there is none', () => {
    expectClose(
      gradient([1, 1], ([x, y]) => (x > 1 || y < 1 ? NaN : x * x + y ** 3)),
      [2, 3],
      accuracy,
    );
    expect(gradient([1], () => NaN)).toEqual([NaN]);
  });

  test.each([1e-5, 1e-9, 1e-17, 1e-300])('sees the slope of a parameter that happens to be %d', (x) => {
    expectClose(
      gradient([x], ([x]) => 5 + Math.exp(x)),
      [Math.exp(x)],
      10 * accuracy,
    );
    expectClose(
      gradient([x], ([x]) => 1e6 * (x + 0.999 - 1) ** 2),
      [2e6 * (x - 0.001)],
      10 * accuracy,
    );
  });

  if (name === 'grpracma') return;
  test.each([1e-12, 1e-6, 1e9])('sees the slope of a parameter whose unit is %d', (unit) => {
    const [slope] = gradient([unit], ([x]) => Math.exp(-((x / unit) ** 2)));
    expectClose([slope * unit], [-2 / Math.E], 10 * accuracy);
  });
});

test('fbase saves a call', () => {
  const fn = spy(rosenbrock.fn);
  expect(grfwd([0, 1], fn, { fbase: 101 })).toEqual(grfwd([0, 1], rosenbrock.fn));
  expect(fn.points).toHaveLength(2);
});

test('grnd narrows its step for a parameter with a large offset', () => {
  expectClose(
    grnd([1.6e9], ([t]) => 60 * Math.sin((t - 1.6e9) / 60)),
    [1],
    1e-8,
  );
});

test.each([...GRADIENTS.map(([gr]) => ({ gr })), { hess: 'approx' }, { gr: rosenbrock.gr, hess: 'approx' }])(
  'a solver can use %o under either driver, with every call counted',
  async (names) => {
    const options = withApproximations({ ...names, hessian: true, upper: [0.5, 2] });
    const fn = spy(rosenbrock.fn);
    const result = nvm([-1.2, 1], fn, options);
    expectSolved(result, [0.5, 0.25]);
    expectClose(result.hessian, rosenbrock.hess(result.par));
    expect(result.counts.fn).toBe(fn.points.length);
    const later = await solveAsync(nvm, [-1.2, 1], async (x) => rosenbrock.fn(x), {
      ...options,
      concurrency: 3,
    });
    expect(timeless(later)).toEqual(timeless(result));
  },
);

test('an unknown approximation is refused with the nearest name', () => {
  expect(() => withApproximations({ gr: 'grcentrl' })).toThrow(/grcentral/);
});
