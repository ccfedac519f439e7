import { nvm } from '@optx/vm';
import { expect, test } from 'vitest';
import { Objective, Optimizer } from '../src/index.js';

test('the start may be a number, and a bound of NaN is none', () => {
  const optimizer = new Optimizer('stats::nlminb');
  const { parameter } = optimizer.minimize(([x]) => (x - 3) ** 2, 0, { lower: NaN });
  expect(parameter).toEqual([expect.closeTo(3, 5)]);
  const bounded = optimizer.minimize(([x, y]) => x * x + y * y, [2, 2], { lower: [NaN, 1] });
  expect(bounded.parameter).toEqual([expect.closeTo(0, 5), 1]);
});

test("a custom algorithm's fields can be read and set", () => {
  const algorithm = ({ fn }) => ({ first: [1], second: [2], low: fn([1]), high: fn([2]) });
  const fields = { algorithm, direction: 'min', outValue: 'low', outParameter: 'first' };
  const optimizer = new Optimizer('custom').definition(fields);
  expect(optimizer).toMatchObject(fields);
  Object.assign(optimizer, { direction: 'max', outValue: 'high', outParameter: 'second' });
  expect(optimizer.maximize(([x]) => 10 * x, 0)).toMatchObject({ value: 20, parameter: [2] });
  expect(() => Object.assign(optimizer, { direction: 'up' })).toThrow(/direction must/);
});

test("a solver's fields can be read, and only the solver itself replaced", () => {
  const optimizer = Object.assign(new Optimizer('stats::nlm'), { algorithm: nvm });
  expect(optimizer).toMatchObject({
    algorithm: nvm,
    direction: 'min',
    outValue: 'value',
    outParameter: 'par',
  });
  expect(() => Object.assign(optimizer, { outValue: 'minimum' })).toThrow(
    /outValue of an optx solver is fixed/,
  );
});

test('a single parameter counts as a number in arithmetic', () => {
  const nlm = new Optimizer('stats::nlm');
  for (const objective of [(x) => (x + 3) ** 2, new Objective(({ x }) => (x + 3) ** 2, { target: { x: 1 } })])
    for (const initial of [2, [2]])
      expect(nlm.minimize(objective, initial).parameter).toEqual([expect.closeTo(-3, 5)]);
});

const valley = new Objective(({ x: [u, v], steep = 100 }) => steep * (v - u * u) ** 2 + (1 - u) ** 2, {
  target: { x: 2 },
});

test("a run takes the algorithm's arguments, and warns of those that stray into extra", () => {
  const nlm = new Optimizer('stats::nlm', { arguments: { iterlim: 500 } });
  expect(nlm.minimize(valley, [-1.2, 1], { arguments: { iterlim: 1 } }).output).toMatchObject({
    iterations: 1,
    code: 4,
  });
  expect(nlm.minimize(valley, [-1.2, 1], { extra: { steep: 10, iterlim: 1 } }).warnings).toEqual([
    { code: 'extra-unused', message: expect.stringMatching(/read iterlim, from extra/) },
  ]);
});

test("nlm has R's code", () => {
  const nlm = new Optimizer('stats::nlm');
  expect(nlm.minimize(([x]) => x ** 4 + 3 * x - 5, 2).output.code).toBe(1);
  expect(nlm.minimize(([x]) => -(x ** 4) + 3 * x - 5, 2).output.code).toBe(5);
});

test("a call's verbose wins over the objective's", () => {
  const lines = [];
  const objective = new Objective(({ x }) => x, { target: { x: 'scalar' }, log: (line) => lines.push(line) });
  objective
    .setArgument({ a: 1 }, { verbose: true })
    .setArgument({ b: 1 })
    .setGradient(() => 1, { verbose: true });
  objective.verbose = true;
  objective.removeArgument('a', { verbose: false }).removeArgument('b');
  expect(lines).toEqual(['Set a.', 'Set the gradient.', 'Removed b.']);
});
