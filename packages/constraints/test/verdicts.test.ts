// A constraint that does nothing must not change a verdict, and one that binds must not hide a fault elsewhere.
import { describe, expect, test } from 'vitest';
import { interior } from '../../interior/src/index.js';
import { auto } from '../../optimr/src/index.js';
import { spg } from '../../spg/src/index.js';
import { slsqp } from '../../sqp/src/index.js';

const total = (list, term = (each, _i) => each) => list.reduce((sum, each, i) => sum + term(each, i), 0);
const filled = (n, value, first = value) => Array(n).fill(value).fill(first, 0, 1);
const beale = ([x, y]) => total([1.5, 2.25, 2.625], (target, k) => (target - x + x * y ** (k + 1)) ** 2);

/** A bowl of many curvatures in all but the first parameter, which has a tail towards −∞. */
const tail = (n, first) => ({
  start: filled(n, 1, first),
  fn: (x) => 1 + total(x, (each, j) => (j ? (1 + (j % 17)) * (each - 2) ** 2 : Math.exp(each))),
  gr: (x) => x.map((each, j) => (j ? 2 * (1 + (j % 17)) * (each - 2) : Math.exp(each))),
});

// `least` is the value at the only local minimum, if there is one.
const TRAPS = Object.entries({
  'a tail': { ...tail(2, 1), gr: undefined },
  'a tail among 40, from values': { ...tail(40, 1), gr: undefined },
  'a tail among 40': tail(40, 1),
  'a start on a tail among 40': tail(40, -50),
  'a tail along no axis, among 40': {
    start: filled(40, 1),
    fn: (x) => tail(40).fn([x[0] + x[1], x[0] - x[1], ...x.slice(2)]),
    gr(x) {
      const [a, b, ...rest] = tail(40).gr([x[0] + x[1], x[0] - x[1], ...x.slice(2)]);
      return [a + b, a - b, ...rest];
    },
  },
  "Beale's valley": { start: [-3, 2], fn: beale, least: 0 },
  'a bent valley': { start: [1, 1], fn: ([x, y]) => 1 + x * x + (x * y - 1) ** 2 },
  'a saddle of third order': {
    start: [0, 0, 0],
    fn: ([x, y, z]) => x * y * z + x ** 4 + y ** 4 + z ** 4,
    least: -1 / 256,
  },
  'a kink': { start: [3, 1], fn: ([x, y]) => 5 * Math.abs(x - y) + Math.abs(x + y - 1), least: 0 },
});

const expectNoFalseSuccess = ({ converged, value }, least = NaN) =>
  expect(!converged || Math.abs(value - least) < 1e-6, `converged at ${value}`).toBe(true);

describe.each(Object.entries({ slsqp, interior, auto }))('%s', (_, solve) => {
  test.each(TRAPS)('is not trapped by %s under an idle ineq or linear', (_, { start, fn, gr, least }) => {
    const linear = { A: [start.map((_, j) => +(j === 1))], upper: 1e30 };
    for (const idle of [{ ineq: (x) => [1e30 - x[1]] }, { linear }])
      expectNoFalseSuccess(solve(start, fn, { gr, ...idle }), least);
  });

  test.each(TRAPS)('is not trapped by %s beside a constraint that binds', (_, { start, fn, gr, least }) => {
    const result = solve([...start, 0], (x) => fn(x.slice(0, -1)) + x.at(-1) - 1, {
      gr: gr && ((x) => [...gr(x.slice(0, -1)), 1]),
      ineq: (x) => x.at(-1) - 1,
    });
    expectNoFalseSuccess(result, least);
  });

  test('is not misled by a gradient that is slightly wrong', () => {
    const { converged, value } = solve([3, 3], ([x, y]) => (x - 1) ** 2 + y, {
      gr: ([x]) => [2 * (x - 1.001), 1],
      eq: ([, y]) => y - 1,
    });
    expect(!converged || value - 1 < 1e-7).toBe(true);
  });

  // By the inequality of the means, the product is greatest where its factors are equal.
  const product = (x) => -x.reduce((a, b) => a * b);
  const sumToOne = (x) => total(x) - 1;
  test.each([
    ['bounds', filled(4, 0, 1), { lower: 0, upper: 1, eq: sumToOne }, 4 ** -4],
    ['seven bounds', filled(8, 0, 1), { lower: 0, eq: sumToOne }, 8 ** -8],
    ['inequalities', filled(4, 0, 1), { ineq: (x) => x, eq: sumToOne }, 4 ** -4],
    ['inequalities, none of which binds', filled(3, 0), { ineq: (x) => [...x, 3 - total(x)] }, 1],
  ])('leaves a corner of %s at which every edge is level', (_, start, constraints, most) => {
    const { status, value } = solve(start, product, constraints);
    expect([status, value / most]).toEqual(['converged', expect.closeTo(-1, 6)]);
  });
});

test('a level line that the feasible set ends on both sides is passed in a few calls', () => {
  const fn = (x) => total(x.slice(2), (each) => (each - 1) ** 2) + x[0] + x[1];
  const gr = (x) => x.map((each, j) => (j < 2 ? 1 : 2 * (each - 1)));
  const result = slsqp(filled(8, 2), fn, { gr, ineq: ([x, y]) => [x + y - 1, x, y] });
  expect(result).toMatchObject({ status: 'converged', warnings: [{ code: 'redundant-parameter' }] });
  expect(result.counts.fn).toBeLessThan(40);
});

test.each(TRAPS)('spg is not trapped by %s under an idle projection', (_, { start, fn, gr, least }) => {
  expectNoFalseSuccess(spg(start, fn, { gr, project: (x) => x }), least);
});

test('no option hides a tail among 400 parameters', () => {
  const { start, fn, gr } = tail(400, 1);
  expect(interior(start, fn, { gr, ineq: (x) => [1e3 - x[1]] }).reason).toBe('plateau');
  expect(interior(start, fn, { gr, eq: (x) => [x[1] - 1] }).reason).toBe('plateau');
  expect(spg(start, fn, { gr, project: (x) => x }).reason).toBe('plateau');
});
