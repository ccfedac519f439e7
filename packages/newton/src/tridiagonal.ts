// Eigenvectors by Householder's reduction and the implicit QR step with Wilkinson's shift: Golub and Van Loan, Matrix
// Computations, algorithms 8.3.1 and 8.3.2. It takes a fraction of the time of Jacobi's rotations, but finds each
// eigenvalue only to a share of the largest.
import { addScaled, dot, EPSILON, zeros } from '@optx/core/toolkit';

const MOST_STEPS_EACH = 30;

/** Makes the matrix tridiagonal in place, and applies the same reflections to the rows of `vectors`. */
function reduce(matrix: Float64Array, n: number, vectors: Float64Array[]): void {
  const row = (i: number, from: number): Float64Array => matrix.subarray(i * n + from, (i + 1) * n);
  const mixed = zeros(n);
  for (let k = 0; k < n - 2; k++) {
    const v = row(k, k + 1).slice();
    const length = (v[0] < 0 ? -1 : 1) * Math.hypot(...v);
    if (length === 0) continue;
    // Divided by its length, so that no square overflows.
    for (let i = 0; i < v.length; i++) v[i] /= length;
    const beta = 1 / ++v[0];
    const w = v.map((_, i) => beta * dot(row(k + 1 + i, k + 1), v));
    addScaled(w, w, (-beta * dot(w, v)) / 2, v);
    mixed.fill(0);
    for (let i = 0; i < v.length; i++) {
      const target = row(k + 1 + i, k + 1);
      for (let j = 0; j < v.length; j++) target[j] -= v[i] * w[j] + w[i] * v[j];
      addScaled(mixed, mixed, beta * v[i], vectors[k + 1 + i]);
    }
    for (let i = 0; i < v.length; i++) addScaled(vectors[k + 1 + i], vectors[k + 1 + i], -v[i], mixed);
    matrix[k * n + k + 1] = -length;
  }
}

/** One shifted QR step on rows `first` to `last` of the tridiagonal matrix, by chasing a bulge down it. */
function chase(
  diagonal: Float64Array,
  beside: Float64Array,
  first: number,
  last: number,
  vectors: Float64Array[],
): void {
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const corner = beside[last - 1];
  const shift = diagonal[last] - corner * (corner / (half + (half < 0 ? -1 : 1) * Math.hypot(half, corner)));
  let x = diagonal[first] - shift;
  let bulge = beside[first];
  for (let k = first; k < last; k++) {
    const length = Math.hypot(x, bulge);
    const [c, s] = length ? [x / length, bulge / length] : [1, 0];
    if (k > first) beside[k - 1] = length;
    const [a, b, d] = [diagonal[k], beside[k], diagonal[k + 1]];
    diagonal[k] = c * c * a + 2 * c * s * b + s * s * d;
    diagonal[k + 1] = a + d - diagonal[k];
    x = beside[k] = c * s * (d - a) + (c * c - s * s) * b;
    bulge = s * beside[k + 1];
    if (k + 1 < last) beside[k + 1] *= c;
    const [u, v] = [vectors[k], vectors[k + 1]];
    for (let i = 0; i < u.length; i++) {
      const turned = c * u[i] + s * v[i];
      v[i] = c * v[i] - s * u[i];
      u[i] = turned;
    }
  }
}

/** As the toolkit's `diagonalize`: returns the unit eigenvectors, and leaves the eigenvalues on the diagonal. */
export function diagonalizeByQr(matrix: Float64Array, n: number): Float64Array[] {
  const vectors = Array.from({ length: n }, (_, k) => zeros(n).fill(1, k, k + 1));
  reduce(matrix, n, vectors);
  const diagonal = zeros(n).map((_, k) => matrix[k * n + k]);
  const beside = zeros(n).map((_, k) => (k + 1 < n ? matrix[k * n + k + 1] : 0));
  const isCoupled = (k: number): boolean =>
    Math.abs(beside[k]) > EPSILON * (Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1]));
  for (let last = n - 1, steps = 0; last > 0 && steps < MOST_STEPS_EACH * n; steps++) {
    let first = last;
    while (first > 0 && isCoupled(first - 1)) first--;
    if (first === last) last--;
    else chase(diagonal, beside, first, last, vectors);
  }
  for (let k = 0; k < n; k++) matrix[k * n + k] = diagonal[k];
  return vectors;
}
