import { defineMethod, dot } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import {
  expectClose,
  expectSolved,
  ROSENBROCK_START,
  rosenbrock,
  spy,
} from '../../../tooling/conformance/support.js';
import { optimum } from '../../../tooling/problems/objectives.mjs';
import { Rtnmin, tn, tnbc, tnewt } from '../src/index.js';
import { solveNewtonEquations } from '../src/newton-equations.js';
import { Preconditioner } from '../src/preconditioner.js';
import { rtnminMethod } from '../src/rtnmin.js';
import { State } from '../src/state.js';

const { fn, gr } = rosenbrock;

// ½xᵀAx, for the tridiagonal A with 3, 4, 5, … on its diagonal and −1 beside it.
const timesA = (x) => x.map((value, i) => (3 + i) * value - (x[i - 1] ?? 0) - (x[i + 1] ?? 0));
const quadratic = (x) => dot(x, timesA(x)) / 2;

/** The direction from `start` after some inner steps, and the diagonal that they teach the preconditioner. */
function inner(start, objective, gradient, steps) {
  let found: { direction: number[]; diagonal: number[] };
  function* solve(context, x, value) {
    const parts = { pairs: 0, diagonal: true };
    const state = new State(context, x, value, Preconditioner.vectors(parts));
    const preconditioner = new Preconditioner(state, parts);
    yield state.measureGradient();
    state.updateActiveSet();
    preconditioner.reset();
    yield* solveNewtonEquations(state, preconditioner, steps, () => false);
    preconditioner.update(false);
    found = {
      direction: [...state.direction],
      diagonal: start.map((_, i) => 1 / preconditioner.inverseCurvature(i)),
    };
    return { status: 'stopped', reason: 'test' };
  }
  defineMethod({ ...rtnminMethod, solve })(start, objective, { gr: gradient });
  return found;
}

test("on a quadratic, n inner steps give the Newton step and the Hessian's diagonal", () => {
  const start = [1, -2, 3, 1, 2];
  const { direction, diagonal } = inner(start, quadratic, timesA, 5);
  expectClose(
    direction,
    start.map((value) => -value),
    1e-6,
  );
  expectClose(diagonal, [3, 4, 5, 6, 7], 1e-4);
});

test('each truncation gives a descent direction, and lowers the model further', () => {
  const start = [1, -2, 3, 1, 2];
  const directions = [1, 2, 3, 4].map((steps) => inner(start, quadratic, timesA, steps).direction);
  const values = directions.map((d) => quadratic(start.map((value, i) => value + d[i])));
  for (const d of directions) expect(dot(d, timesA(start))).toBeLessThan(0);
  for (let k = 1; k < values.length; k++) expect(values[k]).toBeLessThan(values[k - 1]);
});

test('negative curvature still gives a descent direction', () => {
  const { direction } = inner(
    [0.5],
    ([x]) => Math.cos(x),
    ([x]) => [-Math.sin(x)],
    1,
  );
  expect(direction[0]).toBeGreaterThan(0);
});

test('tn and tnbc are aliases', () => expect([tn, tnbc]).toEqual([Rtnmin, Rtnmin]));

test.each([Rtnmin, tnewt])('solves flb within its bounds, without the check (%#)', (solve) => {
  const { start, lower, upper, par, ...flb } = optimum('flbBounded');
  expectSolved(solve(start, flb.fn, { gr: flb.gr, lower, upper, control: { check: 'none' } }), par);
});

test('the counts are real calls and maxit limits the outer loop, unlike in R', () => {
  const [value, gradient] = [spy(fn), spy(gr)];
  const result = Rtnmin(ROSENBROCK_START, value, { gr: gradient, control: { maxit: 3 } });
  expect(result).toMatchObject({ status: 'limit', iterations: 3 });
  expect(result.counts).toMatchObject({ fn: value.points.length, gr: gradient.points.length });
});

test("R's names for the limit on calls bind, and are no success", () => {
  for (const result of [
    Rtnmin(ROSENBROCK_START, fn, { gr, control: { maxfun: 5 } }),
    tnewt(ROSENBROCK_START, fn, { gr, control: { maxeval: 5 } }),
  ]) {
    expect(result).toMatchObject({ status: 'limit', counts: { fn: 5 } });
  }
});

test.each([{ precond: false }, { restart: false }])('tnewt solves Rosenbrock with %o', (control) => {
  expectSolved(tnewt(ROSENBROCK_START, fn, { gr, control: { ...control, check: 'none' } }), [1, 1]);
});

test.each([
  [{ xtol_rel: 1e-3 }, 'step-small'],
  [{ ftol_abs: 1e-3 }, 'value-settled'],
  [{ ftol_rel: 0.1 }, 'value-settled'],
])('tnewt stops early with %o', (control, reason) => {
  const run = (own) => tnewt(ROSENBROCK_START, fn, { gr, control: { ...own, check: 'none' } });
  expect(run(control).reason).toBe(reason);
  expect(run(control).iterations).toBeLessThan(run({}).iterations);
});
