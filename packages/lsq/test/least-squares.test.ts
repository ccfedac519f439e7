import { describe, expect, test } from 'vitest';
import { dampedStep, dampingFor, modesOf } from '../../sparse/src/squares/modes.js';
import * as dense from '../src/dense.js';
import { leastSquares, leastSquaresAsync } from '../src/index.js';

// Both residuals vanish at (1, 1).
const rosenbrock = ([x, y]) => [10 * (y - x * x), 1 - x];
const rosenbrockJacobian = ([x]) => [
  [-20 * x, 10],
  [-1, 0],
];
const start = [-1.2, 1];
const times = [1, 2, 3, 4, 5];
const levels = [2.1, 3.9, 6.2, 7.8, 10.1];
// The line through the origin has the slope Σty / Σt².
const slope = 110.2 / 55;
const sumOfSquares = (residuals) => residuals.reduce((sum, r) => sum + r * r, 0);

function expectSolved(result, par, accuracy = 1e-7) {
  expect(result.status).toBe('converged');
  par.forEach((wanted, i) => {
    expect(Math.abs(result.par[i] - wanted)).toBeLessThanOrEqual(accuracy * (Math.abs(wanted) || 1));
  });
}

function watched(residuals) {
  const points = [];
  return Object.assign(
    (x) => {
      points.push([...x]);
      return residuals(x);
    },
    { points },
  );
}

describe('the method', () => {
  test.each([100, 1, 0.01])("a step for the radius %f meets Moré's conditions", (radius) => {
    const rows = [
      [2, 1, -1],
      [0, 0.5, 3],
      [0, 0, 0.1],
    ];
    const b = [1, -2, 0.5];
    const modes = modesOf(
      rows.map((row) => Float64Array.from(row)),
      Float64Array.from(b),
      new Float64Array(3),
    );
    const damping = dampingFor(modes, radius);
    const step = new Float64Array(3);
    dampedStep(modes, damping, step);
    // (AᵀA + λI)p = −Aᵀb, and either λ = 0 inside the region or the step is on its edge.
    const left = rows.map((row, i) => row.reduce((sum, entry, j) => sum + entry * step[j], b[i]));
    step.forEach((move, j) => {
      expect(rows.reduce((sum, row, i) => sum + row[j] * left[i], damping * move)).toBeCloseTo(0, 11);
    });
    expect(damping === 0).toBe(radius === 100);
    expect(Math.hypot(...step)).toBeLessThanOrEqual(1.1 * radius);
    if (damping > 0) expect(Math.hypot(...step)).toBeGreaterThan(0.9 * radius);
  });

  test('solves a linear problem in one iteration, without the check', () => {
    const result = leastSquares([3], ([a]) => times.map((t, i) => a * t - levels[i]), {
      jacobian: () => times.map((t) => [t]),
      control: { check: 'none' },
    });
    expectSolved(result, [slope], 1e-14);
    expect(result.iterations).toBe(1);
  });

  test('geodesic acceleration shortens the way along a narrow bent valley', () => {
    const narrow = ([x, y]) => [1000 * (y - x * x), 1 - x];
    const [bent, straight] = [true, false].map((geodesic) =>
      leastSquares(start, narrow, { control: { geodesic } }),
    );
    expectSolved(bent, [1, 1]);
    expect(bent.counts.fn).toBeLessThan(straight.counts.fn / 2);
  });

  test('does not move along a redundant direction', () => {
    const result = leastSquares([0.5, 0.5], ([a, b]) => times.map((t, i) => (a + b) * t - levels[i]));
    expectSolved(result, [slope / 2, slope / 2], 1e-6);
    expect(result.warnings.map(({ code }) => code)).toEqual(['redundant-parameter']);
  });

  test.each([
    ['fewer residuals than parameters', [1, 2, 3], ([x, y, z]) => [x * x + y * y + z * z - 1], []],
    ['tiny residuals', [0, 0], ([x, y]) => [1e-12 * (x - 3), 1e-12 * (y + 1)], [3, -1]],
    ['mixed units', [1e-6, 1e4], ([a, b]) => [a / 1e-6 - 2, b / 1e4 - 3], [2e-6, 3e4]],
    ['a large offset', [1.6e9], ([t]) => [Math.tanh((t - 1.6e9 - 3) / 5)], [1.6e9 + 3]],
    ['a start far below the scale', [0], ([x]) => [x / 1e9 - 2], [2e9]],
    ['the edge of a domain', [5], ([x]) => [Math.log(x / 0.01)], [0.01]],
    ['a start at the answer', [1, 1], rosenbrock, [1, 1]],
  ])('copes with %s', (_, par, residuals, answer) => {
    const result = leastSquares(par, residuals);
    expectSolved(result, answer, 1e-9);
    expect(result.value).toBeLessThanOrEqual(1e-12 * sumOfSquares(residuals(par)));
  });

  test('fits a line to Unix times a second apart', () => {
    const result = leastSquares([0, 0], ([a, b]) => times.map((t, i) => a + b * (1.7e9 + t) - levels[i]));
    expect(result.status).toBe('converged');
    // Σ(t − 3)·y / Σ(t − 3)². The residuals are rounded to about 1e-6, and a minimum is resolved to the root of that.
    expect(result.par[1]).toBeCloseTo(1.99, 3);
  });

  test('copes with a model in single precision', () => {
    const result = leastSquares([1], ([a]) => times.map((t, i) => Math.fround(a * t) - levels[i]));
    expectSolved(result, [slope], 1e-4);
  });

  test.each([
    ['huber', (r) => Math.max(-0.5, Math.min(0.5, r))],
    ['soft-l1', (r) => r / Math.sqrt(1 + 4 * r * r)],
    ['cauchy', (r) => r / (1 + 4 * r * r)],
  ])('the %s loss solves its estimating equation', (loss, influence) => {
    const result = leastSquares([0], ([centre]) => [0.9, 1, 1.1, 1.2, 50].map((y) => y - centre), {
      loss,
      lossScale: 0.5,
    });
    expectSolved(result, [1.1], 0.1);
    expect(result.residuals.reduce((sum, r) => sum + influence(r), 0)).toBeCloseTo(0, 5);
  });

  test('gives the same bits with and without SIMD', () => {
    const [fast, plain] = [true, false].map((simd) => leastSquares(start, rosenbrock, { control: { simd } }));
    expect([fast.simd, plain.simd]).toEqual([true, false]);
    expect([fast.par, fast.counts]).toEqual([plain.par, plain.counts]);
  });
});

