import { expect, test } from 'vitest';
import { curveFit } from '../src/index.js';

/** Two readings of sigma 1 in each group, so that each group's mean has the variance 1/2. */
function fitGroups(n, model) {
  const x = Array.from({ length: 2 * n }, (_, i) => i >> 1);
  const y = x.map((group, i) => Math.sin(group) + (i % 2 ? 0.1 : -0.1));
  return curveFit(new Array(n).fill(1), model, { x, y, sigma: 1 });
}

test('the covariance of 60 steps between groups is that of differences of means', () => {
  const { covariance } = fitGroups(60, (group, steps) => steps.slice(0, group + 1).reduce((a, b) => a + b));
  expect([covariance[0][0], covariance[59][59], covariance[59][58], covariance[59][3]]).toEqual(
    [0.5, 1, -0.5, 0].map((entry) => expect.closeTo(entry, 7)),
  );
});

test('a fit has errors beyond 1,000 parameters, and is refused beyond 2,000', () => {
  const mean = (group, means) => means[group];
  expect(fitGroups(1001, mean).standardErrors[1000]).toBeCloseTo(Math.SQRT1_2, 7);
  expect(() => fitGroups(2001, mean)).toThrow(/at most 2000 free parameters.*leastSquares/);
});
