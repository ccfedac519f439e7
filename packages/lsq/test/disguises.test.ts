import { describe, test } from 'vitest';
import { DISGUISES, disguised, list } from '../../../tooling/conformance/disguised.js';
import {
  expectAnswer,
  expectSameFailure,
  IDLE_OPTIONS,
  IDLE_STARTS,
} from '../../../tooling/conformance/disguises.js';
import { leastSquares } from '../src/index.js';

// A constant in the value is a residual that no parameter changes.
const residualsOf = (problem) => (x) => [...problem.residuals(x), Math.sqrt(problem.least)];

const rowsOf = (problem) => (x) =>
  [...problem.bands(x), [0, 0]].map(([left, own], i) =>
    list(x.length, (j) => (j === i ? own : j === i - 1 ? left : 0)),
  );

const tripletsOf = (problem) => (x) => {
  const entries = problem
    .bands(x)
    .flatMap(([left, own], i) => [
      [i, i - 1, left],
      [i, i, own],
    ])
    .slice(1);
  const [rows, columns, values] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return { rows, columns, values };
};

describe.each([
  ['values', [2, 3, 4], () => ({})],
  ['a Jacobian', [2, 3, 4], (problem) => ({ jacobian: rowsOf(problem) })],
  ['values, n = 120', [120], () => ({})],
  ['a sparsity pattern', [3, 12], (problem) => ({ sparsity: tripletsOf(problem)(problem.start) })],
  ['a sparse Jacobian', [3, 120], (problem) => ({ jacobian: tripletsOf(problem) })],
])('given %s', (_, sizes, offer) => {
  test.each(DISGUISES)('finds the minimum under %s', (disguise) => {
    for (const [k, n] of sizes.entries()) {
      const problem = disguised(disguise, DISGUISES.indexOf(disguise) + k, n);
      expectAnswer(problem, leastSquares(problem.start, residualsOf(problem), offer(problem)));
    }
  });
});

describe.each(IDLE_OPTIONS.filter(([, isTaken]) => isTaken({ bounds: true, constraints: true })))(
  'with idle %s',
  (_, __, idle) => {
    test.each(IDLE_STARTS)('finds the minimum under %s', (disguise) => {
      const problem = disguised(disguise, 1, 3);
      expectAnswer(problem, leastSquares(problem.start, residualsOf(problem), idle(3)));
    });

    test.each([
      ['exponential', ([x, y]) => [1 + Math.exp(x), y - 1]],
      ['algebraic', ([x, y]) => [3 + Math.atan(x), y - 1]],
    ])('finds no minimum on an %s tail', (_, residuals) => {
      expectSameFailure(leastSquares([-1, 3], residuals), leastSquares([-1, 3], residuals, idle(2)));
    });
  },
);
