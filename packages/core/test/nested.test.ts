import { nvm } from '@optx/vm';
import { expect, test } from 'vitest';

const start = {
  layer: {
    weights: [
      [0, 0],
      [0, 0],
    ],
    bias: 0,
  },
  peaks: [{ at: 0 }],
};
const leaves = (value) => (typeof value === 'number' ? [value] : Object.values(value).flatMap(leaves));
// Least where the k-th number, in flat order, is k + 1.
const bowl = (par) => leaves(par).reduce((sum, x, k) => sum + (x - k - 1) ** 2, 0);
const near = (...values) => values.map((value) => expect.closeTo(value, 5));

test.each([false, true])('a nested start comes back in its shape, with borrow: %s', (borrow) => {
  const { par, names, status } = nvm(start, bowl, { borrow });
  expect(status).toBe('converged');
  const [bias, at] = near(5, 6);
  expect(par).toEqual({ layer: { weights: [near(1, 2), near(3, 4)], bias }, peaks: [{ at }] });
  expect(names.slice(3)).toEqual(['layer.weights[1][1]', 'layer.bias', 'peaks[0].at']);
});

test('bounds and fixed reach any depth', () => {
  const upper = { layer: { weights: [null, [2, null]] }, peaks: 1 };
  const { par } = nvm(start, bowl, { upper, fixed: ['layer.weights[0]', 'layer.bias'] });
  expect(leaves(par)).toEqual(near(0, 0, 2, 4, 0, 1));
});

test('the gradient of a matrix may be rows, or flat', () => {
  const flat = (m) => m.flat().map((x, k) => 2 * (x - k - 1));
  const rows = (m) => [flat(m).slice(0, 2), flat(m).slice(2)];
  for (const gr of [flat, rows])
    expect(nvm(start.layer.weights, bowl, { gr }).par).toEqual([near(1, 2), near(3, 4)]);
});

test('a fault is named by its path', () => {
  const cycle = { a: 1 };
  cycle.self = cycle;
  expect(() => nvm({ a: { b: [[1, '2']] } }, bowl)).toThrow('par.a.b[0][1] must be a number');
  expect(() => nvm({ a: { when: new Date() } }, bowl)).toThrow('par.a.when must be a number');
  expect(() => nvm(start, bowl, { lower: { layer: { bais: 0 } } })).toThrow(/in lower.layer: "bais"/);
  expect(() => nvm(start, bowl, { lower: { layer: { weights: [0] } } })).toThrow(
    /weights must be an array of length 2/,
  );
  expect(() => nvm(cycle, bowl)).toThrow(/cycles/);
  expect(() => nvm(JSON.parse('{"__proto__":0,"b":0}'), bowl)).toThrow(/__proto__/);
});
