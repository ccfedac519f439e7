import { describe, expect, test } from 'vitest';
import { collocation } from '../../../tooling/problems/collocation.mjs';
import { constrainedProblems, judgePoint, pose } from '../../../tooling/problems/hock-schittkowski.mjs';
import { autodiff } from '../../autodiff/src/index.js';
import { optimr } from '../../optimr/src/index.js';
import { interior } from '../src/index.js';

// Local minima that are not the lowest.
const SECOND_MINIMA = { hs55: 20 / 3, hs108: -0.6749814 };

describe("Hock and Schittkowski's problems", () => {
  test.each(constrainedProblems)('$name', (problem) => {
    const { fn, plain, exact } = pose(problem);
    const expected = { ...problem, minimum: SECOND_MINIMA[problem.name] ?? problem.minimum };
    for (const options of [plain, exact, { ...exact, control: { curvature: 'differences' } }]) {
      const result = interior(problem.x0, fn, options);
      const solved = [problem, expected].some((each) => judgePoint(each, result.par).solved);
      expect([result.status, solved]).toEqual(['converged', true]);
    }
  });
});

describe('a trajectory of 1,503 unknowns', () => {
  const { start, fn, options, derivatives } = collocation(501);
  // Ipopt's value, which its relaxed bounds lower in the eighth digit.
  const MINIMUM = 3.6159088;

  test.each(['auto', 'differences'])(
    'stays in its bounds and ends on the active ones, with curvature %s',
    (curvature) => {
      const inside = (x) => x.every((each, j) => each >= options.lower[j] && each <= options.upper[j]);
      const watched = (callback) => (x) => (inside(x) ? callback(x) : expect.unreachable());
      const result = interior(start, watched(fn), {
        ...options,
        gr: watched(derivatives.gr),
        eq: watched(options.eq),
        eqJacobian: derivatives.eqJacobian,
        control: { curvature },
      });
      expect([result.status, result.value]).toEqual(['converged', expect.closeTo(MINIMUM, 6)]);
      const gaps = result.par.map((each, j) => Math.min(each - options.lower[j], options.upper[j] - each));
      expect(gaps.filter((gap) => gap < 1e-7)).toEqual(gaps.filter((gap) => gap === 0));
      expect(gaps).toContain(0);
    },
  );

  test("finds the Jacobian's pattern by itself", () => {
    const result = interior(start, fn, { ...options, gr: derivatives.gr });
    expect(result.value).toBeCloseTo(MINIMUM, 6);
    expect(result.counts.eq).toBeLessThan(start.length);
  });

  test('is chosen by the automatic method, and takes exact Hessians from autodiff', () => {
    const result = optimr(start, autodiff(fn), { ...options, eq: autodiff(options.eq) });
    const { fn: values, gr, hess } = result.counts;
    expect(result).toMatchObject({ status: 'converged', stages: [{ method: 'interior' }], warnings: [] });
    expect(result.value).toBeCloseTo(MINIMUM, 6);
    expect(hess).toBeGreaterThan(0);
    expect(values + gr + hess).toBeLessThan(200);
  });
});

test("takes the objective's Hessian under linear constraints, when maximising", () => {
  const result = interior([0, 0], ([x, y]) => -(x * x) - 4 * y * y, {
    hess: () => [
      [-2, 0],
      [0, -8],
    ],
    linear: { A: [[1, 1]], lower: 5, upper: 5 },
    control: { maximize: true, parscale: [1e3, 1] },
  });
  expect(result.par).toEqual([expect.closeTo(4, 6), expect.closeTo(1, 6)]);
  expect(result.counts.hess).toBeGreaterThan(0);
});
