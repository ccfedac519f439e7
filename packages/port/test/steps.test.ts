// The properties that the papers prove of each step.

import { cholesky, createWorkspace } from '@optx/core/linalg';
import { declarationOf, randomStream, startRun } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { expectClose } from '../../../tooling/conformance/support.js';
import { envelopeCholesky, narrowEnvelope } from '../src/envelope.js';
import { nlminb } from '../src/index.js';
import { Subproblem } from '../src/more-sorensen.js';
import { SecantModel } from '../src/secant-model.js';
import { forwardStep } from '../src/stewart.js';

const dot = (a, b) => a.reduce((sum, element, i) => sum + element * b[i], 0);
const times = (matrix, x) => x.map((_, i) => dot(x, matrix.subarray(i * x.length)));

function solveSubproblem(matrix, gradient, radius) {
  const n = gradient.length;
  const subproblem = new Subproblem(createWorkspace(n * n), n);
  subproblem.matrix.set(matrix);
  const step = new Float64Array(n);
  const fall = subproblem.solve(step, gradient, radius);
  return { step, fall, shift: subproblem.shift };
}

test('the Moré-Sorensen step comes near the bound that duality sets, for any symmetric matrix', () => {
  const random = randomStream(1);
  for (let run = 0; run < 200; run++) {
    const n = 1 + (run % 6);
    const matrix = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++)
        matrix[i * n + j] = matrix[j * n + i] = 2 * random() - 1 + (i === j ? run % 4 : 0);
    }
    const gradient = new Float64Array(n).map(() => 2 * random() - 1);
    const radius = 10 ** (3 * random() - 2);
    const { step, fall, shift } = solveSubproblem(matrix, gradient, radius);

    expect(Math.hypot(...step)).toBeLessThanOrEqual(1.1 * radius);
    expect(fall).toBeCloseTo(-dot(gradient, step) - dot(step, times(matrix, step)) / 2, 8);
    // With A + λI = LLᵀ, no step in the region falls by more than (‖L⁻¹g‖² + λ·radius²)/2.
    const factor = matrix.map((entry, k) => (k % (n + 1) === 0 ? entry + shift : entry));
    expect(cholesky(factor, n)).toBe(n);
    const solved = [];
    for (let i = 0; i < n; i++)
      solved.push((gradient[i] - dot(solved, factor.subarray(i * n))) / factor[i * n + i]);
    expect(fall).toBeGreaterThanOrEqual((0.81 * (dot(solved, solved) + shift * radius ** 2)) / 2);
  }
});

test('in the hard case it leaves a saddle along the negative curvature', () => {
  const { step } = solveSubproblem([2, 0, 0, -1], new Float64Array(2), 3);
  expect(Math.abs(step[1])).toBeGreaterThan(2.7);
});

test.each([
  [5, 30],
  [1.9, 3],
])('a band with the diagonal %d is factorised within its envelope, up to row %i', (diagonal, reached) => {
  const n = 30;
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) matrix.fill(-1, i * n + Math.max(i - 2, 0), i * n + i)[i * n + i] = diagonal;
  const dense = matrix.slice();
  expect(envelopeCholesky(matrix, narrowEnvelope(matrix, n))).toBe(cholesky(dense, n));
  expectClose(matrix.subarray(0, reached * n), dense.subarray(0, reached * n), 1e-14);
  expect(narrowEnvelope(matrix.fill(1), n)).toBeUndefined();
});

/** A secant model that has taken one step, and the step's change in gradient. */
function modelAfterOneStep() {
  const { context, state } = startRun(declarationOf(nlminb), [1, 1, 1], () => 0, {
    gr: () => [],
    scale: [1, 2, 3],
  });
  const model = new SecantModel(context, state);
  const step = Float64Array.of(-0.5, 0.2, -0.1);
  const x = Float64Array.of(1, 1, 1);
  model.gradient.set([4, -3, 2]);
  model.reset(x, 1);
  model.differentiate(x, 0, false);
  model.gradient.set([1, 2, -1]);
  model.update(x, step);
  const multiply = (x) => {
    const product = new Float64Array(3);
    model.multiply(product, x);
    return product;
  };
  return { model, multiply, step, change: [-3, 5, -3] };
}

test('the model meets the secant equation', () => {
  const { multiply, step, change } = modelAfterOneStep();
  expectClose(multiply(step), change, 1e-12);
});

test.each([[[0, 0, 0]], [[1, 0, 0]]])(
  'holding %j, the double dogleg falls ever further as it follows the radius',
  (held) => {
    const { model, multiply } = modelAfterOneStep();
    const { gradient, scale } = model;
    const step = new Float64Array(3);
    let lastFall = 0;
    for (let radius = 1e-3; !model.interior; radius *= 1.2) {
      const fall = model.solve(step, gradient, Uint8Array.from(held), radius);
      expect(fall).toBeGreaterThan(lastFall);
      expectClose([fall], [-dot(gradient, step) - dot(step, multiply(step)) / 2], 1e-10);
      if (!model.interior)
        expectClose([Math.hypot(...step.map((move, i) => move * scale[i]))], [radius], 1e-10);
      lastFall = fall;
    }
    // It ends at the minimiser over the free parameters.
    expectClose(
      multiply(step).map((change, i) => (held[i] ? step[i] : change + gradient[i])),
      [0, 0, 0],
      1e-10,
    );
  },
);

test.each([1, 1e-3, 1e-6, 1e-9])(
  "at the slope %d, Stewart's step balances truncation against rounding",
  (slope) => {
    const [curvature, error] = [2, 1e-12];
    const step = forwardStep(slope, curvature, error);
    const truncation = (curvature * step) / (2 * slope);
    const rounding = (2 * error) / (slope * step + (curvature * step * step) / 2);
    // The paper solves this cubic by one Newton step.
    expect(Math.abs(truncation / rounding - 1)).toBeLessThan(0.2);
  },
);

test('one step reaches many bounds, and the kernels do not change the answer', () => {
  const start = Array(80).fill(0.5);
  const centre = start.map((_, i) => 2 * Math.cos(i));
  const fn = (x) => x.reduce((sum, element, i) => sum + (element - centre[i]) ** 2, 0);
  const gr = (x) => x.map((element, i) => 2 * (element - centre[i]));
  // Not quite diagonal, so that the dense kernel runs.
  const hess = (x) => x.map((_, i) => x.map((_, j) => (i === j ? 2 : 1e-9)));
  const [fast, plain] = [true, false].map((simd) =>
    nlminb(start, fn, { gr, hess, lower: 0, upper: 1, control: { simd } }),
  );
  expectClose(
    fast.par,
    centre.map((c) => Math.min(Math.max(c, 0), 1)),
    1e-6,
  );
  expect(fast.iterations).toBeLessThan(10);
  expect([fast.simd, fast.par]).toEqual([true, plain.par]);
});
