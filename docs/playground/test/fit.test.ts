import { expect, test } from 'vitest';
import { doubtsAbout } from '../fit/diagnosis.js';
import { formatToError } from '../fit/views.js';

test.each([
  [1550.12134, 0.00002, '1550.121340'],
  [196.186, 11.3, '196'],
  [-3.0321e-7, 5.6e-9, '-3.032e-7'],
  [0.25, Number.NaN, '0.25'],
])('%d ± %d is shown as %s', (value, error, text) => {
  expect(formatToError(value, error)).toBe(text);
});

test('doubts a pattern in the residuals, and seldom doubts noise', () => {
  const x = Array.from({ length: 30 }, (_, i) => i);
  const isDoubted = (residuals) =>
    doubtsAbout({ converged: true, residuals, df: 28 }, { x, y: x }).length > 0;
  let state = 1;
  const noise = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647 - 0.5;
  };
  expect(isDoubted(x.map((t) => Math.sin(t / 4) + noise()))).toBe(true);
  expect(Array.from({ length: 1000 }, () => x.map(noise)).filter(isDoubted).length).toBeLessThan(50);
});
