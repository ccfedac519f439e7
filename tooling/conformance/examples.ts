// What every method that uses derivatives must get right: the known optima, and the cases where R's go wrong.
import { describe, expect, test } from 'vitest';
import { optimum, rosenbrock, saddle } from '../problems/objectives.mjs';
import {
  expectClose,
  expectStatus,
  finishing,
  OFFERS,
  ROSENBROCK_START,
  type Subject,
  subjectOf,
} from './support.js';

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

/** Each is [name, test]: one for each known optimum and each offer of derivatives. */
export function optimumCases({ solve, bounds }: Subject, checked: boolean) {
  const reach = (id, given, offer) => {
    const known = optimum(id);
    const { lower, upper } = known;
    const control = { maximize: known.direction === 'max' };
    // From values alone, the hard start may end on a plateau; the suite asks only for honesty there.
    const start = id === 'hobbs' && given === 'values' ? [200, 50, 0.3] : known.start;
    const result = finishing(solve, checked)(start, known.fn, { ...offer(known), lower, upper, control });
    // The table's values are good to 12 digits, and values resolve a parameter to about half as many.
    expectClose([result.value], [known.value], 1e-9);
    if (known.par) expectClose(result.par, known.par);
  };
  return OFFERS.flatMap(([given, offer]) =>
    (bounds ? [...FREE, ...BOUNDED] : FREE).map((id) => [
      `reaches ${id}, given ${given}`,
      () => reach(id, given, offer),
    ]),
  );
}

/** Holds a solver to the smooth optima of golden.json, and to the right behaviour where R's is wrong. */
export function examples(solve): void {
  const subject = subjectOf(solve, false);
  const { name, uses } = subject;
  const { fn, gr, hess } = rosenbrock;

  describe(`${name} with the check`, () => {
    for (const [title, run] of optimumCases(subject, true)) test(title, run);

    // This is slow, and the other two offers already give a Newton method a differenced Hessian and an exact one.
    const offers = OFFERS.filter(([given]) => uses !== 'hessian' || given !== 'a gradient');
    test.each(offers)(
      'solves flb, too ill-conditioned for its parameters to be tested, given %s',
      (_, offer) => {
        const known = optimum('flbFree');
        expect(solve(known.start, known.fn, offer(known)).value).toBeLessThan(1e-8);
      },
    );
  });

  describe(`${name} by itself`, () => {
    for (const [title, run] of optimumCases(subject, false)) test(title, run);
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
