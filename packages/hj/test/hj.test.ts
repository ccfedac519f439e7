import { describe, expect, test } from 'vitest';
import { conformance } from '../../../tooling/conformance/index.js';
import { expectClose, expectSolved, expectStatus, spy } from '../../../tooling/conformance/support.js';
import { optimum, rosenbrock, shifted } from '../../../tooling/problems/objectives.mjs';
import { hjkb, hjn } from '../src/index.js';

conformance(hjn);
conformance(hjkb);

const OPTIMA = [
  'shifted4',
  'rosenbrock',
  'sumsqBounded',
  'flbBounded',
  'negbinLower0',
  'quarticMin',
  'quarticMax',
  'hobbsScaled',
  'hobbsScaledBounded',
  'hobbsBounded',
  'hobbsMasked',
  'mtcarsLinear',
];

describe.each([
  ['hjn', hjn, 'eps'],
  ['hjkb', hjkb, 'tol'],
])('%s', (_, solver, leastStep) => {
  test.each(OPTIMA)('reaches the optimum of %s without the check', (id) => {
    const { start, fn, lower, upper, direction, par } = optimum(id);
    expectSolved(
      solver(start, fn, { lower, upper, control: { check: 'none', maximize: direction === 'max' } }),
      par,
    );
  });

  test('takes the same path in any units', () => {
    const units = [2 ** -20, 2 ** 30];
    const control = { check: 'none', maxit: 7 };
    const plain = solver([-1.2, 1], rosenbrock.fn, { control });
    const scaled = solver(
      [-1.2 * units[0], units[1]],
      (z) => rosenbrock.fn([z[0] / units[0], z[1] / units[1]]),
      { control },
    );
    expect(scaled.par.map((z, i) => z / units[i])).toEqual(plain.par);
  });

  test(`${leastStep} trades accuracy for calls`, () => {
    const run = (length) => solver([0, 0], shifted.fn, { control: { check: 'none', [leastStep]: length } });
    expectClose(run(0.01).par, [1, 2], 0.01);
    expect(run(0.01).counts.fn).toBeLessThan(run(0).counts.fn / 2);
  });

  test('finds a minimum at kinks along the axes', () => {
    const result = solver([0, 0], ([x, y]) => Math.abs(x - 1) + 2 * Math.abs(y + 2));
    expectSolved(result, [1, -2], 1e-9);
  });
});

test('hjn makes the moves of the paper', () => {
  const fn = spy(([x, y]) => (x - 10) ** 2 + (y + 10) ** 2);
  expectStatus(hjn([0, 0], fn, { control: { stepsize: 1, maxit: 3 } }), 'limit');
  const exploration = [
    [1, 0],
    [1, 1],
    [1, -1],
  ];
  // Each pattern move goes to twice the new base less the old one, and explores there.
  const firstPattern = [
    [2, -2],
    [3, -2],
    [3, -3],
  ];
  const secondPattern = [
    [5, -5],
    [6, -5],
    [6, -6],
  ];
  expect(fn.points).toEqual([[0, 0], ...exploration, ...firstPattern, ...secondPattern]);
});

test.each([
  ['hjn', hjn, { stepredn: 0.25 }, 0.25],
  ['hjkb', hjkb, {}, 0.5],
])('%s shrinks its step when nothing helps', (_, solver, control, factor) => {
  const fn = spy(([x]) => x * x);
  solver([0], fn, { control: { ...control, maxit: 3 } });
  expectClose(
    fn.points.slice(1),
    [1, -1, factor, -factor, factor ** 2, -(factor ** 2)].map((share) => 0.3 * share),
    1e-15,
  );
});

test('the seed sets the order of the axes in hjkb', () => {
  const path = (seed) => {
    const fn = spy(shifted.fn);
    hjkb([0, 0, 0, 0, 0], fn, { control: { seed, maxit: 3 } });
    return fn.points;
  };
  expect(path(2)).toEqual(path(2));
  expect(path(2)).not.toEqual(path(3));
});
