import { expect, test } from 'vitest';
import { rootBetween } from '../src/index.js';

test.each([
  ['a square root', (x) => x * x - 2, 0, 2, Math.SQRT2, 12],
  ['reversed ends', (x) => x * x - 2, 2, 0, Math.SQRT2, 12],
  ['a root at an end', (x) => x - 2, 0, 2, 2, 2],
  ['infinite ends', (x) => Math.atan(x - 3), -Infinity, Infinity, 3, 60],
  ['infinite values', (x) => Math.log(x / 7), 0, Infinity, 7, 60],
  ['a root at 0', Math.sin, -1, 2, 0, 20],
  ['an infinite slope at 0', Math.cbrt, -1, 2, 0, 120],
  ['a triple root', (x) => (x - 1.1) ** 3, 0, 3, 1.1, 80],
  ['a tiny root', (x) => Math.atan(x / 1e-200 - 2), -1, 3, 2e-200, 120],
  ['a huge root', (x) => (x / 1e200) ** 2 - 4, 0, 1e300, 2e200, 60],
])('rootBetween handles %s', (_, fn, lower, upper, root, mostCalls) => {
  let calls = 0;
  const found = rootBetween((x) => ++calls && fn(x), lower, upper);
  expect(Math.abs(found - root)).toBeLessThanOrEqual(1e-15 * root + 1e-307);
  expect(calls).toBeLessThanOrEqual(mostCalls);
});

test.each([
  ['signs that agree', (x) => x * x + 1, -1, 1],
  ['NaN at an end', Math.log, -1, 2],
  ['NaN inside', (x) => (Math.abs(x) < 0.5 ? NaN : x), -1, 2],
  ['an end that is NaN', (x) => (x > 0 ? 1 : -1), NaN, 1],
])('rootBetween is NaN for %s', (_, fn, lower, upper) => {
  expect(rootBetween(fn, lower, upper)).toBeNaN();
});
