// The cyclic Jacobi method: Golub and Van Loan, Matrix Computations, section 8.5.
// It is short, finds small eigenvalues accurately, and leaves uncoupled rows exactly alone.
import { EPSILON, zeros } from './vectors.js';

const MOST_SWEEPS = 40;
// Up to this size the whole takes a few milliseconds.
const QUICK_SIZE = 30;

/**
 * Diagonalises the symmetric row-major `matrix` in place, and returns its unit eigenvectors.
 * The eigenvalue of vector k is left in `matrix[k * n + k]`; they are not sorted.
 * A large matrix is left unfinished as soon as `isInterrupted` says so.
 */
export function diagonalize(matrix: Float64Array, n: number, isInterrupted?: () => boolean): Float64Array[] {
  const vectors: Float64Array[] = [];
  for (let k = 0; k < n; k++) {
    vectors.push(zeros(n));
    vectors[k][k] = 1;
  }
  for (let sweep = 0, rotated = true; rotated && sweep < MOST_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < n; p++) {
      if (n > QUICK_SIZE && isInterrupted?.()) return vectors;
      for (let q = p + 1; q < n; q++) {
        const coupling = matrix[p * n + q];
        const first = matrix[p * n + p];
        const second = matrix[q * n + q];
        if (!(Math.abs(coupling) > EPSILON * Math.sqrt(Math.abs(first * second)))) continue;
        rotated = true;
        const ratio = (second - first) / (2 * coupling);
        const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(1 + ratio * ratio));
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        const sine = tangent * cosine;
        const u = vectors[p];
        const v = vectors[q];
        for (let i = 0; i < n; i++) {
          const a = matrix[p * n + i];
          const b = matrix[q * n + i];
          matrix[p * n + i] = matrix[i * n + p] = cosine * a - sine * b;
          matrix[q * n + i] = matrix[i * n + q] = sine * a + cosine * b;
          const turned = cosine * u[i] - sine * v[i];
          v[i] = sine * u[i] + cosine * v[i];
          u[i] = turned;
        }
        matrix[p * n + p] = first - tangent * coupling;
        matrix[q * n + q] = second + tangent * coupling;
        matrix[p * n + q] = matrix[q * n + p] = 0;
      }
    }
  }
  return vectors;
}
