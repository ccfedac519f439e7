// The rules by which the automatic method divides its calls. Each test fails without the rule that it names.
import { expect, test } from 'vitest';
import { hobbs } from '../../../tooling/problems/objectives.mjs';
import { optimr } from '../src/index.js';

const total = (list, term) => list.reduce((sum, item, i) => sum + term(item, i), 0);

test('neither one attempt nor one search may spend the calls that the restarts need', () => {
  // Nesterov's valley winds to and fro on its way to the minimum, so each solver gains without end.
  const winding = (x) => total(x, (v, i) => (i ? (v - 2 * x[i - 1] ** 2 + 1) ** 2 : (v - 1) ** 2 / 4));
  const { stages, counts } = optimr(Array(12).fill(1).fill(-1, 0, 1), winding);
  expect(Math.max(...stages.map(({ calls }) => calls))).toBeLessThan(counts.fn / 3);
  expect(stages.filter(({ why }) => /no clear minimum/.test(why)).length).toBeGreaterThan(2);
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

test('a search that only creeps along a valley to infinity gives way to a restart', () => {
  const { value, counts } = optimr([1, 1, 1], hobbs.fn);
  expect(value).toBeCloseTo(2.587277, 5);
  expect(counts.fn).toBeLessThan(2000);
});

test('a plateau at a value that is all but 0 is not searched further', () => {
  // The value falls to 0 as y grows along xy = 1.
  const { reason, stages } = optimr([1, 1], ([x, y]) => x * x + (x * y - 1) ** 2);
  expect(reason).toBe('plateau');
  expect(stages.filter(({ why }) => /no clear minimum/.test(why))).toEqual([]);
});

test('under constraints, the other method looks for a lower minimum only where there may be one', () => {
  const ineq = ([x]) => [x + 1, 2 - x];
  expect(optimr([-0.5], ([x]) => (x - 3) ** 2, { ineq }).stages).toHaveLength(1);
  const { stages } = optimr([-0.1], ([x]) => -x * x, { ineq });
  expect(stages.map(({ method }) => method)).toEqual(['slsqp', 'interior']);
});
