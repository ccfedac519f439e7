// Problems and assertions that the parts of the suite share.
import { OptxError } from '@optx/core';
import fc from 'fast-check';
import { expect } from 'vitest';

export { hobbs, rosenbrock } from '../problems/objectives.mjs';

/** The solver under test, with the abilities that its definition declares. */
export function subjectOf(solve, automatic: boolean) {
  return { ...solve[Symbol.for('optx.solver')], solve, automatic };
}

export type Subject = ReturnType<typeof subjectOf>;

/** An easy problem whose parameters are coupled. Its minimum is 1, at (3, −1). */
export const bowl = {
  start: Object.freeze([0.5, 2]),
  par: [3, -1],
  fn: ([x, y]) => 1 + (x - 3) ** 2 + (x - 3) * (y + 1) + 2 * (y + 1) ** 2,
  gr: ([x, y]) => [2 * (x - 3) + (y + 1), x - 3 + 4 * (y + 1)],
  hess: () => [
    [2, 1],
    [1, 4],
  ],
};

export const ROSENBROCK_START = Object.freeze([-1.2, 1]);

/** The ways in which a problem's derivatives can be on offer, for `test.each`. */
export const OFFERS = [
  ['values', () => ({})],
  ['a gradient', ({ gr }) => ({ gr })],
  ['a Hessian', ({ gr, hess }) => ({ gr, hess })],
] as const;

/** Wraps a callback, so that `points` holds a copy of each argument and `values` each answer. */
export function spy(callback) {
  const watched = (x, ...rest) => {
    watched.points.push(Array.from(x));
    watched.values.push(callback(x, ...rest));
    return watched.values.at(-1);
  };
  watched.points = [];
  watched.values = [];
  return watched;
}

export const spyOn = ({ fn, gr, hess }) => ({ fn: spy(fn), gr: spy(gr), hess: spy(hess) });

export const pointsOf = ({ fn, gr, hess }) => [...fn.points, ...gr.points, ...hess.points];

export const outside = (points, lower, upper) =>
  points.filter((x) => x.some((value, i) => !(value >= lower[i] && value <= upper[i])));

export const lowest = (values) => Math.min(...values.filter(Number.isFinite));

/** A result without its timing, which is the one field that may differ between equal runs. */
export const timeless = (result) =>
  JSON.parse(JSON.stringify(result, (key, value) => (key === 'seconds' ? undefined : value)));

// Values resolve a minimum to about 1e-8. This leaves room for a method's own stopping rule, and no more.
const PAR_TOLERANCE = 1e-4;

/** Expects each number to be within `tolerance` of the one wanted, relative to the larger of its size and 1. */
export function expectClose(actual, wanted, tolerance = PAR_TOLERANCE): void {
  const [got, want] = [actual, wanted].map((numbers) => Array.from(numbers).flat());
  const isClose = want.every(
    (value, i) => Math.abs(got[i] - value) <= tolerance * Math.max(1, Math.abs(value)),
  );
  expect(isClose && got.length === want.length, `[${got}] is not within ${tolerance} of [${want}]`).toBe(
    true,
  );
}

export function expectStatus(result, status: string): void {
  expect(result.status, `at ${JSON.stringify(result.par)}, ${result.value}: ${result.message}`).toBe(status);
}

export function expectSolved(result, par, tolerance?: number): void {
  expectStatus(result, 'converged');
  expectClose(result.par, par, tolerance);
}

/** The solver with its default check, or with none. Its calls expect the run to end as one that got there does. */
export const finishing =
  (solve, checked: boolean) =>
  (par, fn, options = {}) => {
    const result = solve(
      par,
      fn,
      checked ? options : { ...options, control: { ...options.control, check: 'none' } },
    );
    // A search that fails at the minimum is honestly 'stalled': only the check can tell that nothing is lower.
    if (checked || result.status !== 'stalled') expectStatus(result, 'converged');
    return result;
  };

/** Expects an OptxError that has a code and whose message matches. */
export function expectRefusal(call: () => unknown, message: RegExp): void {
  expect(call).toThrow(OptxError);
  expect(call).toThrow(
    expect.objectContaining({ code: expect.any(String), message: expect.stringMatching(message) }),
  );
}

/** Checks a seeded property. Few runs each, since every solver runs them all. */
export function forAll(arbitrary, check, numRuns = 12): void {
  fc.assert(fc.property(arbitrary, check), { seed: 1, numRuns, endOnFailure: true });
}

/** Evenly spread numbers; `fc.double` would put nearly all of them next to zero. */
export const between = (low: number, high: number) =>
  fc.noBias(fc.integer({ min: 0, max: 9973 })).map((k) => low + ((high - low) * k) / 9973);

/** Convex quadratics Σ wᵢdᵢ² + c·(Σ dᵢ)² with d = x − centre, in one to four parameters, each with a start. */
export const quadratics = (coupling: number) =>
  fc
    .array(fc.tuple(between(-5, 5), between(-5, 5), between(0.5, 5)), { minLength: 1, maxLength: 4 })
    .map((rows) => {
      const [start, centre, weights] = [0, 1, 2].map((k) => rows.map((row) => row[k]));
      const drift = (x) => centre.reduce((total, c, i) => total + x[i] - c, 0);
      return {
        start,
        centre,
        fn: (x) =>
          centre.reduce((total, c, i) => total + weights[i] * (x[i] - c) ** 2, coupling * drift(x) ** 2),
        gr: (x) => centre.map((c, i) => 2 * weights[i] * (x[i] - c) + 2 * coupling * drift(x)),
        hess: () => weights.map((w, i) => weights.map((_, j) => 2 * coupling + (i === j ? 2 * w : 0))),
      };
    });
