import { expect, test } from 'vitest';
import { SharedLimits } from '../src/toolkit.js';

const solved = { counts: { fn: 30, gr: 2, hess: 0, differences: 20, eq: 5 }, iterations: 4 };

test('each solve gets what the earlier ones left, unless its own limit is lower', () => {
  const limits = new SharedLimits({ control: { maxfeval: 100, maxit: 10 } });
  limits.add(solved);
  expect(limits.narrow({ maxit: 3, trace: 1 })).toEqual({ maxfeval: 70, maxit: 3, trace: 1 });
  for (let k = 0; k < 3; k++) limits.add(solved);
  expect(limits.narrow(undefined)).toEqual({ maxfeval: 1, maxit: 1 });
  expect(limits.counts).toEqual({ fn: 120, gr: 8, hess: 0, differences: 80, eq: 20 });
});

test.each([-1, 0, 2.5, NaN, '7'])('a first solve gets the limit %s as it was given', (maxfeval) => {
  expect(new SharedLimits({ control: { maxfeval } }).narrow({ maxfeval })).toEqual({ maxfeval });
});
