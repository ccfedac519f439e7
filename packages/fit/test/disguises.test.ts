import { describe, expect, test } from 'vitest';
import { DISGUISES, disguised, list, sumOfSquares } from '../../../tooling/conformance/disguised.js';
import {
  expectAnswer,
  expectSameFailure,
  IDLE_OPTIONS,
  IDLE_STARTS,
} from '../../../tooling/conformance/disguises.js';
import { curveFit, mle } from '../src/index.js';

/** The roots of the diagonal of (JᵀJ)⁻¹ at the answer: the lengths of the rows of J⁻¹, by forward substitution. */
function exactErrors({ bands, answer }) {
  let row = [];
  return bands(answer).map(([left, own]) => {
    row = [...row.map((element) => (-left * element) / own), 1 / own];
    return Math.sqrt(sumOfSquares(row));
  });
}

// Each gives a fit whose information is JᵀJ.
const FITS = {
  mle: (problem, options) => mle(problem.start, (x) => -problem.fn(x) / 2, options),
  'mle with a gradient': (problem, options) =>
    mle(problem.start, (x) => -problem.fn(x) / 2, {
      gr: (x) => problem.gr(x).map((slope) => -slope / 2),
      ...options,
    }),
  // Each residual is read twice, equally far to either side of a baseline.
  curveFit: ({ start, residuals, height, least }, options) =>
    curveFit(start, (reading, x) => Math.sqrt(least) + residuals(x)[reading >> 1], {
      x: list(2 * start.length, (reading) => reading),
      y: list(2 * start.length, (reading) => Math.sqrt(least) + (reading % 2 ? 0.1 : -0.1) * height),
      sigma: Math.SQRT2,
      // The search for another start would hide a failure from this one.
      search: false,
      ...options,
    }),
};

function expectFit(problem, fit) {
  expectAnswer(problem, fit);
  // Errors are read from the likelihood over a share of their own width. Where that is thousands of natural units,
  // the likelihood is far from quadratic, and they are not those of the curvature at the answer.
  if (problem.height < 1) return;
  const ratios = exactErrors(problem).map((error, i) => fit.standardErrors[i] / error);
  // An error bar is read to two digits.
  expect(ratios, problem.label).toEqual(ratios.map(() => expect.closeTo(1, 2)));
}

describe.each(Object.entries(FITS))('%s', (_, fit) => {
  test.each(DISGUISES)('finds the estimates and their errors under %s', (disguise) => {
    const seed = DISGUISES.indexOf(disguise);
    const problem = disguised(disguise, seed, 2 + (seed % 2));
    expectFit(problem, fit(problem));
  });

  const idleOptions = IDLE_OPTIONS.filter(([, isTaken]) => isTaken({ bounds: true, constraints: true }));

  test.each(idleOptions)('finds the same with idle %s', (_, __, idle) => {
    for (const disguise of IDLE_STARTS.slice(0, 2)) {
      const problem = disguised(disguise, 1, 2);
      expectFit(problem, fit(problem, idle(2)));
    }
  });

  test('finds no estimate on a tail, whatever idle option it has', () => {
    const residuals = ([x, y]) => [1 + Math.exp(x), y - 1];
    const fn = (x) => sumOfSquares(residuals(x));
    const gr = ([x, y]) => [2 * (1 + Math.exp(x)) * Math.exp(x), 2 * (y - 1)];
    const tail = { start: [-1, 3], residuals, fn, gr, height: 1, least: 0 };
    const plain = fit(tail);
    for (const [, , idle] of idleOptions) expectSameFailure(plain, fit(tail, idle(2)));
  });
});
