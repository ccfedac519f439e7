import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { findRootScalar, findRoots, findRootsAsync } from '../src/index.js';

const { PI, cos, exp, log, sin, sqrt, tan } = Math;
const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

function expectRoots(fn, lower, upper, wanted, tolerance = 1e-7) {
  const { roots, status } = findRoots(fn, { lower, upper });
  expect([status, roots.length], `${roots}`).toEqual(['converged', wanted.length]);
  for (const [k, root] of roots.entries())
    expect(Math.abs(root - wanted[k])).toBeLessThanOrEqual(tolerance * (Math.abs(wanted[k]) || 1));
}

test.each([
  ['a sine, with roots at both ends', sin, 0, 10 * PI, list(11, (k) => k * PI)],
  ['a fast sine', (x) => sin(1000 * x), 0.001, 3, list(954, (k) => ((k + 1) * PI) / 1000)],
  ['a tangent, without its poles', tan, -5, 5, [-PI, 0, PI]],
  ['a close pair', (x) => (x - 1) * (x - 1.000001) * (x + 2), -10, 10, [-2, 1, 1.000001]],
  ['three in a crowd', (x) => (x - 1) * (x - 1.0001) * (x - 1.0003), -10, 10, [1, 1.0001, 1.0003]],
  ['roots that touch', (x) => 1 + cos(x), 0, 10, [PI, 3 * PI]],
  ['a square that is multiplied out', (x) => x * x - 2.2 * x + 1.21, -3, 7, [1.1]],
  ['a cube that is multiplied out', (x) => x ** 3 - 3 * x * x + 3 * x - 1, -3, 7, [1], 1e-4],
  ['a kink that touches', (x) => Math.abs(x - 0.3), -1, 1, [0.3]],
  ['a near miss', (x) => (x - 1) ** 2 + 1e-9, -3, 7, []],
  ['a jump', (x) => (x < 1 ? -1 : 1), -3, 7, []],
  ['a root beside a pole', (x) => 1 / (x - 1) - 1e4, -10, 10, [1.0001]],
  ['a domain that ends', (x) => log(x) * sqrt(5 - x), -20, 6, [1, 5]],
  ['roots decades apart', (x) => (x - 1e-6) * (x - 1e-3) * (x - 500), 0, 1000, [1e-6, 1e-3, 500]],
  ['tails that underflow', (x) => (x - 1) * exp(-x * x), -100, 100, [1]],
  ['a chirp', (x) => sin(1 / x), 0.01, 1, list(31, (k) => 1 / ((31 - k) * PI))],
  [
    'a date',
    (x) => sin((x - 1.7e9) / 10),
    1.7e9 + 1,
    1.7e9 + 100,
    list(3, (k) => 1.7e9 + 10 * PI * (k + 1)),
    1e-14,
  ],
])('%s', (_, ...problem) => expectRoots(...problem));

test('seeded products of simple and double roots and poles, in any units', () => {
  const random = randomStream(3);
  for (let trial = 0; trial < 60; trial++) {
    const [unit, height] = [10 ** (12 * random() - 6), 10 ** (20 * random() - 10)];
    const factors = list(6, () => ({
      at: unit * (2 * random() - 1),
      power: [1, 1, 2, -1][Math.floor(4 * random())],
    }));
    const fn = (x) =>
      factors.reduce((product, { at, power }) => product * ((x - at) / unit) ** power, height);
    const wanted = factors.filter(({ power }) => power > 0).map(({ at }) => at);
    expectRoots(
      fn,
      -unit,
      unit,
      wanted.sort((a, b) => a - b),
    );
  }
});

test('it says what it cannot promise', () => {
  expect(
    findRoots((x) => sin(1 / x), { lower: 1e-9, upper: 1, control: { maxfeval: 60_000 } }).converged,
  ).toBe(false);
  expect(findRoots((x) => Math.max(x, 0), { lower: -1, upper: 1 }).warnings[0].code).toBe('stretch-of-roots');
  expect(findRoots(() => NaN, { lower: 0, upper: 1 }).status).toBe('bad-start');
  expect(() => findRoots(sin, { lower: 0 })).toThrow(/upper must be a finite number/);
});

test('the async twin gives the same roots', async () => {
  const options = { lower: -5, upper: 5 };
  const later = await findRootsAsync(async (x) => tan(x), { ...options, concurrency: 4 });
  expect(later.roots).toEqual(findRoots(tan, options).roots);
});

test('findRootScalar takes the root beside its start, and looks between ends of one sign', () => {
  for (const start of [-9, -3.5, 0.4, 2.2, 5, 9.9])
    expect(findRootScalar(sin, { start, lower: -10, upper: 10.5 }).par).toBeCloseTo(
      PI * Math.round(start / PI),
      12,
    );
  const well = (x) => 1 + 0.001 * x - 2 * exp(-(((x - 83) / 0.7) ** 2));
  const found = findRootScalar(well, { lower: 0, upper: 100 });
  expect(found.status).toBe('converged');
  expect(Math.abs(found.par - 83)).toBeLessThan(1);
});
