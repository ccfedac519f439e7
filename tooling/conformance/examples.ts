// What every method that uses derivatives must get right: the known optima, and the cases where R's go wrong.
import { describe, expect, test } from 'vitest';
import { optimum, rosenbrock, saddle } from '../problems/objectives.mjs';
import { expectClose, expectStatus, OFFERS, ROSENBROCK_START, subjectOf } from './support.js';

const FREE = [
  'shifted4',
  'rosenbrock',
  'sumsq',
  'negbin',
  'quarticMin',
  'quarticMax',
  'hobbs',
  'hobbsScaled',
  'mixture',
  'mtcarsLinear',
  'mtcarsLogistic',
];
const BOUNDED = [
  'sumsqBounded',
  'flbBounded',
  'negbinLower0',
  'negbinLower0.001',
  'hobbsScaledBounded',
  'hobbsBounded',
  'hobbsMasked',
];

/** Holds a solver to the smooth optima of golden.json, and to the right behaviour where R's is wrong. */
export function examples(solve): void {
  const { name, bounds } = subjectOf(solve, false);
  const { fn, gr, hess } = rosenbrock;

  describe.each(OFFERS)(`${name} given %s`, (given, offer) => {
    test.each(bounds ? [...FREE, ...BOUNDED] : FREE)('reaches %s, and says so', (id) => {
      const known = optimum(id);
      const { lower, upper } = known;
      const control = { maximize: known.direction === 'max' };
      // From values alone, the hard start may end on a plateau; the suite asks only for honesty there.
      const start = id === 'hobbs' && given === 'values' ? [200, 50, 0.3] : known.start;
      const result = solve(start, known.fn, { ...offer(known), lower, upper, control });
      expectStatus(result, 'converged');
      // The table's values are good to 12 digits, and values resolve a parameter to about half as many.
      expectClose([result.value], [known.value], 1e-9);
      if (known.par) expectClose(result.par, known.par);
    });

    test('solves flb, which is too ill-conditioned for its parameters to be tested', () => {
      const known = optimum('flbFree');
      expect(solve(known.start, known.fn, offer(known)).value).toBeLessThan(1e-8);
    });
  });

  describe(`${name}, unlike R's methods,`, () => {
    test('does not call a failed search with a reversed gradient convergence', () => {
      const result = solve(ROSENBROCK_START, fn, { gr: (x) => gr(x).map((slope) => -slope), hess });
      expectStatus(result, 'stalled');
      expect(result.message).toMatch(/gradient/);
    });

    test('returns a value that belongs to par at its iteration limit', () => {
      const result = solve(ROSENBROCK_START, fn, { gr, hess, control: { maxit: 3 } });
      expectStatus(result, 'limit');
      expect(result.value).toBe(fn(result.par));
    });

    test('converges when started at the minimum', () => {
      expect(solve([1, 1], fn, { gr, hess })).toMatchObject({ convergence: 0, par: [1, 1], value: 0 });
    });

    test.each([[[0, 0]], [[1, 0]]])('does not report success at the saddle that %j leads to', (start) => {
      expect(solve(start, saddle.fn, { gr: saddle.gr, hess: saddle.hess }).converged).toBe(false);
    });
  });
}
