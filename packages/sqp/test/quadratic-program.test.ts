import { createWorkspace } from '@optx/core/linalg';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collocation } from '../../../tooling/problems/collocation.mjs';
import { Basis } from '../src/basis.js';
import { slsqp } from '../src/index.js';
import { QuadraticProgram } from '../src/quadratic-program.js';

const N = 6;
const dot = (a, b) => a.reduce((sum, element, i) => sum + element * b[i], 0);
const vector = fc
  .array(fc.integer({ min: -5, max: 5 }), { minLength: N, maxLength: N })
  .map((list) => Float64Array.from(list));

test('meets the Karush-Kuhn-Tucker conditions from any guess at the active set', () => {
  const drawn = fc.array(fc.tuple(vector, fc.nat(3), fc.nat(3), fc.boolean()), { maxLength: 12 });
  const property = fc.property(vector, vector, drawn, (gradient, inside, list) => {
    const rows = list.map(([values, margin, kind]) => ({
      columns: [...values.keys()],
      values,
      isEquality: kind === 0,
      slack: 1e-12,
      offset: (kind && margin) - dot(values, inside),
    }));
    const diagonal = gradient.map((_, j) => 1 + j);
    const program = new QuadraticProgram(new Basis(diagonal, createWorkspace), gradient, rows, () => false);
    expect(program.solve([...list.keys()].filter((i) => list[i][3]))).toBe(true);
    const { step, multipliers } = program;
    rows.forEach(({ values, offset, isEquality }, i) => {
      const residual = dot(values, step) + offset;
      expect(Math.abs(isEquality ? residual : Math.min(residual, multipliers[i]))).toBeLessThan(1e-8);
    });
    step.forEach((move, j) => {
      const pull = dot(
        multipliers,
        rows.map(({ values }) => values[j]),
      );
      expect(gradient[j] + move / diagonal[j] ** 2).toBeCloseTo(pull, 7);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("steers an oscillator with 78 unknowns to SciPy's value in 3,000 calls", () => {
  const { start, fn, options } = collocation(26);
  const result = slsqp(start, fn, { ...options, control: { maxfeval: 3000 } });
  expect([result.status, result.value]).toEqual(['converged', expect.closeTo(3.8163948, 6)]);
});
