// Problems on which optimisers are known to claim a false success or to raise a false alarm.
import { expect, test } from 'vitest';
import {
  bowl,
  expectClose,
  expectSolved,
  expectStatus,
  forAll,
  hobbs,
  OFFERS,
  quadratics,
  ROSENBROCK_START,
  rosenbrock,
  type Subject,
} from './support.js';

const distance = ([x, y]) => (x - 3) ** 2 + (y + 1) ** 2;

// Every method must solve these from values alone. Each is [name, start, fn, minimum, tolerance?].
const SOLVABLE = [
  ['tiny values', [0, 0], (x) => 1e-12 * distance(x), [3, -1]],
  // One rounding of 1e7 is 2e-9, so values cannot place the minimum better than about 1e-4.
  ['a large constant', [0, 0], (x) => 1e7 + distance(x), [3, -1], 1e-3],
  ['a domain edge', [5], ([x]) => x - 0.01 * Math.log(x), [0.01], 1e-6],
  ['overflow', [3], ([x]) => Math.exp(50 * x) - 50 * x, [0]],
  ['a tied simplex', [10], ([x]) => (x - 10.25) ** 2, [10.25]],
  ['a start at the minimum', [1, 1], rosenbrock.fn, [1, 1]],
  ['one parameter', [0], ([x]) => (x - 2) ** 2, [2]],
] as const;

// A method may fail on these if it says so. Each is [name, start, fn, least value, tolerance].
const HARD = [
  ['values rounded to 7 digits', bowl.start, (x) => Number(bowl.fn(x).toPrecision(7)), 1, 1e-4],
  ["the plateau of Hobbs's weeds", [1, 1, 1], hobbs.fn, 2.587277395284, 1e-6],
  ['a kink', [0, 0], ([x, y]) => Math.abs(x - 1) + 2 * Math.abs(y + 2), 0, 1e-6],
] as const;

const saddle = {
  fn: ([x, y]) => x * y + x ** 4 + y ** 4,
  gr: ([x, y]) => [y + 4 * x ** 3, x + 4 * y ** 3],
  hess: ([x, y]) => [
    [12 * x * x, 1],
    [1, 12 * y * y],
  ],
};

const slope = {
  fn: ([x, y]) => x * x - y,
  gr: ([x]) => [2 * x, -1],
  hess: () => [
    [2, 0],
    [0, 0],
  ],
};

export function outcomeTests({ solve, automatic, uses }: Subject): void {
  test.each(OFFERS)('solves any convex quadratic, given %s', (_, offer) => {
    forAll(quadratics(0.5), (problem) =>
      expectSolved(solve(problem.start, problem.fn, offer(problem)), problem.centre),
    );
  });

  for (const [name, start, fn, par, tolerance] of SOLVABLE) {
    test(`copes with ${name}`, () => expectSolved(solve(start, fn), par, tolerance));
  }

  test('copes with mixed units', () => {
    const result = solve([1e-6, 1e4], ([a, b]) => (a / 1e-6 - 2) ** 2 + (b / 1e4 - 3) ** 2);
    expectStatus(result, 'converged');
    expectClose([result.par[0] / 1e-6, result.par[1] / 1e4], [2, 3]);
  });

  test('copes with a large offset in x', () => {
    const result = solve([1.6e9], ([t]) => ((t - 1.6e9) / 60 - 5) ** 2);
    expectStatus(result, 'converged');
    expectClose([result.par[0] - 1.6e9], [300]);
  });

  test.each(HARD)(`${automatic ? 'solves' : 'is honest about'} %s`, (_, start, fn, least, tolerance) => {
    const result = solve(start, fn);
    expect(result.value).toBeLessThanOrEqual(fn(start));
    if (automatic) expectStatus(result, 'converged');
    if (result.converged) expectClose([result.value], [least], tolerance);
    else expect(['limit', 'stalled']).toContain(result.status);
  });

  test.each(OFFERS)('does not stop at a saddle, given %s', (_, offer) => {
    for (const start of [
      [0, 0],
      [1, 1],
    ]) {
      const result = solve(start, saddle.fn, offer(saddle));
      expectStatus(result, 'converged');
      expectClose([result.value], [-0.125], 1e-8);
    }
  });

  test.each(OFFERS)('converges when it starts at the minimum, given %s', (_, offer) => {
    expectSolved(solve([1, 1], rosenbrock.fn, offer(rosenbrock)), [1, 1]);
  });

  test.each(OFFERS)('says soon that an endless slope is unbounded, given %s', (_, offer) => {
    const result = solve([1, 1], slope.fn, offer(slope));
    expectStatus(result, 'unbounded');
    expect(result.convergence).toBe(4);
    expect(result.counts.fn).toBeLessThan(automatic ? 500 : 2000);
  });

  test('names the wrong component of a gradient', () => {
    const gr = (x) => [rosenbrock.gr(x)[0], -rosenbrock.gr(x)[1]];
    const result = solve(ROSENBROCK_START, rosenbrock.fn, { gr });
    // A direct search is not misled by a gradient, so it may simply be right.
    if (uses === 'values' && result.converged) return expectClose(result.par, [1, 1]);
    expectStatus(result, 'stalled');
    expect(result.message).toMatch(/\[1\]/);
    expect(result.message).toContain('grchk');
  });

  test('does not call a constant function converged', () =>
    expectStatus(
      solve([1, 2], () => 7),
      'stalled',
    ));

  test('converges with a warning when a parameter is redundant', () => {
    const y = [2.1, 3.9, 6.2, 7.8];
    const result = solve([1, 0.5], ([a, b]) =>
      y.reduce((total, value, i) => total + (value - (a + b) * (i + 1)) ** 2, 0),
    );
    expectStatus(result, 'converged');
    // The least-squares slope is Σty/Σt².
    expectClose([result.par[0] + result.par[1]], [59.7 / 30]);
    expect(result.warnings.map(({ code }) => code)).toContainEqual(expect.stringMatching(/redundant/));
  });
}
