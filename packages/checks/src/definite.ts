// Cholesky's method with diagonal pivoting: Higham (2002), Accuracy and Stability of Numerical Algorithms, 10.3.
import type { Rows } from '@optx/core';
import { isList, mustBe, readRows, symmetrize } from '@optx/core/toolkit';

// Above the error of a Hessian from differences, so that a singular one does not pass by chance.
const LEAST_PIVOT = 1e-7;

/** The index of a pivot that is not above `tol` of the largest, or -1 if there is none. It overwrites `matrix`. */
export function failedPivot(matrix: Float64Array, n: number, tol = LEAST_PIVOT): number {
  const broken = matrix.findIndex((entry) => !Number.isFinite(entry));
  if (broken >= 0) return broken % n;
  const diagonal = (i: number): number => matrix[i * n + i];
  let remaining = Array.from({ length: n }, (_, i) => i);
  let floor: number | undefined;
  while (remaining.length > 0) {
    const k = remaining.reduce((best, i) => (diagonal(i) > diagonal(best) ? i : best));
    floor ??= tol * Math.abs(diagonal(k));
    if (!(diagonal(k) > floor)) return k;
    remaining = remaining.filter((i) => i !== k);
    for (const i of remaining) {
      const factor = matrix[i * n + k] / diagonal(k);
      for (const j of remaining) matrix[i * n + j] -= factor * matrix[k * n + j];
    }
  }
  return -1;
}

/**
 * Whether the symmetric part of a matrix is positive definite: every Cholesky pivot is above `tol` times the
 * largest. `tol` is 1e-7 by default, and the matrix's overall scale does not matter.
 */
export function pdCheck(rows: Rows, { tol = LEAST_PIVOT }: { tol?: number } = {}): boolean {
  if (!isList(rows) || rows.length === 0) mustBe('invalid-argument', 'rows', 'a square matrix', rows);
  if (typeof tol !== 'number' || !(tol >= 0))
    mustBe('invalid-argument', 'tol', 'a number of at least 0', tol);
  const matrix = readRows(rows, rows.length, 'invalid-argument', 'rows');
  symmetrize(matrix, rows.length);
  return failedPivot(matrix, rows.length, tol) < 0;
}
