// Problems that every method must solve, with the check and by itself. The check's Newton step solves most small
// problems unaided, so only the unchecked runs test the method. idle.test.ts proves that they can fail.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  between,
  bowl,
  expectClose,
  finishing,
  forAll,
  OFFERS,
  outside,
  pointsOf,
  quadratics,
  ROSENBROCK_START,
  rosenbrock,
  type Subject,
  spyOn,
} from './support.js';

const distance = ([x, y]) => (x - 3) ** 2 + (y + 1) ** 2;

// From values alone. Each is [name, start, fn, minimum, tolerance?].
const SOLVABLE = [
  ['tiny values', [0, 0], (x) => 1e-12 * distance(x), [3, -1]],
  // One rounding of 1e7 is 2e-9, so values cannot place the minimum better than about 1e-4.
  ['a large constant', [0, 0], (x) => 1e7 + distance(x), [3, -1], 1e-3],
  ['a domain edge', [5], ([x]) => x - 0.01 * Math.log(x), [0.01], 1e-6],
  ['overflow', [3], ([x]) => Math.exp(50 * x) - 50 * x, [0]],
  ['a tied simplex', [10], ([x]) => (x - 10.25) ** 2, [10.25]],
  ['one parameter', [0], ([x]) => (x - 2) ** 2, [2]],
] as const;

function solvesQuadratics(solve, offer): void {
  forAll(quadratics(0.5), (problem) =>
    expectClose(solve(problem.start, problem.fn, offer(problem)).par, problem.centre),
  );
}

function solvesInBoxes(solve, offer): void {
  const side = fc.tuple(between(-4, 2), between(0.1, 5), between(-2, 2));
  forAll(fc.tuple(quadratics(0), fc.tuple(side, side, side, side)), ([problem, sides]) => {
    const column = (entry) => problem.start.map((_, i) => entry(...sides[i]));
    const lower = column((low) => low);
    const upper = column((low, width) => low + width);
    // Scales that are not powers of two make the bounds round.
    const control = { parscale: column((_low, _width, power) => 3 ** power) };
    const calls = spyOn(problem);
    const result = solve(problem.start, calls.fn, { ...offer(calls), lower, upper, control, hessian: true });
    expect(outside([...pointsOf(calls), result.par], lower, upper)).toEqual([]);
    // Without coupling, the minimum in a box is the centre moved into it.
    expectClose(
      result.par,
      problem.centre.map((c, i) => Math.min(Math.max(c, lower[i]), upper[i])),
    );
  });
}

/** Each is [name, test]. None starts at its answer, or needs to leave a saddle. */
export function accuracyCases(subject: Subject, checked: boolean) {
  const { bounds, uses } = subject;
  const solve = finishing(subject.solve, checked);
  // A direct search reads no derivative, so by itself it would take the same steps under each offer.
  const offers = checked || uses !== 'values' ? OFFERS : OFFERS.slice(0, 1);
  const cases = [];
  const add = (name: string, run) => cases.push([name, run]);

  for (const [given, offer] of offers) {
    add(`solves any convex quadratic, given ${given}`, () => solvesQuadratics(solve, offer));
    add(`follows Rosenbrock's valley, given ${given}`, () =>
      expectClose(solve(ROSENBROCK_START, rosenbrock.fn, offer(rosenbrock)).par, [1, 1]),
    );
    if (bounds) {
      add(`finds the minimum in any box and never calls outside it, given ${given}`, () =>
        solvesInBoxes(solve, offer),
      );
    }
  }

  for (const [name, start, fn, par, tolerance] of SOLVABLE)
    add(`copes with ${name}`, () => expectClose(solve(start, fn).par, par, tolerance));

  add('copes with mixed units', () => {
    const result = solve([1e-6, 1e4], ([a, b]) => (a / 1e-6 - 2) ** 2 + (b / 1e4 - 3) ** 2);
    expectClose([result.par[0] / 1e-6, result.par[1] / 1e4], [2, 3]);
  });

  add('copes with a large offset in x', () => {
    const result = solve([1.6e9], ([t]) => ((t - 1.6e9) / 60 - 5) ** 2);
    expectClose([result.par[0] - 1.6e9], [300]);
  });

  for (const value of [Number.NaN, Infinity]) {
    add(`steps back from a region where fn is ${value}`, () => {
      const fn = (x) => (x[0] > 3.1 || x[1] < -1.1 || x[1] > 2.1 ? value : bowl.fn(x));
      expectClose(solve(bowl.start, fn).par, bowl.par);
      expectClose(solve(bowl.start, fn, { gr: bowl.gr }).par, bowl.par);
    });
  }

  add('maximises for a negative fnscale', () =>
    expectClose(solve(bowl.start, (x) => -bowl.fn(x), { control: { fnscale: -3 } }).par, bowl.par),
  );

  return cases;
}

export function accuracyTests(subject: Subject): void {
  describe('with the check', () => {
    for (const [name, run] of accuracyCases(subject, true)) test(name, run);
  });
  describe('by itself', () => {
    for (const [name, run] of accuracyCases(subject, false)) test(name, run);
  });
}
