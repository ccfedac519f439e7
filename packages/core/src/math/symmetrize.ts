/** Replaces an n × n matrix by its symmetric part, and returns its asymmetry, Σ|H − Hᵀ| / Σ|H|. */
export function symmetrize(matrix: Float64Array, n: number): number {
  let total = 0;
  for (let k = 0; k < n * n; k++) total += Math.abs(matrix[k]);
  let skew = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      skew += 2 * Math.abs(matrix[i * n + j] - matrix[j * n + i]);
      matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2;
    }
  }
  return skew && skew / total;
}
