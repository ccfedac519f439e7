import { describe, expect, test } from 'vitest';
import { optimr } from '../src/index.js';

const { exp, log } = Math;

/** A problem in the first parameters, among others that form a plain bowl. */
function amongOthers(n, start, fn, gr) {
  const k = start.length;
  const weight = (i) => 1 + (i % 5);
  return {
    start: [...start, ...Array.from({ length: n - k }, (_, i) => 1.5 + Math.sin(i))],
    fn: (x) => x.reduce((sum, z, i) => (i < k ? sum : sum + weight(i) * (z - 1) ** 2), fn(x)),
    gr: (x) => [...gr(x), ...x.slice(k).map((z, i) => 2 * weight(i + k) * (z - 1))],
  };
}

describe.each([2, 20, 120])('among %i parameters', (n) => {
  // Each has an infimum that no point attains.
  test.each([
    ['a tail', ([x, y]) => 1 + exp(x) + (y - 2) ** 2, ([x, y]) => [exp(x), 2 * (y - 2)]],
    [
      'a tail along no axis',
      ([x, y]) => 2 + exp(-x - y) + (x - y) ** 2,
      ([x, y]) => [2 * (x - y) - exp(-x - y), 2 * (y - x) - exp(-x - y)],
    ],
    [
      'a ray',
      ([x, y]) => 1 + 1 / (1 + x * x) + (y / x - 2) ** 2,
      ([x, y]) => [(-2 * x) / (1 + x * x) ** 2 - (2 * (y / x - 2) * y) / x / x, (2 * (y / x - 2)) / x],
    ],
    [
      'a straight valley',
      ([x, y]) => (x > 0 ? 1 + 1 / x + (y - x) ** 2 : NaN),
      ([x, y]) => [2 * (x - y) - 1 / x / x, 2 * (y - x)],
    ],
  ])('%s is no minimum', (_, fn, gr) => {
    const problem = amongOthers(n, [0.8, 1.2], fn, gr);
    for (const method of ['auto', 'L-BFGS-B'])
      expect(optimr(problem.start, problem.fn, { gr: problem.gr, method }).converged).toBe(false);
  });

  test.each([false, true])('an inflection at the start is left, with a gradient: %s', (isGiven) => {
    const { start, fn, gr } = amongOthers(
      n,
      [0],
      ([x]) => 1 + (x ** 3 - 1) ** 2,
      ([x]) => [6 * x * x * (x ** 3 - 1)],
    );
    // The way there decides on which side of the inflection, and how near to it, a method stops.
    for (const factor of n > 20 ? [1, 0.7, 0.4] : [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3]) {
      const { status, value } = optimr(
        start.map((x) => factor * x),
        fn,
        isGiven ? { gr } : {},
      );
      expect([status, value]).toEqual(['converged', expect.closeTo(1, 9)]);
    }
  });
});

test.each(['auto', 'nvm', 'nlminb', 'L-BFGS-B'])('%s leaves a corner whose every edge is level', (method) => {
  const fn = ([a, b, c, d]) => (a - 1) ** 2 - b * c * d;
  expect(optimr([0, 0, 0, 0], fn, { lower: 0, upper: 2, method }).value).toBeCloseTo(-8, 8);
});

test.each(['auto', 'nvm', 'nlminb', 'Nelder-Mead'])(
  '%s does not converge at a pole away from 0',
  (method) => {
    const result = optimr([0.7, 0.8], ([x, y]) => log(3 - x) + (y - x) ** 2, { method });
    expect(result.status).toBe('unbounded');
  },
);

test('a cusp is no pole', () => {
  const { status, par } = optimr([0.7], ([x]) => 1 + Math.sqrt(3 - x), { upper: 3 });
  expect([status, par]).toEqual(['converged', [3]]);
});

test('gains that are only rounding are taken back', () => {
  const logGamma = (z) =>
    z < 20 ? logGamma(z + 1) - log(z) : (z - 0.5) * log(z) - z + 1 / (12 * z) - 1 / (360 * z ** 3);
  // Counts that vary less than Poisson's draw the size k of a negative binomial to infinity. Their mean is 3.
  const counts = [3, 2, 4, 3, 3, 2, 4, 3, 5, 1, 3, 3];
  const fn = ([m, k]) =>
    -counts.reduce(
      (sum, y) => sum + logGamma(y + k) - logGamma(k) + k * log(k / (k + m)) + y * log(m / (k + m)),
      0,
    );
  const { status, message, par, value } = optimr([1, 1], fn, { lower: 1e-8 });
  expect([status, par[0], value]).toEqual([
    'stalled',
    expect.closeTo(3, 1),
    expect.closeTo(36 - 36 * log(3), 2),
  ]);
  expect(message).toMatch('Running away: par[1]');
});

test('an exact gradient is not blamed for noise in the values', () => {
  const fn = ([x, y]) => 1 + 100 * (y - x * x) ** 2 + (1 - x) ** 2;
  const gr = ([x, y]) => [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)];
  const ripple = (t) => 1e-6 * Math.sin(3000 * t);
  const sawtooth = (t) => 1e-4 * ((1000 * t) % 1);
  for (const noise of [ripple, sawtooth])
    for (const method of ['auto', 'nvm', 'L-BFGS-B']) {
      const rough = (p) => fn(p) + noise(p[0] + 2 * p[1]);
      expect(optimr([-1.2, 1], rough, { gr, method }).reason).not.toBe('wrong-gradient');
    }
});

test('a singular minimum of 0 is not chased to the last digit', () => {
  const fn = (x) => x.reduce((sum, z, i) => sum + (z - i) ** 4, 0);
  const { status, counts } = optimr(Array(1000).fill(2), fn, {
    gr: (x) => x.map((z, i) => 4 * (z - i) ** 3),
  });
  expect(status).toBe('converged');
  expect(counts.gr).toBeLessThan(200);
});

test('a kink with a redundancy converges at 0', () => {
  const miss = (angles) => {
    let [turn, x, y] = [0, 0, 0];
    for (const angle of angles)
      [turn, x, y] = [turn + angle, x + Math.cos(turn + angle), y + Math.sin(turn + angle)];
    return Math.hypot(x - 2, y - 1);
  };
  const { status, value, counts } = optimr(Array(5).fill(0.3), miss, { lower: -2.5, upper: 2.5 });
  expect([status, value < 1e-9, counts.fn < 10_000]).toEqual(['converged', true, true]);
});

test('a plateau within a box is not said to have no finite optimum', () => {
  const { reason, message } = optimr([1, 1], () => 1, { lower: 0, upper: 10 });
  expect(reason).toBe('plateau');
  expect(message).not.toMatch('no finite optimum');
});

test('under noise, a parameter whose effect is lost at the size of its start is found', () => {
  let seed = 1;
  const uniform = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  const mean = ([a, b]) => ((a - 3e4) / 1e4) ** 2 + (b - 2) ** 2;
  const noisy = (x) => mean(x) + 0.1 * (uniform() + uniform() - 1);
  expect(
    mean(optimr([1, 1], noisy, { lower: 0, upper: [1e5, 5], control: { maxfeval: 2000 } }).par),
  ).toBeLessThan(0.1);
});
