import { solveAsync } from '@optx/core';
import { dot } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import {
  expectClose,
  expectRefusal,
  expectSolved,
  ROSENBROCK_START,
  rosenbrock,
  spy,
} from '../../../tooling/conformance/support.js';
import { spg } from '../src/index.js';

const minus = (a, b) => a.map((value, i) => value - b[i]);

test.each([
  [1, (s, y) => dot(s, s) / dot(s, y)],
  [2, (s, y) => dot(s, y) / dot(y, y)],
  [3, (s, y) => Math.sqrt(dot(s, s) / dot(y, y))],
])('rule %i takes its spectral step', (method, rule) => {
  const slopes = (x) => x.map((value, i) => (1 + i) * value);
  const gr = spy(slopes);
  spg([3, 2, 1], (x) => dot(x, slopes(x)) / 2, { gr, control: { method, maxit: 2 } });
  const [x0, x1, x2] = gr.points;
  const lambda = rule(minus(x1, x0), minus(slopes(x1), slopes(x0)));
  expectClose(
    minus(x1, x2),
    slopes(x1).map((slope) => lambda * slope),
    1e-12,
  );
});

test.each([1, 10])('each value is below the largest of the last %i', (M) => {
  const gr = spy(rosenbrock.gr);
  spg(ROSENBROCK_START, rosenbrock.fn, { gr, control: { M, maxit: 40 } });
  const values = gr.points.map(rosenbrock.fn);
  for (let k = 1; k < values.length; k++)
    expect(values[k]).toBeLessThan(Math.max(...values.slice(Math.max(k - M, 0), k)));
  expect(values.some((value, k) => value > values[k - 1])).toBe(M > 1);
});

test.each([
  [{ gtol: 0.1 }, 'gradient-small'],
  [{ ftol: 1e-3 }, 'value-settled'],
])('%o stops the run early', (control, reason) => {
  const run = (own) =>
    spg(ROSENBROCK_START, rosenbrock.fn, { gr: rosenbrock.gr, control: { ...own, check: 'none' } });
  expect(run(control).reason).toBe(reason);
  expect(run(control).iterations).toBeLessThan(run({}).iterations);
});

describe('a custom projection', () => {
  const ontoBall = (x) => x.map((value) => value / Math.max(1, Math.hypot(...x)));
  const ontoPlane = (x) => x.map((value) => value + (1 - x[0] - x[1] - x[2]) / 3);
  // On the unit ball the minimum of a linear function is minus its unit gradient.
  const linear = ([x, y]) => 3 * x - 4 * y;
  const onBall = [-0.6, 0.8];

  test.each([undefined, () => [3, -4]])(
    'finds the minimum on a ball, and returns a point of it (%#)',
    (gr) => {
      const result = spg([0.1, 0.1], linear, { gr, project: ontoBall });
      expectSolved(result, onBall);
      expect(Math.hypot(...result.par)).toBeLessThan(1 + 1e-15);
      expect(result.check).toBe('full');
    },
  );

  test('projects a start that is lower than any point of the set', () => {
    // By Lagrange, Σ wᵢxᵢ² is least on Σxᵢ = 1 where each xᵢ is in proportion to 1/wᵢ.
    const result = spg([0, 0, 0], ([x, y, z]) => x * x + 2 * y * y + 4 * z * z, { project: ontoPlane });
    expectSolved(result, [4 / 7, 2 / 7, 1 / 7]);
    expect(result.warnings.map(({ code }) => code)).toEqual(['start-moved']);
  });

  test('does not pass a saddle, a plateau or a wrong gradient', () => {
    expect(spg([0, 0], ([x, y]) => x * y, { project: ontoBall }).value).toBeCloseTo(-0.5, 9);
    expect(spg([0, 0], () => 1, { project: ontoBall }).status).toBe('stalled');
    expect(spg([0.1, 0.1], linear, { gr: () => [-3, -4], project: ontoBall }).status).toBe('stalled');
  });

  test('does not pass a corner on the word of a wrong gradient', () => {
    const project = (x) => x.map((value) => Math.min(Math.max(value, 0), 1));
    const result = spg([0, 0], ([x, y]) => -x - y, { gr: () => [1, 1], project });
    expect(!result.converged || result.value === -2).toBe(true);
  });

  test('passes a minimum on the boundary among 400 parameters, in fewer calls than that', () => {
    const centre = Array.from({ length: 400 }, (_, i) => Math.sin(i + 1));
    const result = spg(Array(400).fill(1), (x) => dot(minus(x, centre), minus(x, centre)), {
      gr: (x) => minus(x, centre).map((value) => 2 * value),
      project: (x) => x.map((value) => Math.max(value, 0)),
    });
    expectSolved(
      result,
      centre.map((value) => Math.max(value, 0)),
    );
    expect(result.counts.fn + result.counts.gr).toBeLessThan(400);
  });

  test('passes a minimum inside the set', () => {
    expectSolved(
      spg([0, 0], ([x, y]) => (x - 0.3) ** 2 + 5 * (y + 0.2) ** 2, { project: ontoBall }),
      [0.3, -0.2],
    );
  });

  test('gets and returns the kind of par', () => {
    const result = spg({ a: 5, b: 1 }, ({ a, b }) => a + (b - 2) ** 2, {
      project: ({ a, b }) => ({ a: Math.max(a, 1), b }),
    });
    expectClose([result.par.a, result.par.b], [1, 2]);
  });

  test('may be async', async () => {
    const result = await solveAsync(spg, [0.1, 0.1], async (x) => linear(x), {
      project: async (x) => ontoBall(x),
      concurrency: 2,
    });
    expect(result.par).toEqual(spg([0.1, 0.1], linear, { project: ontoBall }).par);
  });

  test('refuses what it cannot honour', () => {
    expectRefusal(() => spg([0, 0], linear, { project: 'ball' }), /project/);
    expectRefusal(() => spg([0, 0], linear, { project: () => [1] }), /project\(x\)/);
    expectRefusal(() => spg([0, 0], linear, { project: ontoBall, lower: 0 }), /bounds/);
  });
});
