// Equations in any units, and what counts as a root in them.
import { randomStream } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { findRoot, findRootAsync, findRootScalar } from '../src/index.js';

const vector = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const worstRatio = (found, wanted) => Math.max(...wanted.map((v, j) => Math.abs(found[j] / v - 1)));

/** A ring of n unknowns whose only root is known, with weights that span 24 decades. */
function ring(n, seed, m = n) {
  const random = randomStream(seed);
  const root = vector(n, () => 1 + random());
  const weights = vector(m, () => 10 ** (24 * random() - 12));
  const left = (x, i) => 3 * x[i % n] + x[i % n] ** 3 - x[(i + 1) % n];
  const equations = (x) => weights.map((w, i) => w * (left(x, i) - left(root, i)));
  const jacobian = (x) =>
    weights.map((w, i) => vector(n, (j) => w * (j === i % n ? 3 + 3 * x[j] ** 2 : -(j === (i + 1) % n))));
  return { root, equations, jacobian, start: vector(n, () => 4) };
}

describe('the weights of the equations do not matter', () => {
  test.each([
    ['dense', 6, 6, false, {}],
    ['sparse', 300, 300, false, {}],
    ['with a Jacobian', 6, 6, true, {}],
    ['with a sparse Jacobian', 80, 80, true, {}],
    ['in a box', 6, 6, false, { lower: 1, upper: 4 }],
    ['with more equations', 5, 9, false, {}],
    ['with fewer equations', 7, 4, false, {}],
  ])('%s', (_, n, m, hasJacobian, options) => {
    for (let seed = 1; seed <= 3; seed++) {
      const { root, equations, jacobian, start } = ring(n, seed, m);
      const result = findRoot(start, equations, { ...options, ...(hasJacobian && { jacobian }) });
      expect(result.status).toBe('converged');
      expect(result.counts.fn).toBeLessThan(250);
      if (m >= n) expect(worstRatio(result.par, root)).toBeLessThan(1e-13);
      expect(result.residuals).toEqual(equations(result.par));
      const squares = result.residuals.reduce((sum, r) => sum + r * r, 0);
      expect(Math.abs(result.value - squares)).toBeLessThanOrEqual(1e-12 * squares);
      const diagonal = (rows) => vector(Math.min(m, n), (i) => rows[i][i]);
      expect(worstRatio(diagonal(result.jacobian), diagonal(jacobian(result.par)))).toBeLessThan(1e-4);
    }
  });

  test('at a limit the result is the lowest point in the units of the user', () => {
    const { equations, start } = ring(6, 4);
    const seen = [];
    const watched = (x) => {
      seen.push(equations(x).reduce((sum, r) => sum + r * r, 0));
      return equations(x);
    };
    const result = findRoot(start, watched, { control: { maxfeval: 20 } });
    expect(result).toMatchObject({ status: 'limit', counts: { fn: 20 }, residuals: equations(result.par) });
    expect(result.value / Math.min(...seen)).toBeCloseTo(1, 12);
  });

  test('calls that end out of order change nothing', async () => {
    const { equations, start } = ring(6, 5);
    const random = randomStream(1);
    const late = async (x) => {
      const values = equations(x);
      for (let turns = 20 * random(); turns > 0; turns--) await null;
      return values;
    };
    const awaited = await findRootAsync(start, late, { concurrency: 4 });
    expect(awaited).toEqual({ ...findRoot(start, equations), seconds: awaited.seconds });
  });
});

