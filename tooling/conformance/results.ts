// The fields of a result, and their units.
import { expect, test } from 'vitest';
import { bowl, expectClose, expectSolved, OFFERS, type Subject, timeless } from './support.js';

const hill = {
  fn: (x) => -bowl.fn(x),
  gr: (x) => bowl.gr(x).map((slope) => -slope),
  hess: () => bowl.hess().map((row) => row.map((entry) => -entry)),
};

export function resultTests({ solve, name, bounds }: Subject): void {
  test('has every field, and survives structuredClone', () => {
    const result = solve(bowl.start, bowl.fn, { gr: bowl.gr });
    expect(result).toMatchObject({
      value: bowl.fn(result.par),
      converged: true,
      convergence: 0,
      status: 'converged',
      reason: expect.stringMatching(/^[\w-]+$/),
      message: expect.stringMatching(/\w \w/),
      method: name,
      check: 'full',
      warnings: [],
      bdmsk: [1, 1],
    });
    expect(result.names).toHaveLength(2);
    expect(result.iterations).toBeGreaterThan(0);
    expect(result.seconds).toBeGreaterThanOrEqual(0);
    expect(result.hessian).toBeUndefined();
    expect(structuredClone(result)).toStrictEqual(result);
  });

  test.each(['light', 'none'])('runs the check that control.check names: %s', (check) => {
    const result = solve(bowl.start, bowl.fn, { gr: bowl.gr, control: { check } });
    // Unchecked, the accuracy is that of the method's own stopping rule.
    expectSolved(result, bowl.par, 1e-2);
    expect(result.check).toBe(check);
  });

  test('repeats a run exactly, with or without a seed', () => {
    for (const control of [{}, { seed: 7 }]) {
      const run = () => timeless(solve(bowl.start, bowl.fn, { control }));
      expect(run()).toEqual(run());
    }
  });

  test('a loose tolerance costs no more than a tight one, and both are met', () => {
    const [loose, tight] = [1e-3, 1e-10].map((tolerance) => {
      const result = solve(bowl.start, bowl.fn, { control: { tolerance } });
      expectSolved(result, bowl.par, 10 * Math.sqrt(tolerance));
      return result.iterations;
    });
    expect(loose).toBeLessThanOrEqual(tight);
  });

  test('is content with the noise that it is told of', () => {
    const noisy = (x) => bowl.fn(x) + 1e-6 * Math.sin(1e9 * x[0] + 7e8 * x[1]);
    expectSolved(solve(bowl.start, noisy, { gr: bowl.gr, control: { noise: 1e-6 } }), bowl.par, 1e-2);
  });

  test.each(OFFERS)("reports in the user's units and sign whatever the scaling, given %s", (_, offer) => {
    const control = { maximize: true, fnscale: -5, parscale: [3, 0.7] };
    // With x held at 2 the top is at y = −1 − (x − 3)/4, and the slope in x is not zero.
    const [box, top] = bounds ? [{ upper: [2, 10] }, [2, -0.75]] : [{}, bowl.par];
    const result = solve(bowl.start, hill.fn, { ...offer(hill), ...box, control, hessian: true });
    expectSolved(result, top);
    expect(result.value).toBe(hill.fn(result.par));
    expectClose(result.hessian, hill.hess());
    expect(result.hessian[0][1]).toBe(result.hessian[1][0]);
    expectClose(result.gradient, hill.gr(result.par));
  });
}
