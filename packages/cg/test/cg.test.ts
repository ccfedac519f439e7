import { dot } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import {
  expectRefusal,
  expectSolved,
  ROSENBROCK_START,
  rosenbrock,
  spy,
} from '../../../tooling/conformance/support.js';
import { optimum } from '../../../tooling/problems/objectives.mjs';
import { CG, ncg, Rcgmin, Rcgminb, Rcgminu } from '../src/index.js';

const { fn, gr } = rosenbrock;

// ½xᵀAx, for the tridiagonal A with 3, 4, 5, … on its diagonal and −1 beside it.
const timesA = (x) => x.map((value, i) => (3 + i) * value - (x[i - 1] ?? 0) - (x[i + 1] ?? 0));
const quadratic = (x) => dot(x, timesA(x)) / 2;

test.each([
  ['ncg', ncg, {}],
  ['Fletcher-Reeves', CG, { type: 1 }],
  ['Polak-Ribière', CG, { type: 2 }],
  ['Beale-Sorenson', CG, { type: 3 }],
])('%s takes conjugate steps on a quadratic, and ends in n', (_, solve, control) => {
  const points = [[1, -2, 3, 1, 2]];
  const onIteration = ({ par }) => points.push(par);
  const result = solve(points[0], quadratic, { gr: timesA, onIteration, control: { ...control, maxit: 5 } });
  expect(result.value / quadratic(points[0])).toBeLessThan(1e-20);
  const steps = points.slice(1).map((point, k) => point.map((value, i) => value - points[k][i]));
  for (const [k, s] of steps.entries()) {
    for (const t of steps.slice(0, k)) {
      expect(dot(s, timesA(t)) / Math.sqrt(4 * quadratic(s) * quadratic(t))).toBeCloseTo(0, 8);
    }
  }
});

test('the three updates of CG part ways off a quadratic', () => {
  const after = (type) =>
    CG([-1.2, 1, 0.5], (x) => dot(x, x) ** 2 + quadratic(x), { control: { type, maxit: 3 } }).value;
  expect(new Set([1, 2, 3].map(after)).size).toBe(3);
});

test('Rcgmin and Rcgminb are aliases, and Rcgminu takes the same steps', () => {
  expect([Rcgmin, Rcgminb]).toEqual([ncg, ncg]);
  expect(Rcgminu(ROSENBROCK_START, fn, { gr }).par).toEqual(ncg(ROSENBROCK_START, fn, { gr }).par);
});

test('the forms without bounds refuse them, and name one that takes them', () => {
  expectRefusal(() => Rcgminu(ROSENBROCK_START, fn, { gr, lower: -2 }), /Rcgminb/);
  expectRefusal(() => CG(ROSENBROCK_START, fn, { gr, lower: -2 }), /ncg/);
});

test('ncg solves flb within its bounds', () => {
  const { start, lower, upper, par, ...flb } = optimum('flbBounded');
  expectSolved(ncg(start, flb.fn, { gr: flb.gr, lower, upper }), par);
});

test('CG solves Rosenbrock, which in R it does not', () => {
  expectSolved(CG(ROSENBROCK_START, fn, { gr, control: { check: 'none' } }), [1, 1]);
});

test.each([undefined, 'none'])(
  'a gradient of the wrong sign is no success, as it is in R (check: %s)',
  (check) => {
    const flipped = (x) => gr(x).map((slope) => -slope);
    expect(ncg(ROSENBROCK_START, fn, { gr: flipped, control: { check } }).status).toBe('stalled');
  },
);

test('eps is the relative step of the differences', () => {
  const watched = spy(fn);
  Rcgminu([2, 4], watched, { control: { eps: 1e-3, maxit: 1 } });
  expect(watched.points[1][0]).toBeCloseTo(2.002, 12);
});

test('dowarn: false drops the warnings', () => {
  const warnings = (dowarn) => Rcgminb([-3, 1], fn, { gr, lower: -2, control: { dowarn } }).warnings;
  expect(warnings(true).map(({ code }) => code)).toEqual(['start-moved']);
  expect(warnings(false)).toEqual([]);
});

test('tol stops at gᵀg ≤ tol·(|value| + 100)', () => {
  const { par, value, reason } = ncg(ROSENBROCK_START, fn, { gr, control: { tol: 1e-4, check: 'none' } });
  expect(reason).toBe('gradient-small');
  expect(dot(gr(par), gr(par))).toBeLessThanOrEqual(1e-4 * (value + 100));
});

test("Rcgminu takes an approximation's name as gr", () => {
  const fn = ([x, y]) => (x - 1) ** 2 + 3 * (y + 2) ** 2;
  expectSolved(Rcgminu([0, 0], fn, { gr: 'grcentral' }), [1, -2]);
  expect(() => Rcgminu([0, 0], fn, { gr: 'grcentre' })).toThrow(/grcentral/);
});
