import { expect, test } from 'vitest';
import { gradient, hessian } from '../src/index.js';

// Text would be refused, if the source were read.
const cube = Object.assign((x: number) => Number(String(x ** 3)), {
  [Symbol.for('optx.primitive')]: {
    derivative: (x: number, order: 1 | 2 | 3) => [3 * x * x, 6 * x, 6][order - 1],
  },
});

test('a primitive gives its own derivatives', () => {
  const fn = ([a, b]: number[]) => cube(a * b) + cube(2) + [b].map(cube)[0];
  const slopes = gradient(fn);
  expect(slopes([0.5, 3])).toEqual([20.25, 30.375]);
  expect(slopes([1, 2])).toEqual([24, 24]);
  expect(hessian(fn)([1, 2])).toEqual([
    [48, 36],
    [36, 24],
  ]);
});
