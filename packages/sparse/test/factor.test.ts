import { createWorkspace } from '@optx/core/linalg';
import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { analyze, compress, multiplySymmetric, SparseLdl } from '../src/index.js';

function matrixOf(n, entries) {
  const { structure, places } = compress(n, n, {
    rows: entries.map((e) => e[0]),
    columns: entries.map((e) => e[1]),
  });
  const values = new Float64Array(structure.rows.length);
  for (const [k, entry] of entries.entries()) values[places[k]] += entry[2];
  return { structure, values };
}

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
