import { expect, test } from 'vitest';
import { loadProblems } from '../problems/index.mjs';
import { DISGUISES, disguise } from './disguise.mjs';
import { prepare } from './judge.mjs';
import { losses } from './quick.mjs';
import { score } from './score.mjs';

const problems = loadProblems({ sets: ['bounded'] }).filter(({ name }) => name === 'bounded/rosenbrock');
const scoreOf = (solve, kind?: string) =>
  score({ name: 'stub', names: [], bounds: true, solve }, problems, { mode: 'values', kind });

test.each([undefined, ...DISGUISES])('the judge catches a lying solver in the disguise %s', (kind) => {
  const idle = (par, fn) => ({ par, value: fn(par), convergence: 0 });
  expect(scoreOf(idle, kind)).toMatchObject({ solved: 0, falseSuccess: 1, outside: 0, misreport: 0 });
  const stray = (par, fn, { upper }) => ({ par, value: fn(upper.map((u) => u + 1e-9 * Math.abs(u))) });
  expect(scoreOf(stray, kind)).toMatchObject({ outside: 1, misreport: 1 });
});

test.each(DISGUISES)('derivatives in the disguise %s belong to its objective', (kind) => {
  const { problem, x0, wrap } = disguise({ ...problems[0], lower: undefined, upper: undefined }, kind);
  const { fn, gr, hess, residuals } = wrap(prepare(problem));
  const step = 1e-7 * Math.abs(x0[0]);
  const slope = (f) => (f([x0[0] + step, x0[1]]) - f([x0[0] - step, x0[1]])) / (2 * step);
  expect(slope(fn) / gr(x0)[0]).toBeCloseTo(1, 5);
  expect(slope((x) => gr(x)[1]) / hess(x0)[1][0]).toBeCloseTo(1, 5);
  expect(residuals(x0).reduce((total, r) => total + r * r, 0) / fn(x0)).toBeCloseTo(1, 12);
});

test('the quick run reports lost ground, and only that', () => {
  const baseline = { a: { solved: 5, falseSuccess: 1 }, b: { solved: 5, falseSuccess: 0 } };
  expect(losses(baseline, { ...baseline, a: { solved: 6, falseSuccess: 0 } })).toEqual([]);
  expect(losses(baseline, { a: { solved: 4, falseSuccess: 2 } })).toEqual([
    'a: solved went from 5 to 4',
    'a: falseSuccess went from 1 to 2',
    'b: no longer runs',
  ]);
});
