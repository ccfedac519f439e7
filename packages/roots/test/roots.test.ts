import { describe, expect, test } from 'vitest';
import { findRoot, findRootAsync, findRootScalar, findRootScalarAsync } from '../src/index.js';

const NOT_A_ROOT = { status: 'stalled', reason: 'not-a-root', converged: false };
const circle = ([x, y]) => [x * x + y * y - 4, x - y];

describe('a system', () => {
  test.each([
    ['a circle and a line', [1, 2], circle, {}, [Math.SQRT2, Math.SQRT2], 1e-11],
    ['bounds that choose the root', [-1, -3], circle, { upper: 0 }, [-Math.SQRT2, -Math.SQRT2], 1e-11],
    ['a start at the root', [Math.SQRT2, Math.SQRT2], circle, {}, [Math.SQRT2, Math.SQRT2], 1e-15],
    ['a start on a maximum of the squares', [0], ([x]) => [x * x - 1], { lower: -0.5 }, [1], 1e-11],
    ['equations of unlike sizes', [1, 2], ([x, y]) => [1e9 * (x * y - 6), 1e-6 * (x - 2)], {}, [2, 3], 1e-10],
    ['a root at 0', [0.3, 0.3], ([x, y]) => [Math.sin(x) + y * y, y + x ** 3 / 9], {}, [0, 0], 1e-11],
    ['a double root', [3], ([x]) => [x * x - 2 * x + 1], {}, [1], 1e-7],
    ['a root on a bound', [3], ([x]) => [Math.sqrt(x)], { lower: 0 }, [0], 1e-11],
    [
      "Powell's singular system",
      [3, -1, 0, 1],
      ([a, b, c, d]) => [a + 10 * b, c - d, (b - 2 * c) ** 2, (a - d) ** 2],
      {},
      [0, 0, 0, 0],
      1e-9,
    ],
    [
      'single precision, with ftol',
      [1],
      ([x]) => [Math.fround(x * x) - 2.1],
      { control: { ftol: 1e-6 } },
      [2.1 ** 0.5],
      1e-6,
    ],
  ])('is solved with %s', (_, start, equations, options, root, accuracy) => {
    const result = findRoot(start, equations, options);
    expect(result).toMatchObject({ status: 'converged', reason: 'root' });
    for (const [j, wanted] of root.entries())
      expect(Math.abs(result.par[j] - wanted)).toBeLessThanOrEqual(accuracy);
  });

  test.each([
    ['a minimum above 0', [3], ([x]) => [x * x + 1]],
    ['the same from far away', [1e12], ([x]) => [x * x + 1]],
    ['a near miss', [3], ([x]) => [(x - 1) ** 2 + 1e-12]],
    ['a tail that dies away', [0], ([x]) => [Math.exp(-x)]],
    ['a pole', [1], ([x]) => [1 / x]],
    ['a jump', [3], ([x]) => [x - 1 + (x < 1 ? -1 : 1)]],
    ['one small equation that cannot vanish', [1, 1], ([x, y]) => [1e6 * (x - 2), 1e-9 * (y * y + 1)]],
    ['a root beyond a bound', [3], ([x]) => [x - 1], { lower: 2 }],
    ['everything fixed', [3], ([x]) => [x - 1], { fixed: [0] }],
  ])('is not called solved at %s', (_, start, equations, options = {}) => {
    const result = findRoot(start, equations, options);
    expect(result.converged).toBe(false);
    if (result.status !== 'limit') expect(result).toMatchObject(NOT_A_ROOT);
  });

  test("Bratu's problem on 2,000 nodes matches its closed form, in a few hundred calls", () => {
    const n = 1999;
    const bratu = (u) =>
      u.map((v, i) => (u[i - 1] ?? 0) - 2 * v + (u[i + 1] ?? 0) + Math.exp(v) / (n + 1) ** 2);
    const result = findRoot(new Float64Array(n), bratu);
    expect(result.status).toBe('converged');
    // u(1/2) = 2·log cosh(θ/4), where θ = √2·cosh(θ/4). The grid's own error is about h²/70.
    const theta = findRootScalar((t) => t - Math.SQRT2 * Math.cosh(t / 4), { lower: 0, upper: 4 }).par;
    expect(result.par[999]).toBeCloseTo(2 * Math.log(Math.cosh(theta / 4)), 7);
    expect(result.counts.fn).toBeLessThan(300);
    expect(result.sparseJacobian.values).toHaveLength(3 * n - 2);
  });

  test('names a wrong Jacobian and an equation that is NaN, and is the same when awaited', async () => {
    const jacobian = ([x, y]) => [
      [-2 * x, -2 * y],
      [-1, 1],
    ];
    expect(findRoot([1, 2], circle, { jacobian }).reason).toBe('wrong-gradient');
    expect(findRoot([1], ([x]) => [x, NaN]).message).toMatch(/Equation 1 is NaN/);
    expect(() => findRoot([1], () => 1)).toThrow(/equations\(x\) must be/);
    const awaited = await findRootAsync([1, 2], async (x) => circle(x), { concurrency: 2 });
    expect(awaited).toEqual({ ...findRoot([1, 2], circle), seconds: awaited.seconds });
  });
});

