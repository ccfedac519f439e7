import { ncg } from '@optx/cg';
import { hjn } from '@optx/hj';
import { nlminb } from '@optx/port';
import { nvm } from '@optx/vm';
import { describe, expect, test } from 'vitest';
import { disguised, list, sumOfSquares } from '../../../tooling/conformance/disguised.js';
import { expectSolved, outside, spy, timeless } from '../../../tooling/conformance/support.js';
import { mle } from '../../fit/src/index.js';
import { leastSquares, leastSquaresAsync } from '../../lsq/src/index.js';
import { optimr, optimrAsync } from '../src/index.js';

const DUST = 0.1 + 0.2 - 0.3;
const onSquares = (solve) => (start, residuals, options) =>
  solve(start, (x) => sumOfSquares(residuals(x)), options);
const missesOf = (centre) => (x) => centre.map((element, i) => x[i] - element);

describe.each([
  ['optimr', onSquares(optimr)],
  ['nlminb', onSquares(nlminb)],
  ['ncg', onSquares(ncg)],
  ['nvm', onSquares(nvm)],
  ['hjn', onSquares(hjn)],
  ['leastSquares', leastSquares],
  ['mle', (start, residuals, options) => mle(start, (x) => -sumOfSquares(residuals(x)), options)],
])('%s', (_, solve) => {
  test('moves a parameter that starts as rounding error', () => {
    expectSolved(solve([DUST, 1], missesOf([3, 2])), [3, 2]);
  });

  test('solves a changed problem from its own answer, in which zeros are not exact', () => {
    for (let seed = 0; seed < 4; seed++) {
      const first = disguised('zeros in the answer', seed, 3);
      const second = disguised('a start of zeros', seed, 3);
      const { par } = solve(first.start, first.residuals);
      expectSolved(solve(par, second.residuals), second.answer);
    }
  });

  test('finds a rate that an amplitude of 0 holds idle at the start', () => {
    const residuals = ([amplitude, rate]) =>
      list(6, (t) => amplitude * Math.exp(-rate * t) - 5 * Math.exp(-t / 2));
    expectSolved(solve([0, 0.3], residuals), [5, 0.5]);
  });

  test('lengthens a parameter that is both dust and idle at the start', () => {
    expectSolved(
      solve([0, DUST], ([a, b]) => [a - 2, a * (b - 3)]),
      [2, 3],
    );
  });

  test('measures dust without a call outside the bounds', () => {
    const [lower, upper] = [
      [0, -1e-3, 0],
      [2, 1e-12, 5],
    ];
    const residuals = spy(missesOf([1, -3, 2]));
    expectSolved(solve([DUST, -DUST, 1], residuals, { lower, upper }), [1, -1e-3, 2]);
    expect(outside(residuals.points, lower, upper)).toEqual([]);
  });
});

// Differences take n calls of n terms each, which at 5,000 parameters is many seconds.
describe.each([
  [400, 'values'],
  [400, 'a gradient'],
  [5000, 'a gradient'],
])('among %i parameters, given %s', (n, given) => {
  const centre = list(n, (i) => 2 + (i % 3));
  const fn = (x) => x.reduce((total, element, i) => total + (element - centre[i]) ** 2, 0);
  const gr = (x) => x.map((element, i) => 2 * (element - centre[i]));

  test.each([
    ['one speck', n],
    ['many specks', 7],
  ])('optimr moves %s of dust', (_, spacing) => {
    const start = list(n, (i) => (i % spacing === 5 ? DUST : 1));
    expectSolved(optimr(start, fn, given === 'values' ? {} : { gr }), centre);
  });
});

test('the check lengthens a parameter in units too large for any slope to show', () => {
  const { par, status } = optimr([0, 1], ([x, y]) => (x / 1e18 - 3) ** 2 + (y - 2) ** 2);
  expectSolved({ status, par: [par[0] / 1e18, par[1]] }, [3, 2]);
});

test.each([1, 3])('the async drivers measure the same bits, %i at a time', async (concurrency) => {
  const { start, fn, residuals } = disguised('mixed units + dust in the start', 1, 4);
  const awaited = await optimrAsync(start, async (x) => fn(x), { concurrency });
  expect(timeless(awaited)).toEqual(timeless(optimr(start, fn)));
  const fitted = await leastSquaresAsync(start, async (x) => residuals(x), { concurrency });
  expect(timeless(fitted)).toEqual(timeless(leastSquares(start, residuals)));
});
