// Limits, stops and reports of progress.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import {
  bowl,
  expectStatus,
  forAll,
  lowest,
  OFFERS,
  ROSENBROCK_START,
  rosenbrock,
  type Subject,
  spy,
} from './support.js';

export function limitTests({ solve }: Subject): void {
  /** Runs Rosenbrock's function, and expects the result to be the best point that was tried. */
  function run(options, objective = rosenbrock.fn) {
    const fn = spy(objective);
    const result = solve(ROSENBROCK_START, fn, options);
    expect(result.value).toBe(rosenbrock.fn(result.par));
    expect(result.value).toBe(lowest(fn.values));
    expect(result.counts.fn).toBe(fn.values.length);
    return result;
  }

  test.each(OFFERS)('maxfeval caps the real calls, given %s', (_, offer) => {
    forAll(fc.integer({ min: 1, max: 15 }), (maxfeval) => {
      const result = run({ ...offer(rosenbrock), control: { maxfeval } });
      expect(result.counts.fn).toBeLessThanOrEqual(maxfeval);
      expect(result).toMatchObject({ status: 'limit', convergence: 1, converged: false });
    });
  });

  test('maxfeval also caps the check of the answer', () => {
    const needed = solve(bowl.start, bowl.fn).counts.fn;
    for (const maxfeval of [needed - 1, needed - 5, needed - 12]) {
      const fn = spy(bowl.fn);
      solve(bowl.start, fn, { control: { maxfeval } });
      expect(fn.values.length).toBeLessThanOrEqual(maxfeval);
    }
  });

  test('maxit caps the iterations', () => {
    const result = run({ gr: rosenbrock.gr, control: { maxit: 3 } });
    expectStatus(result, 'limit');
    expect(result.iterations).toBeLessThanOrEqual(3);
  });

  test('maxSeconds ends a slow run', ({ onTestFinished }) => {
    // The clock is the test's own: each call takes one second.
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const result = run({ control: { maxSeconds: 4.5 } }, (x) => {
      now += 1000;
      return rosenbrock.fn(x);
    });
    expectStatus(result, 'limit');
    expect(result.counts.fn).toBe(5);
    expect(result.seconds).toBe(5);
  });

  test('a target ends the run once it is met', () => {
    const result = solve(bowl.start, bowl.fn, { control: { target: 2 } });
    expect(result.value).toBeLessThanOrEqual(2);
    expect(result.reason).toMatch(/target/);
    expect(result.counts.fn).toBeLessThan(solve(bowl.start, bowl.fn).counts.fn);
  });

  test("a target is read in the user's sign", () => {
    const result = solve(bowl.start, (x) => -bowl.fn(x), { control: { target: -2, maximize: true } });
    expect(result.value).toBeGreaterThanOrEqual(-2);
    expect(result.reason).toMatch(/target/);
  });

  test('onIteration gets the best point so far, and stops the run by returning false', () => {
    const seen = [];
    const result = run({ onIteration: (progress) => seen.push(progress) < 3 });
    expect(result).toMatchObject({ status: 'stopped', convergence: 5, iterations: 3 });
    expect(seen.map(({ iterations }) => iterations)).toEqual([1, 2, 3]);
    for (const { par, value, seconds } of seen) {
      expect(value).toBe(rosenbrock.fn(par));
      expect(seconds).toBeGreaterThanOrEqual(0);
    }
    expect(seen[2].value).toBeLessThanOrEqual(seen[0].value);
    expect(seen[2].counts.fn).toBeGreaterThan(seen[0].counts.fn);
  });

  test('only false stops the run', () => {
    for (const answer of [0, null, ''])
      expectStatus(solve(bowl.start, bowl.fn, { onIteration: () => answer }), 'converged');
  });

  test('a signal stops the run before the next call', () => {
    const controller = new AbortController();
    let calls = 0;
    const result = run({ signal: controller.signal }, (x) => {
      if (++calls === 7) controller.abort();
      return rosenbrock.fn(x);
    });
    expectStatus(result, 'stopped');
    expect(calls).toBe(7);
  });

  test('a signal that is already aborted stops the run at the start', () => {
    const result = solve(bowl.start, bowl.fn, { signal: AbortSignal.abort() });
    expect(result).toMatchObject({ status: 'stopped', par: bowl.start });
    expect(result.counts.fn).toBeLessThanOrEqual(1);
  });

  test('writes to log when tracing, and is silent otherwise', ({ onTestFinished }) => {
    const printed = vi.spyOn(console, 'log');
    onTestFinished(() => printed.mockRestore());
    const log = vi.fn();
    solve(bowl.start, bowl.fn, { log });
    expect(log).not.toHaveBeenCalled();
    solve(bowl.start, bowl.fn, { log, control: { trace: 1 } });
    expect(log).toHaveBeenCalledWith(expect.any(String));
    expect(printed).not.toHaveBeenCalled();
  });
}
