import { randomStream } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { optimr, optimrAsync } from '../src/index.js';

const SEEDS = [1, 2, 3, 4, 5];
const sum = (x, term) => x.reduce((total, element, i) => total + term(element, i), 0);
const bowl = (x) => 1 + sum(x, (v, i) => (i + 1) * (v - 0.3) ** 2) + (x[0] - 0.3) * (x.at(-1) - 0.3);

/** Adds normal noise to `truth`, and keeps every draw. */
function noisy(truth, deviation, seed) {
  const random = randomStream(seed);
  const fn = (x) => {
    const normal = Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
    fn.draws.push([[...x], truth(x) + deviation(truth(x)) * normal]);
    return fn.draws.at(-1)[1];
  };
  fn.draws = [];
  return fn;
}

describe('a noisy function', () => {
  // Each has its least value, 1, by inspection.
  test.each([
    ['a bowl', bowl, [1, 1, 1, 1, 1], () => 0.05, {}],
    ['noise that grows with the value', bowl, [3, 3, 3], (value) => 0.05 * value, {}],
    [
      'a minimum on a bound',
      ([x, y]) => 1 + x + 4 * (y - 0.5) ** 2,
      [0.5, 0.9],
      () => 0.05,
      { lower: 0, upper: 1 },
    ],
    ['a domain with an edge', ([x, y]) => x - Math.log(x) + (y - 1) ** 2, [4, 0], () => 0.05, {}],
    ['a saddle at the start', ([x, y]) => 1.125 + x * y + x ** 4 + y ** 4, [0, 0], () => 0.02, {}],
  ])('is minimised to within its noise: %s', (_, truth, start, deviation, box) => {
    for (const seed of SEEDS) {
      const { par } = optimr(start, noisy(truth, deviation, seed), { ...box, control: { maxfeval: 300 } });
      expect(truth(par) - 1).toBeLessThan(deviation(1));
    }
  });

  test('converges by itself, and reports its noise in the units of fn', () => {
    const fn = noisy(
      (x) => -100 * bowl(x),
      () => 5,
      1,
    );
    const result = optimr([1, 1, 1], fn, { control: { maximize: true, fnscale: 10 } });
    expect(result).toMatchObject({ status: 'converged', reason: 'within-noise', check: 'none' });
    expect(result.noise / 5).toBeCloseTo(1, 0);
  });

  test.each([3, 10, 40, 41, 100])(
    'gives a real draw at par, and not the lowest, after %i calls',
    (maxfeval) => {
      const fn = noisy(bowl, () => 5, maxfeval);
      const { par, value, counts } = optimr([0.3, 0.3, 0.3], fn, { control: { maxfeval } });
      expect(fn.draws).toContainEqual([par, value]);
      expect(counts.fn).toBeLessThanOrEqual(maxfeval);
      if (maxfeval > 10) expect(value).toBeGreaterThan(Math.min(...fn.draws.map(([, draw]) => draw)));
    },
  );

  test('has the same answer under the async driver', async () => {
    const control = { maxfeval: 120 };
    const fn = noisy(bowl, () => 0.05, 1);
    const awaited = await optimrAsync([1, 1], async (x) => fn(x), { control, concurrency: 4 });
    expect(awaited.par).toEqual(
      optimr(
        [1, 1],
        noisy(bowl, () => 0.05, 1),
        { control },
      ).par,
    );
  });

  test('is not assumed of one that differs only in its last digits', () => {
    const result = optimr(
      [1, 1],
      noisy(bowl, (value) => 1e-15 * value, 1),
    );
    expect([result.noise, result.check, result.status]).toEqual([undefined, 'full', 'converged']);
  });
});

describe('under a tight limit', () => {
  test('the search starts with a method that needs no differences, and gets further than one that does', () => {
    const start = Array(8).fill(1);
    const control = { maxfeval: 60 };
    const { stages, value } = optimr(start, bowl, { control });
    expect(stages[0].method).toBe('bobyqa');
    expect(value).toBeLessThan(optimr(start, bowl, { method: 'nvm', control }).value);
  });

  test('no check is begun that cannot be finished', () => {
    const { status, message, counts } = optimr(Array(20).fill(0), (x) => 1 + sum(x, (v) => (v - 1) ** 2), {
      control: { maxfeval: 260 },
    });
    expect([status, counts.differences]).toEqual(['limit', 0]);
    expect(message).toMatch(/Too few calls/);
  });
});
