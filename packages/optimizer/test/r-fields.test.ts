import { nvm } from '@optx/vm';
import { expect, test } from 'vitest';
import { Optimizer } from '../src/index.js';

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
