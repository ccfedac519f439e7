import { describe, expect, test } from 'vitest';
import { defineMethod } from '../src/toolkit.js';

const list = (n, make) => Array.from({ length: n }, (_, i) => make(i));
const sum = (x, term) => x.reduce((total, element, i) => total + term(element, i), 0);

/** The sizes that a solver is handed, in units of `parscale`, and the points at which `fn` was called before that. */
function measure(start, fn, options = {}) {
  const points = [];
  let measured = {};
  const reader = defineMethod({
    name: 'reader',
    family: 'gradient',
    uses: 'gradient',
    bounds: true,
    controls: {},
    *solve(context, x) {
      measured = { sizes: list(x.length, (i) => context.size(x, i)), points: [...points] };
      yield context.iteration();
      return { status: 'stopped', reason: 'measured' };
    },
  });
  const watched = (x) => {
    points.push([...x]);
    return fn(x);
  };
  reader(start, watched, { ...options, control: { check: 'none', ...options.control } });
  return measured;
}

/** Σ ((xᵢ − centreᵢ)/unitᵢ)², whose parameters have the lengths `units`. */
const bowl = (centre, units = centre.map(() => 1), constant = 0) => ({
  fn: (x) => constant + sum(x, (element, i) => ((element - centre[i]) / units[i]) ** 2),
  gr: (x) => x.map((element, i) => (2 * (element - centre[i])) / units[i] ** 2),
});

// A size serves as long as it is of the right order, so this is all that is asked.
function expectOrders(sizes, lengths) {
  const wrong = sizes.filter((size, i) => !(Math.abs(Math.log10(size / lengths[i])) < 1.5));
  expect(wrong, `the sizes are ${sizes.slice(0, 6)}`).toEqual([]);
}

describe.each([
  ['values', () => ({})],
  ['a gradient', ({ gr }) => ({ gr })],
])('given %s', (given, offer) => {
  const measureOn = (start, problem, options) =>
    measure(start, problem.fn, { ...offer(problem), ...options });

  test.each([
    ['dust', [0.1 + 0.2 - 0.3, 1], [3, 2], [1, 1]],
    ['the finest dust', [1e-60, 1], [3, 2], [1, 1]],
    ['a 0 in small units', [0, 1], [3e-9, 2], [1e-9, 1]],
    ['a 0 in large units', [0, 1], [3e7, 2], [1e7, 1]],
    ['a start far from the origin', [1e6, 1], [1e6 + 2, 2], [1, 1]],
    ['a lone start far from the origin', [1e6], [1e6 + 2], [1]],
    ['dust beside a slightly small guess', [1e-12, 1e-3, 1], [3, 3, 3], [1, 1, 1]],
  ])('the size is the natural length under %s', (_, start, centre, units) => {
    expectOrders(measureOn(start, bowl(centre, units)).sizes, units);
  });

  test('a well-scaled problem pays for its first gradient alone', () => {
    const { sizes, points } = measureOn([1, -20, 0, 0.05], bowl([3, -15, 2, 1]));
    expect(sizes).toEqual([1, 20, 1, 0.05]);
    expect(points).toHaveLength(given === 'values' ? 5 : 1);
  });

  test.each([
    ['a hundred times too large', [100, 1], [101, 2], 0],
    ['ten thousand times too small', [1e-4, 1], [3, 2], 0],
    ['beside a parameter that starts far off', [1, 1], [100, 2], 0],
    ['at the answer', [3, 2], [3, 2], 0],
    ['at the answer, above a constant', [3, 2], [3, 2], 5],
    ['near the answer', [3 + 1e-6, 2 + 1e-5], [3, 2], 5],
    ['under a large constant', [1, 1], [3, 2], 1e9],
  ])('a guess stands %s', (_, start, centre, constant) => {
    expect(measureOn(start, bowl(centre, undefined, constant)).sizes).toEqual(start);
  });

  test('parscale wins over the start and over the function', () => {
    const control = { parscale: [1e-9, 1e4, 2] };
    expect(measureOn([1e-17, 1, 1], bowl([3, 2, 2]), { control }).sizes).toEqual([1, 1, 0.5]);
  });

  test('a narrow box gives the size', () => {
    const box = { lower: [1000, -9], upper: [1001, 9] };
    expect(measureOn([1000.5, 1], bowl([900, 2], [100, 1]), box).sizes).toEqual([1, 1]);
  });

  test.each([
    ['inside', [2e-18, 1e-15, 1]],
    ['on a bound of', [1e-18, 0.01, 1]],
  ])('no probe from %s a box leaves it', (_, start) => {
    const [lower, upper] = [
      [1e-18, -1e-3, 0],
      [0.5, 0.01, 5],
    ];
    const { sizes, points } = measureOn(start, bowl([3, -3, 2]), { lower, upper });
    expect(points.filter((x) => x.some((element, i) => element < lower[i] || element > upper[i]))).toEqual(
      [],
    );
    expect(sizes[0]).toBeGreaterThan(0.01);
  });

  test('a wall on one side does not hide the length', () => {
    const { fn, gr } = bowl([3, 2]);
    const walled = { fn: (x) => (x[0] < 0 ? NaN : fn(x)), gr };
    expectOrders(measureOn([1e-17, 1], walled).sizes, [1, 1]);
  });

  test('a rate that an amplitude of 0 holds idle is not sent far', () => {
    const times = [0, 1, 2, 3];
    const miss = ([amplitude, rate], t) => amplitude * Math.exp(-rate * t) - 5 * Math.exp(-t / 2);
    const fn = (x) => sum(times, (t) => miss(x, t) ** 2);
    const gr = (x) => [
      sum(times, (t) => 2 * miss(x, t) * Math.exp(-x[1] * t)),
      sum(times, (t) => -2 * miss(x, t) * t * x[0] * Math.exp(-x[1] * t)),
    ];
    const { sizes, points } = measureOn([0, 0.3], { fn, gr });
    expect(sizes).toEqual([1, 0.3]);
    expect(Math.max(...points.map(([, rate]) => Math.abs(rate)))).toBeLessThan(2);
  });

  test('a parameter whose effect saturates is not taken for a long one', () => {
    const fn = ([x, y]) => 1e-6 * Math.tanh(x) + (y - 3) ** 2;
    const gr = ([x, y]) => [1e-6 / Math.cosh(x) ** 2, 2 * (y - 3)];
    expect(measureOn([0.5, 1], { fn, gr }).sizes).toEqual([0.5, 1]);
  });

  test('dust among 400 parameters is measured in a few calls for each', () => {
    const n = 400;
    const { sizes, points } = measureOn(
      list(n, (i) => (i % 2 ? 1 : 1e-17)),
      bowl(list(n, () => 3)),
    );
    expectOrders(
      sizes,
      list(n, () => 1),
    );
    // By differences, each of the 200 is probed. With a gradient, a few probes stand for them all.
    expect(points.length).toBeLessThan(given === 'values' ? 10 * n : n / 2);
  });
});
