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
  reader(start, watched, options);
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
    ['some ten thousand times too small', [3e-5, 1], [3, 2], 0],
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

/** Measures constant + term(x) + (y − 2)², given its gradient. */
const measureTerm = (start, [term, slope], { constant = 0, ...options } = {}) =>
  measure(start, ([x, y]) => constant + term(x) + (y - 2) ** 2, {
    gr: ([x, y]) => [slope(x), 2 * (y - 2)],
    ...options,
  });

const PARABOLA = [(x) => (x - 3) ** 2, (x) => 2 * (x - 3)];
const weighted = (weight, parts) => parts.map((part) => (x) => weight * part(x));

describe('the change that marks a length', () => {
  test.each([
    ['a parabola', PARABOLA],
    ['a term that starts straight', [Math.tanh, (x) => 1 / Math.cosh(x) ** 2]],
  ])('is found from a start of nothing but dust, on %s', (_, term) => {
    expectOrders(measureTerm([1e-12, 1e-20], term).sizes, [1, 1]);
  });

  test('is measured again once differences can read a slope', () => {
    expectOrders(measure([1e-30, 2], bowl([3, 2]).fn).sizes, [1, 1]);
  });

  test('stands clear of a stated noise', () => {
    const [size] = measureTerm([1e-12, 1], PARABOLA, { control: { noise: 0.1 } }).sizes;
    expect(PARABOLA[0](-size) - PARABOLA[0](0)).toBeGreaterThan(1000 * 0.1);
  });
});

describe('an exact slope of 0', () => {
  test('raises no doubt', () => {
    expect(measureTerm([3, 1], PARABOLA).points).toHaveLength(1);
  });

  test('is not probed when another parameter is', () => {
    const { points } = measureTerm([1e-12, 2], PARABOLA);
    expect(points.filter(([, y]) => y !== 2)).toEqual([]);
  });
});

describe('the search for a length', () => {
  test('goes uphill, and so leaves the choice of a valley to the solver', () => {
    const { points } = measureTerm([1e-12, 1], PARABOLA);
    expect(Math.max(...points.map(([x]) => x))).toBeLessThan(1e-9);
  });

  test('does not stride over the whole range in which the change is of use', () => {
    const quartic = [(x) => x ** 4 - x, (x) => 4 * x ** 3 - 1];
    expectOrders(measureTerm([1e-30, 2], quartic, { constant: 1e6 }).sizes, [1, 1]);
  });

  test('ends at a bound, for a parameter that matters little within it', () => {
    const box = { lower: [-0.01, -9], upper: [0.01, 9] };
    expectOrders(measureTerm([1e-30, 1], weighted(1e-7, PARABOLA), box).sizes, [0.01, 1]);
  });

  test('ends at a wall of NaN', () => {
    const walled = [(x) => (Math.abs(x) > 0.01 ? NaN : PARABOLA[0](x)), PARABOLA[1]];
    expectOrders(measureTerm([1e-30, 1], walled, { constant: 1e6 }).sizes, [0.01, 1]);
  });

  test('takes no length from a change that may be rounding', () => {
    const box = { lower: [-1, -9], upper: [1, 9] };
    expect(measureTerm([1e-12, 1], [(x) => 1e-15 * x, () => 1e-15], box).sizes[0]).toBe(1e-12);
  });

  test('stops short of a length over which differences have no digits', () => {
    const { fn, gr } = bowl([1e6 + 2, 1e10 + 1e-4]);
    const [, size] = measure([1e6, 1e10], fn, { gr }).sizes;
    expect(size).toBeLessThan(1e6);
    // A forward difference steps about 1e-8 of the size.
    expect(1e10 + 1e-8 * size).toBeGreaterThan(1e10);
  });

  test.each([
    [
      'grows only as a logarithm',
      [30, 1e-20],
      weighted(1e-7, [(x) => Math.log1p(x * x), (x) => (2 * x) / (1 + x * x)]),
    ],
    [
      'levels out uphill',
      [1, 1],
      weighted(-1e-9, [(x) => x + Math.hypot(1, x), (x) => 1 + x / Math.hypot(1, x)]),
    ],
    [
      'lies on the way back from a tail',
      [30, 1],
      [(x) => Math.exp(-x) + 1e-12 * x, (x) => 1e-12 - Math.exp(-x)],
    ],
  ])('keeps the guess where the effect %s', (_, start, term) => {
    expect(measureTerm(start, term).sizes[0]).toBe(start[0]);
  });

  test.each([
    ['beside its minimum', 3 + 1e-9, PARABOLA],
    ['of a weak quartic', 1, weighted(1e-7, [(x) => x ** 4 - x, (x) => 4 * x ** 3 - 1])],
  ])('ends at one probe where curvature explains a faint slope %s', (_, start, term) => {
    const { sizes, points } = measureTerm([start, 1], term);
    expect(sizes).toEqual([start, 1]);
    // The start, a probe for the gain, and that one.
    expect(points).toHaveLength(3);
  });
});

describe('where dust lies beside other doubted parameters', () => {
  // Even parameters have a faint effect that saturates, odd ones are dust, and the last is well scaled.
  test.each([5, 201])('each kind gets its own size, among %i', (n) => {
    const isFaint = (i) => i % 2 === 0 && i < n - 1;
    const fn = (x) => sum(x, (element, i) => (isFaint(i) ? 1e-9 * Math.tanh(element) : (element - 3) ** 2));
    const gr = (x) =>
      x.map((element, i) => (isFaint(i) ? 1e-9 / Math.cosh(element) ** 2 : 2 * (element - 3)));
    const { sizes } = measure(
      list(n, (i) => (i % 2 ? 1e-17 : 1)),
      fn,
      { gr },
    );
    expectOrders(
      sizes,
      list(n, () => 1),
    );
  });

  test('a few specks are each probed', () => {
    const units = [1, 1e3, 1e6, 1];
    const { fn, gr } = bowl(
      units.map((unit) => 3 * unit),
      units,
    );
    expectOrders(measure([1e-17, 1e-17, 1e-17, 1], fn, { gr }).sizes, units);
  });

  test('a speck that is not probed gets no more length than its own slope allows', () => {
    const units = list(201, (i) => (i % 2 ? 1e-4 : 1));
    const { fn, gr } = bowl(
      units.map((unit) => 3 * unit),
      units,
    );
    expectOrders(
      measure(
        list(201, (i) => (i < 200 ? 1e-17 : 1)),
        fn,
        { gr },
      ).sizes,
      units,
    );
  });
});
