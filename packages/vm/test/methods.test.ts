// The properties that each method's paper proves, and what its controls mean.
import { declarationOf, startRun } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { bowl, expectClose, expectRefusal, expectSolved, spy } from '../../../tooling/conformance/support.js';
import { hobbsScaled, optimum, rosenbrock } from '../../../tooling/problems/objectives.mjs';
import { BFGS, nvm, Rvmmin, Rvmminb, Rvmminu, ucminf } from '../src/index.js';
import { InverseHessian } from '../src/inverse-hessian.js';

const minus = (a, b) => a.map((element, i) => element - b[i]);
const dot = (a, b) => a.reduce((sum, element, i) => sum + element * b[i], 0);
const vector = (...elements) => Float64Array.from(elements);
const START = [-1.2, 1];

/** The start and the point after each of the first iterations on Rosenbrock's function. */
function path(solve, control = {}) {
  const points = [START];
  const onIteration = ({ par }) => points.push(par);
  solve(START, rosenbrock.fn, { gr: rosenbrock.gr, onIteration, control: { maxit: 20, ...control } });
  return points;
}

/** Whether step k is along the gradient, scaled by the sizes of the parameters, as that of a fresh metric is. */
function isSteepest(points, k) {
  const slopes = rosenbrock.gr(points[k]);
  const [a, b] = minus(points[k + 1], points[k]).map(
    (move, i) => move / (slopes[i] * Math.max(Math.abs(points[k][i]), Math.abs(START[i])) ** 2),
  );
  return Math.abs(a / b - 1) < 1e-8;
}

describe('the inverse Hessian', () => {
  const metricOf = (matrix) => {
    const metric = new InverseHessian(startRun(declarationOf(nvm), [1, 1], bowl.fn, {}).context);
    metric.assign(matrix);
    return metric;
  };
  const descend = (metric, gradient) => {
    const direction = new Float64Array(2);
    metric.descend(direction, gradient);
    return direction;
  };

  test('meets the secant equation', () => {
    const metric = metricOf(vector(2, 1, 1, 3));
    expect(metric.update(vector(-1, 0.5), 1, vector(3, -1), vector(1, 2))).toBe(true);
    expectClose(descend(metric, vector(2, -3)), [-1, 0.5], 1e-14);
  });

  test("becomes the inverse of the other parameters' Hessian when one is held", () => {
    // The inverse of [[2, 1], [1, 4]].
    const metric = metricOf(vector(4 / 7, -1 / 7, -1 / 7, 2 / 7));
    metric.hold(0);
    expectClose(descend(metric, vector(1, 1)), [0, -1 / 4], 1e-14);
  });
});

describe('nvm', () => {
  test("has R's other names", () => {
    expect(Rvmmin).toBe(nvm);
    expect(Rvmminb).toBe(nvm);
    expect(path(Rvmminu)).toEqual(path(nvm));
    expectRefusal(() => Rvmminu(START, rosenbrock.fn, { lower: -5 }), /Rvmminb/);
  });

  test("takes only steps that pass Armijo's test", () => {
    const gr = spy(rosenbrock.gr);
    nvm(START, rosenbrock.fn, { gr, control: { acctol: 0.4, maxit: 20 } });
    gr.points.slice(1).forEach((point, k) => {
      const promised = dot(gr.values[k], minus(point, gr.points[k]));
      expect(rosenbrock.fn(point) - rosenbrock.fn(gr.points[k])).toBeLessThanOrEqual(0.4 * promised);
    });
  });

  test('finds a wrong gradient before its first step with checkgrad', () => {
    const result = nvm(START, bowl.fn, { gr: (x) => [bowl.gr(x)[0], 1], control: { checkgrad: true } });
    expect(result).toMatchObject({ status: 'stalled', iterations: 0 });
  });
});

describe('BFGS', () => {
  test('starts afresh after 2n updates, where nvm does not', () => {
    const steepest = (solve) => [0, 1, 2, 3, 4].filter((k) => isSteepest(path(solve), k));
    expect(steepest(BFGS)).toEqual([0, 4]);
    expect(steepest(nvm)).toEqual([0]);
  });

  test('stops at the first value below abstol', () => {
    const result = BFGS(START, rosenbrock.fn, { gr: rosenbrock.gr, control: { abstol: 1 } });
    expect(result).toMatchObject({ converged: true, reason: 'target' });
    expect(result.par).toEqual(path(BFGS, { maxit: 100 }).find((point) => rosenbrock.fn(point) <= 1));
  });
});

describe('ucminf', () => {
  test('takes steps of positive curvature and enough fall, as its soft search promises', () => {
    const points = path(ucminf);
    points.slice(1).forEach((point, k) => {
      const step = minus(point, points[k]);
      const slope = dot(rosenbrock.gr(points[k]), step);
      expect(rosenbrock.fn(point) - rosenbrock.fn(points[k])).toBeLessThanOrEqual(0.05 * slope);
      expect(dot(rosenbrock.gr(point), step)).toBeGreaterThan(slope);
    });
  });

  test('bounds its first trial by stepmax', () => {
    const fn = spy(([x]) => (x - 100) ** 2);
    ucminf([2], fn, { gr: ([x]) => [2 * (x - 100)], control: { stepmax: 0.1 } });
    expectClose(fn.points[1], [2.2], 1e-14);
  });

  test.each([[{}], [{ parscale: [3, 0.1], fnscale: 5 }]])(
    'given the true inverse Hessian and %j, needs one step',
    (scales) => {
      const control = { 'invhessian.lt': [4 / 7, -1 / 7, 2 / 7], stepmax: 100, maxit: 1, ...scales };
      expectClose(ucminf(bowl.start, bowl.fn, { gr: bowl.gr, control }).par, bowl.par, 1e-13);
    },
  );

  test.each([[[1, 2, 1]], [[1, 0, 1, 0]]])('refuses the inverse Hessian %j', (invhessianLt) => {
    expectRefusal(() => ucminf(START, bowl.fn, { control: { invhessianLt } }), /invhessianLt/);
  });

  test('takes central differences from the start if asked', () => {
    const fn = spy(bowl.fn);
    ucminf([1, 2], fn, { control: { grad: 'central', maxit: 1 } });
    const moves = fn.points.filter(([, y]) => y === 2).map(([x]) => Math.sign(x - 1));
    expect(new Set(moves)).toEqual(new Set([-1, 0, 1]));
  });
});

test.each([
  [{ ndeps: 1e-3 }, BFGS],
  [{ gradstep: 1e-3 }, ucminf],
])('%j sets the difference step', (control, solve) => {
  const fn = spy(bowl.fn);
  expectSolved(solve([2, 2], fn, { control }), bowl.par);
  expectClose(fn.points[1], [2.002, 2], 1e-14);
});

describe.each([
  [{ eps: 0.1 }, nvm],
  [{ reltol: 1e-4 }, BFGS],
  [{ grtol: 1e-2 }, ucminf],
  [{ xtol: 1e-4 }, ucminf],
])('%j', (control, solve) => {
  const run = (given) => solve([1, 1, 1], hobbsScaled.fn, { gr: hobbsScaled.gr, control: given });

  test('ends the run sooner', () => {
    expect(run({ ...control, check: 'none' }).iterations).toBeLessThan(run({ check: 'none' }).iterations);
  });

  test('does not keep the check from reaching the minimum', () => {
    expectSolved(run(control), optimum('hobbsScaled').par);
  });
});
