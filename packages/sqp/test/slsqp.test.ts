import { solveAsync } from '@optx/core';
import { createWorkspace } from '@optx/core/linalg';
import { nearestPoint } from '@optx/core/toolkit';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { constrainedProblems, judgePoint, pose } from '../../../tooling/problems/hock-schittkowski.mjs';
import { Basis } from '../src/basis.js';
import { slsqp } from '../src/index.js';
import { Metric } from '../src/metric.js';

const dot = (a, b) => a.reduce((sum, element, i) => sum + element * b[i], 0);
const near = (got, want, digits = 6) =>
  want.forEach((value, i) => void expect(got[i]).toBeCloseTo(value, digits));
const circle = ([x, y]) => [x * x + y * y - 1];
const sum = ([x, y]) => x + y;
const R = Math.SQRT1_2;

describe("Hock and Schittkowski's problems", () => {
  test.each(constrainedProblems)('$name', (problem) => {
    const { fn, plain, exact } = pose(problem);
    // Its start leads to the other of its two minima.
    const expected = problem.name === 'hs55' ? { ...problem, minimum: 20 / 3 } : problem;
    for (const options of [plain, exact]) {
      const result = slsqp(problem.x0, fn, options);
      const { solved, violation } = judgePoint(expected, result.par);
      expect([result.status, solved, result.violation]).toEqual(['converged', true, violation]);
    }
  });
});

describe('constraints', () => {
  test("reports the multipliers in the user's units and sign", () => {
    // At (R, R), the gradient (1, 1) is R times the circle's (2R, 2R); the inequality is slack.
    const control = { maximize: true, parscale: [10, 0.1], fnscale: 7 };
    const result = slsqp([2, 0], sum, { eq: circle, ineq: ([x]) => [x + 5], control });
    near(result.par, [R, R]);
    near([...result.multipliers.eq, ...result.multipliers.ineq], [R, 0], 5);
  });

  test('takes named parameters, fixed ones and Jacobians together', () => {
    const result = slsqp({ a: 0.6, b: [1, 1] }, ({ b }) => sum(b), {
      fixed: ['a'],
      eq: ({ a, b }) => [a * a + dot(b, b) - 1],
      eqJacobian: ({ a, b }) => [[2 * a, 2 * b[0], 2 * b[1]]],
    });
    near(result.par.b, [-0.8 * R, -0.8 * R]);
  });

  test('leaves a point where the constraint has no gradient, and a constrained maximum', () => {
    for (const start of [
      [0, 0],
      [R, R],
    ])
      near(slsqp(start, sum, { eq: circle }).par, [-R, -R]);
    near(slsqp([0, 0], () => 0, { eq: (x) => [...circle(x), x[0] - x[1]], lower: 0 }).par, [R, R]);
  });

  test.each([1e-12, 1e9])('is indifferent to a factor of %d on a constraint', (factor) => {
    const result = slsqp([3, 1], sum, { eq: (x) => [factor * circle(x)[0]] });
    expect(result.status).toBe('converged');
    near(result.par, [-R, -R], 5);
  });

  test('says infeasible, and how nearly, when the constraints or the bounds conflict', () => {
    const apart = slsqp([5, 5], sum, { ineq: ([x]) => [x - 2, -x], lower: [null, 0] });
    expect(apart).toMatchObject({ status: 'infeasible', convergence: 6, violation: expect.closeTo(1, 0) });
    expect(slsqp([3, 3], sum, { eq: circle, lower: 2 })).toMatchObject({
      status: 'infeasible',
      violation: 7,
    });
    expect(slsqp([3, 3], sum, { eq: circle, fixed: [0, 1] }).status).toBe('infeasible');
  });

  test('says unbounded along a constraint, and bad-start where one is NaN', () => {
    expect(slsqp([1, 1], sum, { eq: ([x, y]) => [x - y] }).status).toBe('unbounded');
    expect(slsqp([-1, 1], sum, { ineq: ([x]) => [Math.log(x)] })).toMatchObject({
      status: 'bad-start',
      value: 0,
    });
  });

  test('steps back from NaN, and calls no constraint outside the bounds', () => {
    const ineq = ([x, y]) => (y < 1 ? expect.unreachable() : [Math.log(x) + 5]);
    near(slsqp([5, 3], sum, { ineq, lower: [null, 1] }).par, [Math.exp(-5), 1]);
  });

  test('names a wrong argument or return', () => {
    expect(() => slsqp([1], sum, { eq: [circle] })).toThrow(/eq must be a function/);
    expect(() => slsqp([1], sum, { eqJacobian: () => [[1]] })).toThrow(/eq must be given/);
    expect(() => slsqp([1, 1], sum, { eq: () => '0' })).toThrow(/eq\(x\) must be a number or an array/);
    expect(() => slsqp([1, 1], sum, { eq: circle, eqJacobian: () => [1, 1] })).toThrow(
      /eqJacobian\(x\) must be 1 rows/,
    );
  });

  test('after a limit gives the best feasible point, and the same bits under solveAsync', async () => {
    const options = { ineq: (x) => [-circle(x)[0]] };
    expect(slsqp([0, 0.5], sum, { ...options, control: { maxit: 2 } })).toMatchObject({
      status: 'limit',
      violation: 0,
    });
    const awaited = await solveAsync(slsqp, [0, 0.5], async (x) => sum(x), {
      ineq: async (x) => options.ineq(x),
      concurrency: 4,
    });
    expect({ ...awaited, seconds: 0 }).toEqual({ ...slsqp([0, 0.5], sum, options), seconds: 0 });
  });
});

describe('the parts', () => {
  const vector = fc
    .array(fc.integer({ min: -5, max: 5 }), { minLength: 4, maxLength: 4 })
    .map((list) => Float64Array.from(list));

  test('the nearest point meets the Karush-Kuhn-Tucker conditions', () => {
    const halfSpaces = fc.array(fc.tuple(vector, fc.nat(3), fc.boolean()), { maxLength: 8 });
    const property = fc.property(vector, vector, halfSpaces, (target, inside, drawn) => {
      const spaces = drawn.map(([normal, margin, equality]) => ({
        normal,
        equality,
        slack: 1e-12,
        offset: (equality ? 0 : margin) - dot(normal, inside),
      }));
      const { point, multipliers } = nearestPoint(target, spaces);
      spaces.forEach(({ normal, offset, equality }, i) => {
        const residual = dot(normal, point) + offset;
        expect(Math.abs(equality ? residual : Math.min(residual, multipliers[i]))).toBeLessThan(1e-8);
      });
      near(
        point,
        target.map(
          (element, k) =>
            element +
            dot(
              multipliers,
              spaces.map(({ normal }) => normal[k]),
            ),
        ),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('the update meets the secant equation', () => {
    const metric = new Metric(new Basis(Float64Array.of(1, 2, 0.5), createWorkspace));
    const [step, change] = [Float64Array.of(1, -1, 0.5), Float64Array.of(3, -1, 2)];
    metric.update(step, Float64Array.of(1, -1 / 4, 2), change);
    const image = (j) =>
      metric.basis.columns.reduce((sum, column) => sum + column[j] * dot(column, change), 0);
    near([0, 1, 2].map(image), step, 12);
  });
});
