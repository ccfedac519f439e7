// Neither the answer nor the verdict may depend on units, origin or start, or on an option that changes nothing.
import { describe, expect, test } from 'vitest';
import { DISGUISES, disguised, list } from './disguised.js';
import { memberOf } from './families.mjs';
import { OFFERS, type Subject } from './support.js';

/** Expects a result to have converged on the answer of a disguised problem. */
export function expectAnswer(problem, result, par = result.par): void {
  const where = `${problem.label}: ${result.status} ${problem.miss(par)} from the answer. ${result.message}`;
  expect(result.status, where).toBe('converged');
  expect(problem.miss(par), where).toBeLessThan(problem.tolerance);
}

/** Expects a run on a tail to fail, and to end in the same way with an idle option. */
export function expectSameFailure(plain, withOption): void {
  expect(plain.converged, `at ${plain.par}`).toBe(false);
  expect(withOption.status, `at ${withOption.par}`).toBe(plain.status);
}

// Options that leave the problem as it is, each with the test of whether a method takes it. The tails below run
// towards −∞ in the first parameter, so only that side stays open.
export const IDLE_OPTIONS = [
  [
    'distant bounds',
    ({ bounds }) => bounds,
    (n) => ({ lower: list(n, (i) => (i ? -1e6 : -Infinity)), upper: 1e6 }),
  ],
  ['parscale', () => true, (n) => ({ control: { parscale: list(n, (i) => (i % 2 ? 0.3 : 7)) } })],
  ['ineq', ({ constraints }) => constraints, () => ({ ineq: (x) => 1000 - x[1] })],
  ['linear', ({ constraints }) => constraints, (n) => ({ linear: { A: [list(n, () => 1)], upper: 1000 } })],
  [
    'project',
    ({ options }) => options?.includes('project'),
    () => ({ project: (x) => x.map((element) => Math.min(element, 1000)) }),
  ],
] as const;

/** The disguises that keep natural units, in which the idle options are idle. */
export const IDLE_STARTS = ['dust in the start', 'a start at the answer', 'zeros in the answer'];

// Each falls for ever as its first parameter does, and so has no minimum.
const TAILS = [
  ['an exponential tail', memberOf('groupOfZeros', 1, 2)],
  [
    'an algebraic tail',
    {
      start: [-1, 3],
      fn: ([x, y]) => 3 + Math.atan(x) + (y - 1) ** 2,
      gr: ([x, y]) => [1 / (1 + x * x), 2 * (y - 1)],
    },
  ],
];

// No method is excused from any disguise.
export function disguiseTests(subject: Subject): void {
  const { solve, name, uses, family } = subject;
  const firstSeed = [...name].reduce((total, letter) => total + letter.charCodeAt(0), 0);
  // A direct search takes thousands of calls, so it gets one small problem under each disguise and offer.
  const isSlow = uses === 'values' || family === 'automatic';

  describe.each([0, 1].map((k) => [...OFFERS[k], k]))('given %s', (_, offer, turn) => {
    test.each(DISGUISES)('finds the minimum under %s', (disguise) => {
      for (const n of isSlow ? [2] : [2 + turn, 4]) {
        const problem = disguised(disguise, firstSeed + DISGUISES.indexOf(disguise) + n + turn, n);
        expectAnswer(problem, solve(problem.start, problem.fn, offer(problem)));
      }
    });

    const idleOptions = IDLE_OPTIONS.filter(([, isTaken]) => isTaken(subject));
    for (const [option, , idle] of idleOptions) {
      test.each(IDLE_STARTS.slice(0, isSlow ? 1 : undefined))(
        `finds the minimum with idle ${option}, under %s`,
        (disguise) => {
          const problem = disguised(disguise, firstSeed, 2);
          expectAnswer(problem, solve(problem.start, problem.fn, { ...offer(problem), ...idle(2) }));
        },
      );
    }

    test.each(isSlow ? [TAILS[turn]] : TAILS)(
      'finds no minimum on %s, whatever idle option it has',
      (_, tail) => {
        const plain = solve(tail.start, tail.fn, offer(tail));
        for (const [, , idle] of idleOptions)
          expectSameFailure(plain, solve(tail.start, tail.fn, { ...offer(tail), ...idle(2) }));
      },
    );
  });
}