describe.each([
  ['differences', undefined],
  ['a Jacobian', rosenbrockJacobian],
])('with %s', (_, jacobian) => {
  test('reports the residuals, Jacobian and counts in the user’s units', () => {
    const residuals = watched(rosenbrock);
    const result = leastSquares(Object.freeze([...start]), residuals, {
      jacobian,
      hessian: true,
      control: { parscale: [3, 0.1], fnscale: 7 },
    });
    expectSolved(result, [1, 1]);
    expect(result.residuals).toEqual(rosenbrock(result.par));
    expect(result.value).toBe(sumOfSquares(result.residuals));
    expect(result.counts.fn).toBe(residuals.points.length);
    expect(result.jacobian.flat()).toEqual([-20, 10, -1, 0].map((entry) => expect.closeTo(entry, 4)));
    expect(result.hessian.flat()).toEqual([802, -400, -400, 200].map((entry) => expect.closeTo(entry, 1)));
    expect(structuredClone(result)).toEqual(result);
  });

  test.each([
    [
      [-2, -2],
      [0.5, 2],
      [0.5, 0.25],
    ],
    [
      [2, 0],
      [2 + 1e-9, 9],
      [2, 4],
    ],
    [
      [0.3, -2],
      [0.3, 2],
      [0.3, 0.09],
    ],
    [
      [2, 5],
      [2, 5],
      [2, 5],
    ],
  ])('never calls outside %j to %j', (lower, upper, answer) => {
    const residuals = watched(rosenbrock);
    expectSolved(leastSquares(start, residuals, { jacobian, lower, upper, hessian: true }), answer);
    expect(residuals.points.filter((x) => x.some((v, i) => v < lower[i] || v > upper[i]))).toEqual([]);
  });

  test('every limit on calls binds, and leaves the best point', () => {
    for (let maxfeval = 1; maxfeval < 80; maxfeval++) {
      const residuals = watched(rosenbrock);
      const result = leastSquares(start, residuals, { jacobian, control: { maxfeval } });
      expect(residuals.points.length).toBeLessThanOrEqual(maxfeval);
      expect(result.value).toBe(Math.min(...residuals.points.map((x) => sumOfSquares(rosenbrock(x)))));
      expect(result.residuals).toEqual(rosenbrock(result.par));
      expect(result.jacobian).toHaveLength(2);
    }
  });

  test('overlapping async calls give the same result', async () => {
    const residuals = (x) => [...rosenbrock(x), 1];
    const options = { jacobian: jacobian && ((x) => [...jacobian(x), [0, 0]]) };
    let calls = 0;
    const slow = async (x) => {
      for (let waits = (calls++ * 7) % 5; waits > 0; waits--) await null;
      return residuals(x);
    };
    const result = await leastSquaresAsync(start, slow, { ...options, concurrency: 4 });
    expect(result).toEqual({ ...leastSquares(start, residuals, options), seconds: result.seconds });
  });
});

