import { expect, test } from 'vitest';
import {
  expectRefusal,
  expectSolved,
  ROSENBROCK_START,
  rosenbrock,
} from '../../../tooling/conformance/support.js';
import { optimum } from '../../../tooling/problems/objectives.mjs';
import { lbfgs, lbfgsb, lbfgsb3c } from '../src/index.js';

const { fn, gr } = rosenbrock;
const unchecked = (solve, control = {}) =>
  solve(ROSENBROCK_START, fn, { gr, control: { check: 'none', ...control } });

test('lbfgsb3c is an alias', () => expect(lbfgsb3c).toBe(lbfgsb));

test('lbfgs refuses bounds, and names L-BFGS-B', () => {
  expectRefusal(() => lbfgs(ROSENBROCK_START, fn, { lower: -2 }), /L-BFGS-B/);
});

test.each([lbfgs, lbfgsb])(
  'solves Rosenbrock without the check, in about the 47 calls of R (%#)',
  (solve) => {
    const result = unchecked(solve);
    expectSolved(result, [1, 1]);
    expect(result.counts.fn).toBeLessThan(1.5 * 47);
  },
);

test('L-BFGS-B leaves only the 24th parameter of flb off its bounds', () => {
  const { start, lower, upper, par, ...flb } = optimum('flbBounded');
  const result = lbfgsb(start, flb.fn, { gr: flb.gr, lower, upper });
  expectSolved(result, par);
  expect(result.bdmsk.flatMap((code, i) => (code === 1 ? [i + 1] : []))).toEqual([24]);
});

test.each([
  [lbfgsb, { factr: 1e12 }, 'value-settled'],
  [lbfgsb, { pgtol: 0.1 }, 'gradient-small'],
  [lbfgsb, { reltol: 1e-3 }, 'step-small'],
  [lbfgs, { epsilon: 0.1 }, 'gradient-small'],
])("R's stopping tests keep their meaning (%#)", (solve, control, reason) => {
  const result = unchecked(solve, control);
  expect(result.reason).toBe(reason);
  expect(result.iterations).toBeLessThan(unchecked(solve).iterations);
});

test.each([0, 2.5, Infinity])('refuses %d pairs', (lmm) => {
  expectRefusal(() => unchecked(lbfgsb, { lmm }), /lmm/);
});
