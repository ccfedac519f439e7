import { createWorkspace } from '@optx/core/linalg';
import { randomStream } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { analyze, multiplySymmetric, SelectedInverse, SparseLdl } from '../src/index.js';
import { backwardError, matrixOf } from './support.js';

/** Diagonally dominant, so that its inertia is that of its diagonal: `positives` of n. */
function randomMatrix(n, perRow, positives, random) {
  const diagonal = new Array(n).fill(1);
  const entries = [];
  for (let k = 0; k < perRow * n; k++) {
    const [i, j, value] = [Math.floor(random() * n), Math.floor(random() * n), random() - 0.5];
    if (i === j) continue;
    entries.push([Math.max(i, j), Math.min(i, j), value]);
    diagonal[i] += Math.abs(value);
    diagonal[j] += Math.abs(value);
  }
  return matrixOf(n, [...entries, ...diagonal.map((value, i) => [i, i, i < positives ? value : -value])]);
}

test('solves seeded matrices to rounding, with their inertia, and with the same bits on both paths', () => {
  const random = randomStream(1);
  for (let trial = 0; trial < 60; trial++) {
    const n = 1 + Math.floor(random() ** 2 * 400);
    const positives = trial % 2 ? n : Math.floor(random() * n);
    const matrix = randomMatrix(n, 6 * random() ** 2, positives, random);
    const b = Float64Array.from({ length: n }, random);
    const [plain, simd] = [false, true].map((path) => {
      const ldl = new SparseLdl(analyze(matrix.structure), (doubles) => createWorkspace(doubles, path));
      expect(ldl.factor(matrix.values)).toEqual({ positive: positives, negative: n - positives, tiny: 0 });
      return ldl.solve(b.slice());
    });
    expect(simd).toEqual(plain);
    const misses = multiplySymmetric(new Float64Array(n), matrix, simd).map((v, i) => Math.abs(v - b[i]));
    expect(Math.max(...misses)).toBeLessThan(1e-13);
  }
});

test('the selected inverse has the entries that solves give, and stops when it is interrupted', () => {
  const random = randomStream(2);
  for (let trial = 0; trial < 30; trial++) {
    const n = trial ? 1 + Math.floor(random() ** 2 * 300) : 400;
    const { structure, values } = randomMatrix(
      n,
      trial ? 6 * random() ** 2 : 8,
      trial % 2 ? n : n >> 1,
      random,
    );
    const ldl = new SparseLdl(analyze(structure));
    ldl.factor(values);
    const entries = new SelectedInverse(ldl).entries();
    let worst = 0;
    for (let j = 0; j < n; j++) {
      const column = ldl.solve(new Float64Array(n).fill(1, j, j + 1));
      for (let k = structure.starts[j]; k < structure.starts[j + 1]; k++)
        worst = Math.max(worst, Math.abs(entries[k] - column[structure.rows[k]]));
    }
    expect(worst).toBeLessThan(1e-14);
    if (!trial) expect(new SelectedInverse(ldl, () => true).entries().every(Number.isNaN)).toBe(true);
  }
});

test('an arrow that points the wrong way gets no fill, and a grid far less than its band', () => {
  const arrow = Array.from({ length: 5000 }, (_, i) => [i, 0, 1]);
  expect(analyze(matrixOf(5000, arrow).structure).offsets.at(-1)).toBeLessThan(2.1 * 5000);
  const side = 100;
  const grid = Array.from({ length: side * side }, (_, i) => [
    [i, i % side ? i - 1 : i, 1],
    [i, i < side ? i : i - side, 1],
  ]).flat();
  const { structure } = matrixOf(side * side, grid);
  expect(analyze(structure).offsets.at(-1)).toBeLessThan(0.35 * side ** 3);
  expect(analyze(structure, 50_000)).toBeUndefined();
});

test('reports the pivot that a singular matrix loses, and a shift cures it', () => {
  const { structure, values } = matrixOf(2, [
    [0, 0, 1],
    [1, 0, 1],
    [1, 1, 1],
  ]);
  const ldl = new SparseLdl(analyze(structure));
  expect(ldl.factor(values).tiny).toBe(1);
  expect(ldl.factor(values, Float64Array.of(1, 1)).tiny).toBe(0);
  expect([...ldl.solve(Float64Array.of(3, 3))]).toEqual([1, 1]);
});

