// The rules by which the automatic method divides its calls. Each test fails without the rule that it names.
import { expect, test } from 'vitest';
import { loadProblems } from '../../../tooling/problems/index.mjs';
import { prepare } from '../../../tooling/reliability/judge.mjs';
import { optimr } from '../src/index.js';

const total = (list, term) => list.reduce((sum, item, i) => sum + term(item, i), 0);

test('neither one attempt nor one search may spend the calls that the restarts need', () => {
  const osborne = loadProblems({ sets: ['mgh'] }).find(({ name }) => name === 'mgh/osborne-2/x100');
  // The minimum that Moré, Garbow and Hillstrom (1981) give.
  expect(optimr(osborne.x0, prepare(osborne).fn).value).toBeCloseTo(4.01377e-2, 6);
});

test('a limited memory goes first among many parameters, and a dense metric takes over if that is slow', () => {
  const methodsFor = (weight) =>
    optimr(
      Array(20).fill(1),
      (x) => 1 + total(x, (v, i) => weight(i) * (v + (x[i + 1] ?? 0) - 3) ** 2),
    ).stages.map(({ method }) => method);
  expect(methodsFor(() => 1)).toEqual(['L-BFGS-B']);
  expect(methodsFor((i) => 10 ** (i / 3)).slice(0, 2)).toEqual(['L-BFGS-B', 'nvm']);
});

test('a plateau at a value that is all but 0 is not searched further', () => {
  // The value falls to 0 as y grows along xy = 1.
  const { reason, stages } = optimr([1, 1], ([x, y]) => x * x + (x * y - 1) ** 2);
  expect(reason).toBe('plateau');
  expect(stages.filter(({ why }) => /around the start/.test(why))).toEqual([]);
});

test('under constraints, the other method looks for a lower minimum only where there may be one', () => {
  const ineq = ([x]) => [x + 1, 2 - x];
  expect(optimr([-0.5], ([x]) => (x - 3) ** 2, { ineq }).stages).toHaveLength(1);
  const { stages } = optimr([-0.1], ([x]) => -x * x, { ineq });
  expect(stages.map(({ method }) => method)).toEqual(['slsqp', 'interior']);
});
