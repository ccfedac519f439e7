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

test.each([-1, 2, 3])("the filter breaks a cycle of Newton's steps, from x = %i", (from) => {
  // The constraint is nearly two lines, and its only root is 0. Newton's step on each line leads to the other: to the
  // right for a lower value, and to the left for a smaller violation. So each step alone looks like progress.
  const eq = ([x]) => 0.75 * x + (1 + 0.1 * x) * Math.tanh(5 * x);
  const result = interior([from, 1], ([x, y]) => (x - 3) ** 2 + y * y, { eq, control: { maxit: 200 } });
  expect(result).toMatchObject({ status: 'converged', par: [expect.closeTo(0, 8), expect.closeTo(0, 6)] });
});

test.each([0.1, 0.5])('second-order corrections overcome the Maratos effect, from the angle %d', (angle) => {
  // Nocedal and Wright's example 15.4, with a heavier first term. From a point on the circle, Newton's step raises both
  // the value and the violation, though it squares the distance to (1, 0). So five whole steps would reach rounding.
  const result = interior([Math.cos(angle), Math.sin(angle)], ([x, y]) => 100 * (x * x + y * y - 1) - x, {
    gr: ([x, y]) => [200 * x - 1, 200 * y],
    eq: ([x, y]) => x * x + y * y - 1,
    eqJacobian: ([x, y]) => [[2 * x, 2 * y]],
    control: { curvature: 'differences' },
  });
  expect(result).toMatchObject({ status: 'converged', par: [expect.closeTo(1, 8), expect.closeTo(0, 6)] });
  expect(result.iterations).toBeLessThanOrEqual(10);
});
