import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  between,
  expectClose,
  expectRefusal,
  expectStatus,
  forAll,
  timeless,
} from '../../../tooling/conformance/support.js';
import { optimum } from '../../../tooling/problems/objectives.mjs';
import { brent, minimizeScalar, minimizeScalarAsync } from '../src/index.js';

/** Solves, and expects every call to be a number inside the bounds, and counted. */
function watched(fn, options) {
  const calls = [];
  const result = minimizeScalar((x) => fn(calls[calls.push(x) - 1]), options);
  const { lower = -Infinity, upper = Infinity } = options;
  expect(calls.filter((x) => typeof x !== 'number' || !(x >= lower && x <= upper))).toEqual([]);
  expect(result.counts.fn).toBe(calls.length);
  expect(result.value).toBe(fn(result.par));
  return { ...result, calls };
}

// [name, fn, options, minimum, tolerance?]
const PROBLEMS = [
  ['an interval', Math.cos, { lower: 0, upper: 5 }, Math.PI],
  ['a start', Math.cos, { start: 2 }, Math.PI],
  ['a start at the minimum', (x) => x * x, { start: 0 }, 0],
  ['a start on a bound', Math.cos, { lower: 1, upper: 5, start: 5 }, Math.PI],
  ['a lower bound', (x) => x + 4 / x, { lower: 0 }, 2],
  ['an upper bound', (x) => (x + 300) ** 2, { upper: 0 }, -300],
  ['a wide interval', (x) => Math.log1p((x - 2) ** 2), { lower: -1e12, upper: 1e12 }, 2],
  ['a minimum on the lower bound', Math.sqrt, { lower: 0, upper: 3 }, 0, 0],
  ['a minimum on the upper bound', (x) => -x, { upper: 7, start: 0 }, 7, 0],
  ['a minimum just inside a bound', (x) => (x - 1e-4) ** 2, { lower: 0, upper: 9 }, 1e-4],
  ['equal bounds', Math.cos, { lower: 2, upper: 2 }, 2, 0],
  ['a domain edge', (x) => x - 0.01 * Math.log(x), { start: 5 }, 0.01],
  ['overflow', (x) => Math.exp(50 * x) - 50 * x, { start: 3 }, 0],
  ['tiny values', (x) => 1e-30 * (x - 3) ** 2, { start: 0 }, 3],
  ['a large constant', (x) => 1e7 + (x - 3) ** 2, { start: 0 }, 3, 1e-4],
  ['a large offset', (t) => Math.hypot(1, (t - 1.6e9) / 6 - 50), { start: 1.6e9 }, 1.6e9 + 300, 1e-13],
  ['a kink', (x) => Math.abs(x - 1 / 3), { lower: -1, upper: 1 }, 1 / 3, 1e-12],
  ['a level stretch', (x) => Math.min(1, (x - 3) ** 2), { start: 0 }, 3],
] as const;

describe.each(['full', 'none'])('with the check %s', (check) => {
  for (const [name, fn, options, minimum, tolerance = 1e-6] of PROBLEMS) {
    test(`copes with ${name}`, () => {
      const result = watched(fn, { ...options, control: { check } });
      expectStatus(result, 'converged');
      expectClose([result.par], [minimum], tolerance);
    });
  }

  test('finds the minimum of a convex function in any interval', () => {
    const cases = fc.tuple(between(-5, 5), between(-6, 4), between(0.01, 9), between(1.5, 3));
    forAll(
      cases,
      ([centre, lower, width, power]) => {
        const result = watched((x) => Math.abs(x - centre) ** power, {
          lower,
          upper: lower + width,
          control: { check },
        });
        expectStatus(result, 'converged');
        expectClose([result.par], [Math.min(Math.max(centre, lower), lower + width)], 1e-5);
      },
      100,
    );
  });

  test('says that an endless slope is unbounded', () => {
    expectStatus(
      watched((x) => -x, { start: 1, control: { check } }),
      'unbounded',
    );
  });
});

test('two golden sections and one parabola find the vertex of a quadratic', () => {
  const { calls } = watched((x) => (x - 0.3) ** 2, { lower: 0, upper: 1 });
  const golden = (3 - Math.sqrt(5)) / 2;
  expectClose(calls.slice(0, 4), [golden, 1 - golden, golden * (1 - golden), 0.3], 1e-14);
});

test('converges faster than golden sections on a smooth function', () => {
  // Sections alone need 37 calls to narrow an interval to 1.5e-8 of its width.
  expect(watched(Math.cos, { lower: 0, upper: 5, control: { check: 'none' } }).counts.fn).toBeLessThan(15);
});

test("maximises, with the Hessian in the user's sign", () => {
  const { fn, par, hess } = optimum('quarticMax');
  const result = watched((x) => fn([x]), { start: 2, hessian: true, control: { maximize: true } });
  expectClose([result.par, result.gradient, result.hessian[0]], [par, 0, hess(par)[0]]);
  expect(structuredClone(result)).toEqual(result);
});

test('does not call a plateau a minimum', () => {
  expectStatus(
    watched(() => 1, { start: 1 }),
    'stalled',
  );
  expect(watched((x) => Math.exp(-x), { start: 1 }).converged).toBe(false);
});

test('tol trades accuracy for calls', () => {
  const run = (tol) =>
    watched((x) => Math.abs(x - 1), { lower: 0, upper: 5, control: { tol, check: 'none' } });
  expect(Math.abs(run(0.01).par - 1)).toBeLessThan(0.01);
  expect(run(0.01).counts.fn).toBeLessThan(run(undefined).counts.fn / 2);
});

test('reports progress as a number, and stops on request', () => {
  const seen = [];
  const result = minimizeScalar(Math.cos, { start: 1, onIteration: ({ par }) => seen.push(par) < 2 });
  expect(result).toMatchObject({ status: 'stopped', par: seen[1], names: ['par'] });
});

test('the async call gives the same bits, and a signal to fn', async () => {
  const result = await minimizeScalarAsync(async (x, { signal }) => (signal.aborted ? NaN : Math.cos(x)), {
    start: 1,
  });
  expect(timeless(result)).toEqual(timeless(minimizeScalar(Math.cos, { start: 1 })));
});

test('brent solves for the one free parameter of a record', () => {
  expectClose([brent({ a: 0, b: 2 }, ({ a, b }) => (a - b) ** 2, { fixed: ['b'] }).par.a], [2]);
  expectRefusal(() => brent([0, 0], () => 0), /optimr/);
});

test.each([
  [{}, /start/],
  [undefined, /options/],
  [{ start: '1' }, /start/],
  [{ lower: 2, upper: 1 }, /lower/],
  [{ lower: 0, uper: 1 }, /upper/],
  [{ start: 1, gr: Math.sin }, /gr/],
])('refuses the options %o', (options, message) =>
  expectRefusal(() => minimizeScalar(Math.cos, options), message),
);

test('a bound that is no number is named', () => {
  expectRefusal(() => minimizeScalar((x) => x, { lower: '0', upper: 1 }), /lower must be a number/);
});
