// The further tests of a method that is meant for large problems.
import { describe, expect, test } from 'vitest';
import { rosenbrock, rosenbrockStart } from '../bench/tools.mjs';
import { expectStatus, timeless } from './support.js';

const FAST = { gr: true, borrow: true };

const worstError = (par: Float64Array, wanted: (i: number) => number) =>
  par.reduce((worst, value, i) => Math.max(worst, Math.abs(value - wanted(i))), 0);

/** A seeded start with entries of every size below 1, as when weights are drawn at random. */
const scattered = (n: number) => new Float64Array(n).map((_, i) => Math.sin(i * i + 1) ** 3);

/** Σ wᵢ(xᵢ − cᵢ)², with weights from 1 to 100 and c = cos i. In a box, its minimum is c clamped. */
function weighted(x: Float64Array, gradient: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const weight = 1 + (i % 100);
    const error = x[i] - Math.cos(i);
    sum += weight * error * error;
    gradient[i] = 2 * weight * error;
  }
  return sum;
}

/** `size` is the largest problem to solve. */
export function largeScale(solve): void {
  const size = 20_000;
  const { name, bounds } = solve[Symbol.for('optx.solver')];
  const boxes = bounds ? [{}, { lower: -0.5, upper: 0.5 }] : [{}];

  describe(`${name} at scale`, () => {
    test(`solves extended Rosenbrock with ${size} parameters, on the SIMD kernels`, () => {
      const result = solve(rosenbrockStart(size), rosenbrock, FAST);
      expectStatus(result, 'converged');
      expect(result.simd).toBe(true);
      expect(worstError(result.par, () => 1)).toBeLessThan(1e-5);
    });

    test('solves a small problem in mixed units without the check', () => {
      const units = [1e-6, 1, 1e6];
      const fn = (x) => units.reduce((sum, unit, i) => sum + (x[i] / unit - 2) ** 2, 1);
      const gr = (x) => units.map((unit, i) => (2 * (x[i] / unit - 2)) / unit);
      const { par } = solve(units, fn, { gr, control: { check: 'none' } });
      expect(
        worstError(
          par.map((value, i) => value / units[i]),
          () => 2,
        ),
      ).toBeLessThan(1e-5);
    });

    test.each(boxes)('gives the same bits on both paths, in %o', (box) => {
      const [fast, twin] = [true, false].map((simd) =>
        solve(rosenbrockStart(38), rosenbrock, { ...FAST, ...box, control: { simd } }),
      );
      expect([fast.simd, twin.simd]).toEqual([true, false]);
      expect(timeless({ ...fast, simd: false })).toEqual(timeless(twin));
    });

    // Two thirds of the parameters end on a bound, so a method that met one bound an iteration would need 2,000.
    test.each(boxes)('needs far fewer calls than parameters from a scattered start, in %o', (box) => {
      const result = solve(scattered(3001), weighted, { ...FAST, ...box });
      const { lower = -1, upper = 1 } = box;
      expectStatus(result, 'converged');
      expect(worstError(result.par, (i) => Math.min(Math.max(Math.cos(i), lower), upper))).toBeLessThan(1e-3);
      expect(result.counts.fn).toBeLessThan(1000);
    });
  });
}
