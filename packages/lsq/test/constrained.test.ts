import { expect, test } from 'vitest';
import { leastSquares, leastSquaresAsync } from '../src/index.js';

// The nearest point to (3, 4), so each answer follows from geometry.
const toTarget = ([x, y]) => [x - 3, y - 4];
const inDisc = ([x, y]) => 1 - x * x - y * y;

function expectAt(result, point) {
  expect(result).toMatchObject({ status: 'converged', violation: 0 });
  for (const [j, value] of point.entries()) expect(result.par[j]).toBeCloseTo(value, 6);
}

test.each([
  ['a circle', { eq: inDisc }, [0.6, 0.8]],
  ['a disc', { ineq: (p) => [inDisc(p), p[0] + 5] }, [0.6, 0.8]],
  ['a constraint in tiny units', { ineq: (p) => 1e-12 * inDisc(p) }, [0.6, 0.8]],
  ['a disc and a bound', { ineq: inDisc, upper: [0, null], lower: -2 }, [0, 1]],
  ['a strip', { linear: { A: [[1, 1]], lower: 0, upper: 1 } }, [0, 1]],
  [
    'a corner',
    {
      linear: {
        A: [
          [1, 1],
          [1, -1],
        ],
        lower: [null, 0],
        upper: [2, null],
      },
    },
    [1, 1],
  ],
  ['a constraint given twice', { eq: ([x, y]) => [x - y, y - x] }, [3.5, 3.5]],
  ['a constraint that does not bind', { ineq: ([x]) => 10 - x }, [3, 4]],
])('finds the nearest point under %s', (_, options, point) => {
  expectAt(leastSquares([-0.1, 0.2], toTarget, options), point);
});

test('reports the sum, the residuals and the multiplier of the problem as it was stated', async () => {
  const result = leastSquares([0, 0], toTarget, { ineq: inDisc });
  expect(result.value).toBeCloseTo(16, 7);
  expect(result.residuals).toEqual(toTarget(result.par));
  // The gradient 2(p − target) = −8p is 4 times the constraint's.
  expect(result.multipliers.ineq[0]).toBeCloseTo(4, 4);
  const twin = await leastSquaresAsync([0, 0], async (p) => toTarget(p), { ineq: async (p) => inDisc(p) });
  expect(twin).toEqual({ ...result, seconds: twin.seconds });
});

test("solves Hock and Schittkowski's problem 6", () => {
  expectAt(
    leastSquares([-1.2, 1], ([x]) => [1 - x], { eq: ([x, y]) => 10 * (y - x * x) }),
    [1, 1],
  );
});

test('says when the constraints cannot hold', () => {
  const result = leastSquares([0, 0], toTarget, { ineq: ([x]) => [x - 1, -x] });
  expect(result.status).toBe('infeasible');
  expect(result.violation).toBeCloseTo(0.5, 3);
});

test.each([5, 12, 40])('keeps to %i calls in all', (maxfeval) => {
  let calls = 0;
  const counted = (p) => ++calls && toTarget(p);
  const result = leastSquares([0, 0], counted, { eq: inDisc, control: { maxfeval } });
  expect([result.status, result.counts.fn]).toEqual(['limit', calls]);
  expect(calls).toBeLessThanOrEqual(maxfeval);
});

test('warns of a redundancy only if there is one, also where a parameter ends at 0', () => {
  const codesFor = (residuals) =>
    leastSquares([3, 3], residuals, { ineq: ([x]) => x - 1 }).warnings.map(({ code }) => code);
  expect(codesFor(([x, y]) => [x, y])).toEqual([]);
  expect(codesFor(([x]) => [x, 1])).toEqual(['redundant-parameter']);
});
