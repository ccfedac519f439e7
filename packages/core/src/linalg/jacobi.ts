/**
 * The Jacobi preconditioner of an n × n matrix: the reciprocal of the size of each diagonal entry.
 * There is none if an entry is 0 or not finite.
 */
export function jacobiPreconditioner(a: Float64Array, n: number): Float64Array | undefined {
  const inverse = new Float64Array(n).map((_, i) => 1 / Math.abs(a[i * n + i]));
  return inverse.every((entry) => entry > 0 && entry < Infinity) ? inverse : undefined;
}
