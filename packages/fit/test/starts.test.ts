import { describe, expect, test } from 'vitest';
import { curveFit, curveFitAsync } from '../src/index.js';
import { codesOf, expectNear, normals } from './support.js';

const range = (n, at) => Array.from({ length: n }, (_, i) => at(i));
const decay = (x, [a, k, c]) => a * Math.exp(-k * x) + c;

function noisy(model, truth, x, size) {
  const normal = normals(1);
  return { x, y: x.map((at) => model(at, truth) + size * normal()) };
}
const growth = noisy(
  decay,
  [0.003, -0.13, 50],
  range(10, (i) => 50 + 5 * i),
  2,
);

test.each([
  ['growth taken for decay', decay, [0.003, -0.13, 50], growth.x, 2],
  ['a small rise on a large offset', decay, [-5, 8, 800], range(50, (i) => i / 12), 0.2],
  [
    'a power of the wrong sign',
    (x, [b, a, c]) => a * x ** b + c,
    [-0.4, 2, -3],
    range(30, (i) => (i + 1) / 100),
    0.1,
  ],
  [
    'a falling sigmoid',
    (x, [m, k, a, c]) => a / (1 + Math.exp(-k * (x - m))) + c,
    [60, -0.1, 9, 2],
    range(25, (i) => 5 * i),
    0.1,
  ],
  [
    'a distant peak',
    (x, [a, m, w]) => a * Math.exp(-(((x - m) / w) ** 2)),
    [4, 530, 6],
    range(80, (i) => 500 + i),
    0.1,
  ],
  [
    'a fast wave',
    (x, [a, w, phase]) => a * Math.sin(w * x + phase),
    [2, 7, 1],
    range(120, (i) => i / 12),
    0.1,
  ],
])('from ones, fits %s as well as from the truth', (_, model, truth, x, size) => {
  const data = noisy(model, truth, x, size);
  const fit = curveFit(
    truth.map(() => 1),
    model,
    data,
  );
  expect(fit.converged).toBe(true);
  expect(fit.value).toBeLessThan(curveFit(truth, model, data).value * (1 + 1e-6));
});

test('an easy fit makes no call for the search', () => {
  const start = [0.002, -0.12, 40];
  expect(curveFit(start, decay, growth).counts).toEqual(
    curveFit(start, decay, { ...growth, search: false }).counts,
  );
});

describe('the search', () => {
  test.each([150, 400, 900])(
    'keeps to the bounds, and counts its calls against a limit of %i',
    (maxfeval) => {
      let calls = 0;
      const guarded = (xs, p) => {
        calls++;
        expect(p[2] >= 0 && p[1] <= 2).toBe(true);
        return xs.map((x) => decay(x, p));
      };
      const box = { lower: [null, null, 0], upper: [null, 2, null] };
      const fit = curveFit([1, 1, 1], guarded, {
        ...growth,
        ...box,
        vectorized: true,
        control: { maxfeval },
      });
      expect(fit.counts.fn).toBe(calls);
      // Only the measuring of a converged fit's errors lies outside the limit.
      if (!fit.converged) expect(calls).toBeLessThanOrEqual(maxfeval);
    },
  );

  test('takes a model that throws as undefined there, and says so', () => {
    const picky = (x, p) => (p[1] === 100 ? expect.unreachable('too steep') : decay(x, p));
    const fit = curveFit([1, 1, 1], picky, { ...growth, search: true });
    expect([fit.converged, codesOf(fit)]).toEqual([true, ['model-threw']]);
  });

  test('gives the same bits when async', async () => {
    const fit = curveFit([1, 1, 1], decay, growth);
    const twin = await curveFitAsync([1, 1, 1], async (x, p) => decay(x, p), growth);
    expect(twin).toEqual({ ...fit, seconds: twin.seconds });
  });
});

test("a method's name passes the sum of squares to optimr", () => {
  const start = [0.003, -0.13, 50];
  const [plain, named] = [undefined, 'nlminb'].map((method) => curveFit(start, decay, { ...growth, method }));
  expect([plain.method, named.method]).toEqual(['leastSquares', 'nlminb']);
  expectNear([named.par, named.standardErrors], [plain.par, plain.standardErrors], 1e-4);
});

test.each([
  [
    'p',
    (x, p) => {
      p[1] = -p[1];
      return p[0] - p[1] * x[0];
    },
  ],
  [
    'x',
    (x, p) => {
      x[0] *= p[1];
      return p[0] + x[0];
    },
  ],
])('a model that changes %s gets the plain line', (_, model) => {
  const fit = curveFit([1, 1], model, { x: [[1], [2], [3], [4]], y: [1, 3, 2, 5] });
  expectNear([fit.value, fit.par[1], fit.rSquared], [2.7, 1.1, 1 - 2.7 / 8.75], 1e-8);
});

describe('a run that ends on a plateau', () => {
  const x = Array.from({ length: 30 }, (_, i) => i + 1);
  const noise = (t) => 0.05 * Math.sin(7 * t * t);

  test.each([3.3, 12.5])(
    'has converged if nothing runs away and the search, from %d, finds no better',
    (from) => {
      const y = x.map((t) => (t < 12.5 ? 1 : 3) + noise(t));
      const fit = curveFit([from], (t, [edge]) => (t < edge ? 1 : 3), { x, y });
      expect([fit.status, Math.ceil(fit.par[0])]).toEqual(['converged', 13]);
    },
  );

  test('stays stalled if the solver says that a parameter runs away, however little it has grown', () => {
    // The first point lies above the rest, so the best rate of rise is infinite.
    const y = x.map((t) => (t === 1 ? 2.2 : 2) + noise(t));
    const fit = curveFit({ top: 1, rate: 1 }, (t, { top, rate }) => top * (1 - Math.exp(-rate * t)), {
      x,
      y,
    });
    expect(fit).toMatchObject({
      status: 'stalled',
      reason: 'plateau',
      message: expect.stringContaining('rate'),
    });
  });
});
