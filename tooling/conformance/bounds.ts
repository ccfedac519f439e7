// Fixed parameters, for every method, and bounds, for those that take them.
import { expect, test } from 'vitest';
import {
  bowl,
  expectClose,
  expectRefusal,
  expectSolved,
  expectStatus,
  OFFERS,
  outside,
  pointsOf,
  type Subject,
  spy,
  spyOn,
} from './support.js';

// Each holds y at 2, where the bowl is least at x = 3 − (y + 1)/2.
const WAYS_TO_HOLD = [
  ['fixed', { fixed: [1] }],
  ['bdmsk', { bdmsk: [1, 0] }],
  ['equal bounds', { lower: [-Infinity, 2], upper: [Infinity, 2] }],
] as const;

function maskTests({ solve }: Subject): void {
  test.each(WAYS_TO_HOLD)('holds a parameter by %s', (_, hold) => {
    for (const [, offer] of OFFERS) {
      const calls = spyOn(bowl);
      const result = solve(bowl.start, calls.fn, { ...offer(calls), ...hold, hessian: true });
      expectSolved(result, [1.5, 2]);
      expect(result.bdmsk).toEqual([1, 0]);
      expect(pointsOf(calls).filter(([, y]) => y !== 2)).toEqual([]);
    }
  });

  test('holds a parameter by name', () => {
    const { par } = solve({ x: 0.5, y: 2 }, ({ x, y }) => bowl.fn([x, y]), { fixed: ['y'] });
    expectClose([par.x], [1.5]);
    expect(par.y).toBe(2);
  });

  test('returns the point and its value when all parameters are fixed', () => {
    const result = solve([1, 2], bowl.fn, { lower: [1, 2], upper: [1, 2] });
    expect(result).toMatchObject({ status: 'converged', par: [1, 2], value: bowl.fn([1, 2]), bdmsk: [0, 0] });
  });
}

function boxTests({ solve }: Subject): void {
  test('marks the bounds that the answer lies on', () => {
    const fn = ([x, y, z]) => (x + 1) ** 2 + (y - 0.5) ** 2 + (z - 2) ** 2;
    const result = solve([0.4, 0.4, 0.4], fn, { lower: 0, upper: 1 });
    expectSolved(result, [0, 0.5, 1]);
    expect(result.bdmsk).toEqual([-3, 1, -1]);
  });

  test('moves a start into the box with a warning, and leaves a corner', () => {
    const fn = spy(bowl.fn);
    const result = solve([-7, 9], fn, { lower: [0, -5], upper: 5 });
    expect(fn.points[0]).toEqual([0, 5]);
    expect(result.warnings).toContainEqual({
      code: expect.any(String),
      message: expect.stringMatching(/bound/),
    });
    expectSolved(result, bowl.par);
  });

  test('reads named bounds by name: partial, in any order, and one number for an array', () => {
    const fn = ({ a, b, c }) => (a - 5) ** 2 + (b[0] + 1) ** 2 + (b[1] + 2) ** 2 + (c - 5) ** 2;
    const result = solve({ a: 0, b: [1, 1], c: 0 }, fn, { lower: { b: 0 }, upper: { c: 2, a: 1 } });
    expectStatus(result, 'converged');
    expectClose(Object.values(result.par), [1, [0, 0], 2]);
  });

  test('never steps beyond a bound where fn is NaN, with a Hessian and parscale', () => {
    const fn = spy(([x, y]) => x ** 1.5 + x + (y - 1) ** 2);
    const lower = [0, -Infinity];
    expectSolved(solve([2, 0], fn, { lower, hessian: true, control: { parscale: [0.3, 7] } }), [0, 1]);
    expect(outside(fn.points, lower, [Infinity, Infinity])).toEqual([]);
  });

  test('stays inside a thin box, and solves for the other parameters', () => {
    const fn = spy(([thin, ...rest]) => thin * thin + bowl.fn(rest));
    const lower = [1, -Infinity, -Infinity];
    const upper = [1 + 1e-9, Infinity, Infinity];
    expectSolved(solve([1, ...bowl.start], fn, { lower, upper, hessian: true }), [1, ...bowl.par]);
    expect(outside(fn.points, lower, upper)).toEqual([]);
  });
}

export function boundsTests(subject: Subject): void {
  maskTests(subject);
  if (subject.bounds) {
    boxTests(subject);
    return;
  }
  test('refuses bounds, and names a method that takes them', () => {
    const fn = spy(bowl.fn);
    const takers = /L-BFGS-B|nvm|ncg|nlminb|bobyqa|nmkb|Rvmminb|Rcgminb|tnbc|snewtm/;
    expectRefusal(() => subject.solve(bowl.start, fn, { lower: 0 }), takers);
    expect(fn.points).toEqual([]);
  });
}
