// The properties that each method's paper proves, and what its controls mean.
import { describe, expect, test } from 'vitest';
import { bowl, expectClose, expectSolved, spy } from '../../../tooling/conformance/support.js';
import { hobbsScaled, rosenbrock } from '../../../tooling/problems/objectives.mjs';
import { interpolate } from '../src/backtrack.js';
import { EigenModel } from '../src/eigen-model.js';
import { mla, nlm, snewtm, snewton, snewtonm, trustNewton } from '../src/index.js';
import { diagonalizeByQr } from '../src/tridiagonal.js';

const minus = (a, b) => a.map((element, i) => element - b[i]);
const dot = (a, b) => a.reduce((sum, element, i) => sum + element * b[i], 0);
const times = (rows, x) => rows.map((row) => dot(row, x));
const NEAR = [2, -2];

/** The points at which a solver calls the objective, with no check. */
function trials(solve, start, { fn, gr, hess }, control = {}) {
  const watched = spy(fn);
  solve(start, watched, { gr, hess, control: { check: 'none', ...control } });
  return watched.points;
}

/** For each i, what must be added to Hᵢᵢ for the step to solve Newton's equations. */
function inflation({ gr, hess }, from, to) {
  const step = minus(to, from);
  return times(hess(from), step).map((change, i) => -(change + gr(from)[i]) / step[i]);
}

test.each([
  ['snewton', snewton],
  ['nlm', nlm],
])('%s solves a quadratic in one step', (_, solve) => {
  const points = trials(solve, NEAR, bowl);
  expect(points).toHaveLength(2);
  expectClose(points[1], bowl.par, 1e-14);
});

describe('snewton', () => {
  test('reverses a Newton step that points uphill', () => {
    const wave = { fn: ([x]) => Math.cos(x), gr: ([x]) => [-Math.sin(x)], hess: ([x]) => [[-Math.cos(x)]] };
    const start = 2 * Math.PI + 0.5;
    expectClose(trials(snewton, [start], wave)[1], [start + Math.tan(0.5)], 1e-14);
  });

  test('tries defstep first, and shortens by stepredn until acctol is met', () => {
    // On a quadratic, the share t of the Newton step achieves 1 − t/2 of what the slope promises.
    const points = trials(snewton, NEAR, bowl, { defstep: 0.8, stepredn: 0.5, acctol: 0.85 });
    expectClose(
      points.slice(1, 4).map(([x]) => x - 2),
      [0.8, 0.4, 0.2],
      1e-14,
    );
  });
});

describe('snewtm', () => {
  test('is also called snewtonm', () => expect(snewtonm).toBe(snewtm));

  test("solves Marquardt's equations, and multiplies λ by stepredn after a fall", () => {
    const [start, first, second] = trials(snewtm, [2.5, -1.2], bowl, { stepredn: 0.5 });
    const lambda = Number.EPSILON ** 0.25;
    expectClose(
      inflation(bowl, start, first).map((added) => added / lambda),
      [2, 4],
      1e-6,
    );
    expectClose(
      inflation(bowl, first, second).map((added) => added / lambda),
      [1, 2],
      1e-5,
    );
  });

  test('multiplies λ by stepinc after a failure', () => {
    const walled = { ...bowl, fn: (x) => (x[0] > 2.6 ? Infinity : bowl.fn(x)) };
    const [start, first, second] = trials(snewtm, [2.5, -1.2], walled, { stepinc: 7 });
    expect(inflation(bowl, start, second)[0] / inflation(bowl, start, first)[0]).toBeCloseTo(7, 6);
  });
});

test("mla raises the diagonal by the paper's formula, with λ = η = 0.01", () => {
  const near = { ...bowl, gr: ([x, y]) => bowl.gr([x + 1.5, y]), fn: ([x, y]) => bowl.fn([x + 1.5, y]) };
  const [start, first] = trials(mla, [1, -1], near);
  expectClose(
    inflation(near, start, first),
    [2, 4].map((entry) => 0.01 * (0.99 * entry + 0.01 * 3)),
    1e-10,
  );
});