describe.each([
  ['in JavaScript', false],
  ['in WebAssembly', true],
])('%s', (_, simd) => {
  const ldlOf = ({ structure }, isInterrupted?) =>
    new SparseLdl(analyze(structure), (doubles) => createWorkspace(doubles, simd), isInterrupted);

  /** [BᵀB + I, Aᵀ; A, −I/100] with n and m rows. It is quasi-definite, so n eigenvalues are positive and m negative. */
  function saddleMatrix(n, m, random) {
    const sparseRow = () => Array.from({ length: 3 }, () => [Math.floor(random() * n), 4 * random() - 2]);
    const entries = Array.from({ length: n + m }, (_, i) => [i, i, i < n ? 1 : -0.01]);
    for (let k = 0; k < n / 2; k++) {
      const row = sparseRow();
      for (const [i, a] of row) for (const [j, b] of row) if (i >= j) entries.push([i, j, a * b]);
    }
    for (let i = n; i < n + m; i++) for (const [j, a] of sparseRow()) entries.push([i, j, a]);
    return entries;
  }

  test('seeded saddle-point matrices have their inertia and small residuals, in any units', () => {
    const random = randomStream(2);
    for (let trial = 0; trial < 20; trial++) {
      const [n, m] = [2 + Math.floor(random() * 200), 1 + Math.floor(random() * 150)];
      // By Sylvester's law, scaling rows and columns alike keeps the inertia.
      const units = Array.from({ length: n + m }, () => 10 ** (16 * random() - 8));
      const entries = saddleMatrix(n, m, random).map(([i, j, value]) => [i, j, value * units[i] * units[j]]);
      const matrix = matrixOf(n + m, entries);
      const ldl = ldlOf(matrix);
      expect(ldl.factor(matrix.values, undefined, n)).toEqual({ positive: n, negative: m, tiny: 0 });
      const b = Float64Array.from(units, (unit) => unit * (random() - 0.5));
      // Without pivoting, entries grow by up to ‖A‖² over the least pivot, which is about 1e4.
      expect(backwardError(matrix, ldl.solve(b.slice()), b)).toBeLessThan(1e-10);
    }
  });

  test("a shift counts the eigenvalues of a chain's second difference that lie below it", () => {
    const n = 50;
    const matrix = matrixOf(n, [
      ...Array.from({ length: n }, (_, i) => [i, i, 2]),
      ...Array.from({ length: n - 1 }, (_, i) => [i + 1, i, -1]),
    ]);
    const ldl = ldlOf(matrix);
    for (let below = 0; below <= n; below++) {
      // Eigenvalue k is 2 − 2·cos(kπ/(n + 1)).
      const between = 2 - 2 * Math.cos(((below + 0.37) * Math.PI) / (n + 1));
      const inertia = ldl.factor(matrix.values, new Float64Array(n).fill(-between));
      expect(inertia).toEqual({ positive: n - below, negative: below, tiny: 0 });
    }
  });

  test('a lost pivot takes the sign that its row is meant to have, wherever the ordering puts that row', () => {
    const random = randomStream(3);
    for (let trial = 0; trial < 20; trial++) {
      const [n, m] = [20 + Math.floor(random() * 50), 10 + Math.floor(random() * 20)];
      // Two rows at the start and three at the end form singular blocks: each has rank 1.
      const size = 2 + n + m + 3;
      const block = (rows, value) =>
        rows.flatMap((i) => rows.filter((j) => j <= i).map((j) => [i, j, value]));
      const matrix = matrixOf(size, [
        ...block([0, 1], 4),
        ...saddleMatrix(n, m, random).map(([i, j, value]) => [i + 2, j + 2, value]),
        ...block([size - 3, size - 2, size - 1], -4),
      ]);
      const ldl = ldlOf(matrix);
      expect(ldl.factor(matrix.values, undefined, n + 2)).toEqual({
        positive: n + 2,
        negative: m + 3,
        tiny: 3,
      });
      // Equations that are consistent are still solved.
      const b = multiplySymmetric(
        new Float64Array(size),
        matrix,
        Float64Array.from({ length: size }, random),
      );
      expect(backwardError(matrix, ldl.solve(b.slice()), b)).toBeLessThan(1e-10);
    }
  });

  test('a NaN shows as tiny pivots, and leaves nothing behind for the next factorisation', () => {
    const matrix = matrixOf(60, saddleMatrix(40, 20, randomStream(4)));
    const ldl = ldlOf(matrix);
    expect(ldl.factor(matrix.values.slice().fill(NaN, 0, 1), undefined, 40).tiny).toBeGreaterThan(0);
    expect(ldl.factor(matrix.values, undefined, 40)).toEqual({ positive: 40, negative: 20, tiny: 0 });
    const b = new Float64Array(60).fill(1);
    expect(backwardError(matrix, ldl.solve(b.slice()), b)).toBeLessThan(1e-10);
  });

  test('a full matrix is factored in panels, and asks between them whether to stop', () => {
    // min(i, j) + 1 is L·Lᵀ for a triangle of ones, and its first column is all ones.
    const n = 600;
    const lower = Array.from({ length: n }, (_, i) => Array.from({ length: i + 1 }, (_, j) => [i, j, j + 1]));
    const matrix = matrixOf(n, lower.flat());
    let [asked, allowed] = [0, Infinity];
    const ldl = ldlOf(matrix, () => ++asked > allowed);
    expect(ldl.factor(matrix.values)).toEqual({ positive: n, negative: 0, tiny: 0 });
    expect([...ldl.solve(new Float64Array(n).fill(1))]).toEqual(
      lower.map((_, i) => expect.closeTo(+(i === 0), 9)),
    );
    expect(asked).toBeGreaterThan(1);
    [asked, allowed] = [0, 0];
    expect([ldl.factor(matrix.values), asked]).toEqual([{ positive: 0, negative: 0, tiny: n }, 1]);
  });
});
