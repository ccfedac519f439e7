import { expect, test } from 'vitest';
import { compile } from './formula.mjs';
import { golden, objectiveOf, rosenbrock } from './objectives.mjs';

test.each(golden.evaluations)("$fn has R's value", (entry) => {
  expect(objectiveOf(entry).fn(entry.x) / entry.value).toBeCloseTo(1, 11);
});

test.each(golden.optima)('$id has its recorded value at its optimum', (entry) => {
  expect(objectiveOf(entry).fn(entry.par)).toBeCloseTo(entry.value, 8);
});

test('derivatives of formulas agree with calculus', () => {
  const model = compile({ x0: [0, 0], residuals: ['10*(x2 - x1^2)', '1 - x1'] });
  const x = [-1.5, 0.5];
  expect(model.gr(x)).toEqual(rosenbrock.gr(x));
  expect(model.hess(x)).toEqual(rosenbrock.hess(x));
  expect(model.jacobian(x)).toEqual([
    [30, 10],
    [-1, 0],
  ]);
});
