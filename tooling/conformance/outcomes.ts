// Problems on which optimisers are known to claim a false success or to raise a false alarm.
import { expect, test } from 'vitest';
import { isAtMinimum, memberOf } from './families.mjs';
import {
  bowl,
  expectClose,
  expectSolved,
  expectStatus,
  hobbs,
  OFFERS,
  ROSENBROCK_START,
  rosenbrock,
  type Subject,
} from './support.js';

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

// A family with its sizes. At the small ones the whole Hessian is formed; around 100, the check changes its model.
const FAMILIES = [
  ['edge', 2],
  ['curvedKink', 2],
  ['curvedKink', 3],
  ['heavyWeight', 3],
  ['separatedLogits', 2],
  ['overflowingSlope', 2],
  ['groupOfZeros', 3],
  ['heavyWeight', 99],
  ['heavyWeight', 103],
  ['hiddenSaddle', 99],
  ['hiddenSaddle', 103],
] as const;

export function outcomeTests({ solve, automatic, uses, name, maxSize = Infinity }: Subject): void {
  // Methods whose iterations take n³ operations, or n calls each, would spend seconds on the large members.
  const isQuick = uses === 'gradient' && maxSize > 1000;
  const seed = [...name].reduce((total, letter) => total + letter.charCodeAt(0), 0);
  test.each(FAMILIES.filter(([, n]) => n < 10 || isQuick))(
    'claims no false success on %s, n = %i',
    (family, n) => {
      const member = memberOf(family, seed, n);
      const result = solve(member.start, member.fn, {
        gr: member.gr,
        control: { maxfeval: n < 10 ? 8000 : 1500 },
      });
      expect(result.converged).toBe(result.converged && isAtMinimum(member, result));
      expect(result.value).toBeLessThan(member.fn(member.start));
    },
  );

  test('converges on a flat bottom', () => {
    const { start, fn } = memberOf('flatBottom', seed);
    expectStatus(solve(start, fn), 'converged');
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
