import { describe, expect, test } from 'vitest';
import { gradient, hessian } from '../src/index.js';
import { idioms, userData } from './idioms.js';
import { differences, expectClose } from './reference.js';

// The second point takes other branches, and the third replays its tape.
const POINTS = [
  [0.31, 0.72, 1.13],
  [0.93, 0.41, 0.27],
  [0.932, 0.413, 0.271],
];

describe.each(Object.entries(idioms))('%s', (_, fn) => {
  test('has the gradient and the Hessian that differences show', () => {
    const [slopes, bends] = [gradient(fn), hessian(fn)];
    for (const x of POINTS) {
      expectClose(slopes(x), differences(fn, x));
      expectClose(bends(x), differences(slopes, x), 1e-5);
    }
  });
});

test("the user's data hold plain numbers afterwards", () => {
  for (const fn of Object.values(idioms)) gradient(fn)(POINTS[0]);
  // A traced number cannot be cloned, as it holds functions.
  expect(structuredClone(userData())).toEqual(userData());
  expect(userData().scratch.list.map((x) => typeof x)).toEqual(['number', 'number']);
});