describe('a root is found', () => {
  test.each([1e-3, 1e-9, 1e-20, 1e-30])('in an equilibrium whose constant is %s', (k) => {
    // A + B ⇌ AB, with totals of 0.3 and 0.1. The free B solves b² + (0.2 + k)·b − 0.1·k = 0.
    const b = (0.2 * k) / (0.2 + k + Math.sqrt((0.2 + k) ** 2 + 0.4 * k));
    const binding = ([a, b, ab]) => [a * b - k * ab, a + ab - 0.3, b + ab - 0.1];
    for (const start of [1, 0.01, 0]) {
      const result = findRoot([start, start, start], binding, { lower: 0 });
      expect(result.status).toBe('converged');
      expect(worstRatio(result.par, [0.2 + b, b, 0.1 - b])).toBeLessThan(1e-12);
    }
  });

  test('in a circuit of a diode and a resistor, in volts and amperes', () => {
    const circuit = ([v, i]) => [i - 1e-14 * Math.expm1(v / 0.025), 5 - v - 1e6 * i];
    const v = findRootScalar((v) => 5 - v - 1e-8 * Math.expm1(v / 0.025), { lower: 0, upper: 1 }).par;
    for (const start of [0, 0.3, 2]) {
      const result = findRoot([start, 0], circuit);
      expect(result.status).toBe('converged');
      expect(worstRatio(result.par, [v, (5 - v) / 1e6])).toBeLessThan(1e-9);
    }
  });

  test.each([
    [
      'a triangle on an axis',
      [0.2, 0.1, 2, 0.3],
      ([a, b, c, d]) => [a, b, Math.hypot(c - a, d - b) - 3, d - b],
      [0, 0, 3, 0],
    ],
    ['terms that no parameter moves', [0.5, 1], ([x, y]) => [Math.exp(x) - 1.1 + 0.1, y + x - 2], [0, 2]],
    ['a small root beside such terms', [0.5], ([x]) => [Math.exp(x) - 1 - 1e-9], [1e-9]],
    ['a start that is all dust', [1e-20, 3e-20], ([x, y]) => [x - y, x + y - 2], [1, 1]],
    [
      'dust that one equation is content with',
      [1e-20, 2e-20, 5],
      ([x, y, z]) => [x - y, x + y + z - 3, z - 1],
      [1, 1, 1],
    ],
    ['a double root', [3, 1], ([x, y]) => [(x - 1.1) ** 2, y - x], [1.1, 1.1]],
    [
      'equations whose squares underflow',
      [3, 1],
      ([x, y]) => [1e-200 * (x * x - 2), 1e-180 * (y - x)],
      [Math.SQRT2, Math.SQRT2],
    ],
  ])('with %s, and again from there', (_, start, equations, root) => {
    const first = findRoot(start, equations);
    for (const result of [first, findRoot(first.par, equations)]) {
      expect(result.status).toBe('converged');
      for (const [j, wanted] of root.entries()) expect(result.par[j]).toBeCloseTo(wanted, 12);
    }
  });

  test.each([
    ['far below the interval', (x) => (x / 3e-40) ** 3 - 1, { lower: 0, upper: 1 }, 3e-40],
    ['far below an interval around 0', (x) => Math.atan(x / 1e-60 + 2), { lower: -1, upper: 3 }, -2e-60],
    ['at 0, with an infinite slope', Math.cbrt, { lower: -1, upper: 2 }, 0],
    ['at 0, where it only touches', Math.abs, { start: 0.7 }, 0],
    [
      'within the rounding of a sum',
      (x) => (1 + x) ** 12 - 1.00001,
      { lower: 0, upper: 1 },
      Math.expm1(Math.log(1.00001) / 12),
    ],
  ])('for one equation, %s', (_, fn, options, root) => {
    const result = findRootScalar(fn, options);
    expect(result.status).toBe('converged');
    expect(Math.abs(result.par - root)).toBeLessThanOrEqual(1e-9 * Math.abs(root) + 1e-300);
  });
});

describe('no root is claimed', () => {
  const refuses = (fn, start) => {
    expect(findRootScalar(fn, { start }).converged).toBe(false);
    expect(findRoot([start, 1], ([x, y]) => [fn(x), y - 2]).converged).toBe(false);
  };

  test.each([1, 1e-3, 1e-6, 1e-9, 1e-12])('at a jump or a dip of %s', (height) => {
    for (const unit of [1e-20, 1, 1e9]) {
      refuses((x) => x / unit - 1.3 + (x < 1.3 * unit ? -height : 2 * height), 3 * unit);
      refuses((x) => x / unit + (x < 0 ? -height : height), 3 * unit);
      refuses((x) => Math.abs(x / unit - 1.3) + height, 3 * unit);
      refuses((x) => (x / unit - 1.3) ** 2 + height ** 2, 3 * unit);
      refuses((x) => (x / unit) ** 2 + height ** 4, 3 * unit);
    }
  });

  test.each([
    ['a pole', (x) => 1 / (x - 2), 2 + 1e-14],
    ['a wave far from the origin', (x) => Math.sin(x) + 1.5, 1e10],
    [
      'a dip in a wave that rises, far from the origin',
      (x) => Math.abs(x - 1e10) / 3 + Math.sin(x) + 1.5,
      1e10,
    ],
    ['the same in tiny units', (x) => Math.abs(x / 3e-20) + Math.sin(x / 1e-20) + 1.5, 1e-20],
    ['a tail that underflows', (x) => Math.exp(-x), 700],
  ])('at %s', (_, fn, start) => refuses(fn, start));
});
