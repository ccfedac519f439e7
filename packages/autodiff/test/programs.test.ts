// Random programs have the gradient that dual numbers give, or are refused. PROGRAMS=5000 tries more of them.
import { randomStream } from '@optx/core/toolkit';
import { afterEach, expect, test } from 'vitest';
import { autodiff, gradient } from '../src/index.js';
import { program } from './programs.js';

const PROGRAMS = Number(process.env.PROGRAMS ?? 60);
// A tape moves to the kernels after a few points.
const POINTS = 7;

const seen = new Set();
const see = (value) => seen.add(typeof value);
afterEach(async () => {
  await new Promise((resolve) => setTimeout(() => setImmediate(resolve), 5));
  expect(seen).toEqual(new Set(['number']));
  seen.clear();
});

/** The share of points that are refused. At every other, each slope must be within `allowed` of the right one. */
function refusedShare(random, { optionsFor, pointFor, allowed }) {
  let refused = 0;
  for (let count = 0; count < PROGRAMS; count++) {
    const options = optionsFor();
    const { text, plain, expectedAt } = program(random, { see, ...options });
    const slopes = gradient(plain);
    for (let point = 0; point < POINTS; point++) {
      const x = pointFor(options, point);
      const expected = expectedAt(x);
      expect(autodiff(plain)(x), text).toBe(expected.value);
      let found: number[];
      try {
        found = slopes(x);
      } catch (error) {
        if (error.code !== 'no-autodiff') throw error;
        refused++;
        continue;
      }
      for (const [i, slope] of expected.slopes.entries())
        expect(Math.abs(found[i] - slope), `${text} at ${x}`).toBeLessThanOrEqual(
          allowed(expected, i, options),
        );
    }
  }
  return refused / (PROGRAMS * POINTS);
}

const three = (entry) => [0, 1, 2].map(entry);
const ordinary = (random) => 4 * random() - 2;
const magnitude = (random) => 10 ** Math.round(24 * random() - 12);
// The two sum the same products in another order.
const rounding = ({ bulk }, i) => 1e-11 * bulk[i];

test('ordinary arguments are never refused', () => {
  const random = randomStream(16);
  const pointFor = () => three(() => ordinary(random));
  expect(refusedShare(random, { optionsFor: () => ({}), pointFor, allowed: rounding })).toBe(0);
});

test('arguments from 1e-12 to 1e12 seldom are', () => {
  const random = randomStream(17);
  const pointFor = () => three(() => ordinary(random) * magnitude(random));
  expect(refusedShare(random, { optionsFor: () => ({}), pointFor, allowed: rounding })).toBeLessThan(0.1);
});

test('tolerances and inner loops, in units from 1e-12 to 1e12, give no wrong slope', () => {
  const random = randomStream(18);
  const share = refusedShare(random, {
    optionsFor: () => ({ hasTolerances: true, units: three(() => magnitude(random)) }),
    pointFor({ units }, point) {
      const [a, b, c] = three(() => ordinary(random));
      return [point % 2 ? a : 1.3 * b + 1e-13, b, c].map((value, i) => value * units[i]);
    },
    // A stair shows only if it misses a noticeable share of the slope along some direction.
    allowed: ({ bulk }, i, { units }) => (1e-3 * Math.hypot(...bulk.map((v, j) => v * units[j]))) / units[i],
  });
  // The bisection is always a stair, but the other loops and tolerances seldom are.
  expect(share).toBeGreaterThan(0.1);
  expect(share).toBeLessThan(0.7);
});