describe('nlm', () => {
  test('backtracks to the minimum of a cubic', () => {
    // f(t) = t³ + 3t² − 9t has its minimum at 1.
    const at = (length) => ({ length, bend: length + 3 });
    expect(interpolate(-9, at(3), at(6))).toBeCloseTo(1, 14);
  });

  test('meets the secant equation, so that on a parabola its second step is exact', () => {
    const parabola = { fn: ([x]) => 3 * (x - 2) ** 2, gr: ([x]) => [6 * (x - 2)] };
    expectClose(trials(nlm, [1], parabola)[2], [2], 1e-14);
  });

  test('perturbs an indefinite Hessian until it is definite', () => {
    const start = [0.5, 1];
    const [[a, b], [, d]] = rosenbrock.hess(start);
    const added = inflation(rosenbrock, start, trials(nlm, start, rosenbrock)[1]);
    expect(a * d - b * b).toBeLessThan(0);
    expect(d + added[1]).toBeGreaterThan(0);
    expect((a + added[0]) * (d + added[1]) - b * b).toBeGreaterThan(0);
  });

  test('takes no step longer than stepmax, in units of typsize', () => {
    const [start, first] = trials(nlm, NEAR, bowl, { stepmax: 0.01, typsize: 10 });
    expect(Math.hypot(...minus(first, start))).toBeCloseTo(0.1, 12);
  });

  test('differences by the square root of the error that ndigit states', () => {
    const [start, first] = trials(nlm, NEAR, { fn: bowl.fn }, { ndigit: 6 });
    expect(first[0] - start[0]).toBeCloseTo(2e-3, 12);
  });

  test('finds a wrong gradient before its first step with check.analyticals', () => {
    const result = nlm(NEAR, bowl.fn, {
      gr: (x) => [bowl.gr(x)[0], 1],
      control: { 'check.analyticals': true },
    });
    expect(result).toMatchObject({
      status: 'stalled',
      iterations: 0,
      message: expect.stringMatching(/gradient/),
    });
  });
});

describe('trustNewton', () => {
  test.each([0.01, 0.3, 100])('meets the trust-region conditions at the radius %d', (radius) => {
    const scale = Float64Array.of(1, 3);
    const gradient = Float64Array.from(bowl.gr(bowl.start));
    const model = new EigenModel(Float64Array.from(bowl.hess().flat()), scale, [0, 1]);
    const shift = model.shiftFor(gradient, radius);
    const step = model.solve(new Float64Array(2), gradient, shift);
    const end = bowl.start.map((element, i) => element + step[i]);
    expectClose(inflation(bowl, bowl.start, end), [shift, 9 * shift], 1e-9);
    expect(model.length(step)).toBeLessThanOrEqual(1.05 * radius);
    expect(shift === 0 || model.length(step) >= radius * (1 - 1e-12)).toBe(true);
    expect(model.fall(gradient, step)).toBeCloseTo(bowl.fn(bowl.start) - bowl.fn(end), 10);
  });

  test.each(['curvature', 'size'])('solves Rosenbrock with no check, scaled by %s', (scaling) => {
    const { fn, gr, hess } = rosenbrock;
    expectSolved(trustNewton([-1.2, 1], fn, { gr, hess, control: { scaling, check: 'none' } }), [1, 1]);
  });
});

test.each([
  [{ epstol: 10 }, snewton],
  [{ gradtol: 1e-6, fscale: 1e7 }, nlm],
  [{ steptol: 0.1 }, nlm],
  [{ epsa: 1, epsb: 1, epsd: 1 }, mla],
])('%j ends the run sooner', (control, solve) => {
  expect(trials(solve, [1, 1, 1], hobbsScaled, control).length).toBeLessThan(
    trials(solve, [1, 1, 1], hobbsScaled).length,
  );
});

test('the QR method finds the eigenvalues of min(i, j), which are 1 / (4 sin²((2k − 1)π / (4n + 2)))', () => {
  const n = 30;
  const entry = (i, j) => Math.min(i, j) + 1;
  const matrix = Float64Array.from({ length: n * n }, (_, at) => entry(at % n, Math.floor(at / n)));
  const vectors = diagonalizeByQr(matrix, n);
  const values = vectors.map((_, k) => matrix[k * n + k]);
  expect(values.toSorted((a, b) => b - a)).toEqual(
    values.map((_, k) => expect.closeTo(1 / (4 * Math.sin(((2 * k + 1) * Math.PI) / (4 * n + 2)) ** 2), 10)),
  );
  vectors.forEach((vector, k) => {
    const image = vector.map((_, i) => vector.reduce((sum, element, j) => sum + entry(i, j) * element, 0));
    expect(Math.hypot(...image.map((element, i) => element - values[k] * vector[i]))).toBeLessThan(1e-10);
    expect(Math.hypot(...vector)).toBeCloseTo(1, 12);
  });
});
