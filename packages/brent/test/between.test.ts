import { expect, test } from 'vitest';
import { minimumBetween } from '../src/index.js';

test.each([
  ['a cosine', Math.cos, 0, 5, Math.PI, 1e-7],
  ['reversed ends', Math.cos, 5, 0, Math.PI, 1e-7],
  ['a kink at 0', Math.abs, -1, 2, 0, 1e-30],
  ['a bowl at 0', (x) => 1 + x * x, -1, 2, 0, 1e-7],
  ['the lower end', (x) => x, 0, 1, 0, 0],
  ['the upper end', (x) => -x, 0, 1, 1, 0],
  ['a place beside an end', (x) => 1 + (x - 1e-3) ** 2, 0, 1, 1e-3, 1e-7],
  ['a place far from the origin', (x) => (x - 1e9 - 0.25) ** 2, 1e9, 1e9 + 1, 1e9 + 0.25, 1e-6],
  ['a wide interval', (x) => x - Math.log(x), 0, 1e12, 1, 1e-6],
  ['NaN at the first point', (x) => x - Math.log(x), -10, 2, 1, 1e-6],
  ['an interval of one point', Math.cos, 0, 0, 0, 0],
])('minimumBetween finds %s', (_, fn, lower, upper, place, accuracy) => {
  const tried = [];
  const found = minimumBetween((x) => tried.push(x) && fn(x), lower, upper);
  expect(Math.abs(found - place)).toBeLessThanOrEqual(accuracy);
  expect(tried.length).toBeLessThan(160);
  expect(tried.every((x) => x >= Math.min(lower, upper) && x <= Math.max(lower, upper))).toBe(true);
});

test.each([1e-300, 1e-40, 1e40, 1e300])('minimumBetween works in a unit of %s', (unit) => {
  expect(minimumBetween((x) => Math.cos(x / unit), 0, 5 * unit) / unit).toBeCloseTo(Math.PI, 6);
});

test('minimumBetween is NaN without a finite interval or a value', () => {
  expect(minimumBetween(Math.abs, 0, Infinity)).toBeNaN();
  expect(minimumBetween(Math.abs, NaN, 1)).toBeNaN();
  expect(minimumBetween(() => NaN, 0, 1)).toBeNaN();
});
