import { expect, test } from 'vitest';
import { defineMethod } from '../src/toolkit.js';

// A solver that walks outwards to `end`, under a verifier that finds no fault.
const walkerTo = (end) =>
  defineMethod(
    {
      name: 'walker',
      family: 'direct search',
      uses: 'values',
      bounds: false,
      controls: {},
      *solve(context) {
        for (let k = 1; k <= 100; k++) {
          yield context.value(Float64Array.of(end(k)));
          yield context.iteration();
        }
        return { status: 'converged', reason: 'value-settled' };
      },
    },
    // biome-ignore lint/correctness/useYield: it needs no evaluation
    function* () {
      return { verdict: 'minimum', kind: 'light' };
    },
  );
// The end keeps core's own look far ahead from moving the best point.
const tail = ([x]) => (x > 1e4 ? 2 : 1 + 1 / x ** 2);

test('a search that kept growing for nothing has run away, whatever the probes say', () => {
  const result = walkerTo((k) => 100 * k)([1], tail);
  expect(result).toMatchObject({ status: 'stalled', reason: 'plateau' });
  expect(result.message).toMatch('Running away: par[0].');
});

test.each([
  ['gained by growing', (k) => 100 * k, ([x]) => 1 + (x / 1e4 - 1) ** 2],
  ['gained little only beside a constant', (k) => 100 * k, ([x]) => 1e9 + (x / 1e4 - 1) ** 2],
  ['grew in one leap', (k) => (k < 40 ? 1000 : 1e4), tail],
  ['has not gone far', (k) => 1 + k, ([x]) => (x > 101 ? 2 : 1 + x ** -8)],
])('a search that %s has not', (_, end, fn) => {
  expect(walkerTo(end)([1], fn).status).toBe('converged');
});