describe('one equation', () => {
  test.each([
    ['a bracket', (x) => x * x - 2, { lower: 0, upper: 2 }, Math.SQRT2, 15],
    ['a start', (x) => Math.exp(x) - 1000, { start: 0 }, Math.log(1000), 40],
    ['a root at an end', (x) => x - 2, { lower: 0, upper: 2 }, 2, 5],
    ['an infinite end', Math.log, { lower: 0, upper: 5 }, 1, 20],
    ['a huge bracket', (x) => Math.atan(x - 3), { lower: -1e300, upper: 1e300 }, 3, 60],
    ['a domain edge', (x) => Math.log(x / 1e-4), { start: 5 }, 1e-4, 80],
    ['tiny values', (x) => 1e-200 * (x ** 3 - 3), { start: 1 }, Math.cbrt(3), 30],
    [
      'a tail nearer to 0 than the root',
      (x) => (x * x - 2) * Math.exp(-x * x),
      { lower: 0, upper: 20 },
      Math.SQRT2,
      40,
    ],
    ['an infinite slope', (x) => Math.cbrt(x * x - 2), { lower: 0, upper: 3 }, Math.SQRT2, 70],
    ['a pole before the root', (x) => 1 / (x - 1) - 1, { start: 0.9 }, 2, 120],
    ['a narrow dip', (x) => (x - 1) ** 2 - 1e-8, { start: 5, lower: 1 }, 1.0001, 120],
    ['a touch', (x) => (x - Math.PI) ** 2, { start: 1 }, Math.PI, 250],
  ])('is solved from %s', (_, fn, options, root, calls) => {
    const result = findRootScalar(fn, options);
    expect(result).toMatchObject({ status: 'converged', value: fn(result.par) });
    expect(Math.abs(result.par / root - 1)).toBeLessThan(1e-14);
    expect(result.counts.fn).toBeLessThanOrEqual(calls);
  });

  test.each([
    ['a pole', Math.tan, { lower: 1, upper: 2 }],
    ['a pole at 0', (x) => 1 / x, { lower: -1, upper: 1 }],
    ['a jump', (x) => (x < 1 ? -1 : 1), { start: 0 }],
    ['no change of sign', (x) => x * x + 1, { start: 3 }],
    ['a tail that underflows', (x) => Math.exp(-x), { start: 0 }],
    ['an interval of one point', (x) => x, { lower: 1, upper: 1 }],
  ])('is not called solved at %s', (_, fn, options) => {
    expect(findRootScalar(fn, options)).toMatchObject(NOT_A_ROOT);
  });

  test('obeys a limit, refuses bad arguments, and can be awaited', async () => {
    const limited = findRootScalar(Math.cos, { start: 0, control: { maxfeval: 4 } });
    expect(limited).toMatchObject({ status: 'limit', value: Math.cos(limited.par), counts: { fn: 4 } });
    expect(() => findRootScalar(Math.cos, {})).toThrow(/Give a start/);
    expect(() => findRootScalar(() => '1', { start: 0 })).toThrow(/must be a number/);
    expect((await findRootScalarAsync(async (x) => Math.cos(x), { lower: 0, upper: 3 })).par).toBeCloseTo(
      Math.PI / 2,
      15,
    );
  });
});