describe('honesty', () => {
  test('leaves a saddle that JᵀJ cannot see', () => {
    // On x = −y the value is 2x² + (1 − 3x²)², least at x² = 2/9.
    const result = leastSquares([0, 0], ([x, y]) => [x, y, 1 + 3 * x * y]);
    expect(result.status).toBe('converged');
    expect(result.value).toBeCloseTo(5 / 9, 10);
  });

  test('names the wrong column of a Jacobian', () => {
    const result = leastSquares(start, rosenbrock, {
      jacobian: ([x]) => [
        [-20 * x, -10],
        [-1, 0],
      ],
    });
    expect(result).toMatchObject({ status: 'stalled', reason: 'wrong-gradient' });
    expect(result.message).toMatch(/jacobian for par\[1\]/);
  });

  test('does not call a plateau a minimum', () => {
    expect(leastSquares([1], ([x]) => [1 + Math.exp(-x)]).status).toBe('stalled');
  });

  test('names a residual that is NaN at the start', () => {
    const result = leastSquares([1], ([x]) => [x, NaN]);
    expect(result.status).toBe('bad-start');
    expect(result.message).toMatch(/Residual 1 is NaN/);
  });

  test('obeys maxit, onIteration and a signal', () => {
    expect(leastSquares(start, rosenbrock, { control: { maxit: 2 } })).toMatchObject({
      status: 'limit',
      iterations: 2,
    });
    expect(leastSquares(start, rosenbrock, { onIteration: () => false }).status).toBe('stopped');
    expect(leastSquares(start, rosenbrock, { signal: AbortSignal.abort() }).reason).toBe('aborted');
  });
});

describe('arguments', () => {
  test('keeps the kind of par, and holds a fixed parameter', () => {
    const result = leastSquares(
      { a: 1, b: [0] },
      ({ a, b }) => times.map((t, i) => a * t + b[0] - levels[i]),
      { fixed: ['b'] },
    );
    expect(result.par).toEqual({ a: expect.closeTo(slope, 8), b: [0] });
    expect(result.jacobian[2]).toEqual([expect.closeTo(3, 6), 0]);
    expect(leastSquares(Float64Array.from(start), rosenbrock).par).toBeInstanceOf(Float64Array);
  });

  test('callbacks may reuse their array, overwrite their argument and nest a solve', () => {
    const shared = new Float64Array(2);
    const careless = (x) => {
      leastSquares([0], ([z]) => [z - 1]);
      shared.set(rosenbrock(x));
      x.fill(NaN);
      return shared;
    };
    expect(leastSquares(start, careless).par).toEqual(leastSquares(start, rosenbrock).par);
  });

  test.each([
    [{ loss: 'l1' }, /loss must be 'huber'/],
    [{ lossScale: 2 }, /loss must be/],
    [{ loss: 'huber', lossScale: 0 }, /lossScale/],
    [{ jacobian: [] }, /jacobian must be a function/],
    [{ gr: true }, /takes jacobian/],
    [{ control: { maximize: true } }, /maximize/],
  ])('refuses %j before any call', (options, message) => {
    expect(() => leastSquares(start, () => expect.unreachable(), options)).toThrow(message);
  });

  test.each([
    [() => 1, undefined, /non-empty array/],
    [async () => [1], undefined, /Promise/],
    [() => [1, '2'], undefined, /residuals\(x\)\[1\] must be a number/],
    [([x]) => (x === -1.2 ? [1, 2] : [1]), undefined, /length 2/],
    [rosenbrock, () => [[1, 2]], /2 rows/],
    [
      () => {
        throw new RangeError('mine');
      },
      undefined,
      RangeError,
    ],
  ])('reports faulty callback %#', (residuals, jacobian, error) => {
    expect(() => leastSquares(start, residuals, { jacobian })).toThrow(error);
  });

  test('refuses a problem too large for it', () => {
    const coupled = (x) => {
      const total = x.reduce((sum, v) => sum + v);
      return x.map((v) => v + total - 1);
    };
    expect(() => leastSquares(new Float64Array(10_000), coupled)).toThrow(/dense.*L-BFGS-B/);
  });
});

test('the dense entry checks its answer, and refuses what it leaves out', () => {
  const residuals = ([x]) => [x - 1, x - 3];
  const solve = (options) => dense.leastSquares([0], residuals, options);
  expect(solve({})).toMatchObject({ par: [expect.closeTo(2, 6)], converged: true, check: 'full' });
  const pattern = { rows: [0, 1], columns: [0, 0] };
  expect(() => solve({ sparsity: pattern })).toThrow(/sparsity/);
  expect(() => solve({ jacobian: () => ({ ...pattern, values: [1, 1] }) })).toThrow(/2 rows/);
  expect(() => solve({ eq: ([x]) => x })).toThrow(/eq/);
});

test("two parameters that have run away together are not taken for redundant, on Bard's problem", () => {
  const y = [0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39];
  const rows = y.map((value, i) => [value, i + 1, 15 - i, Math.min(i + 1, 15 - i)]);
  const residuals = ([a, b, c]) => rows.map(([value, u, v, w]) => value - a - u / (v * b + w * c));
  const jacobian = ([, b, c]) =>
    rows.map(([, u, v, w]) => [-1, (u * v) / (v * b + w * c) ** 2, (u * w) / (v * b + w * c) ** 2]);
  for (let far = 100; far < 200; far += 5) {
    const { status, value } = leastSquares([far, far, far], residuals, { jacobian });
    expect([status, value], `${far}`).toEqual(['converged', expect.closeTo(0.00821488, 7)]);
  }
});
