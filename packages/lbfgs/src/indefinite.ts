// Linear systems with the two small matrices of L-BFGS-B. Each is symmetric, of order 2m, with a negative
// definite leading block whose Schur complement is positive definite. So L·D·Lᵀ needs no pivoting.

/** Factors the lower triangle of `a` in place. Returns false if rounding has spoilt a pivot's sign. */
export function factorIndefinite(a: Float64Array, m: number): boolean {
  const order = 2 * m;
  for (let j = 0; j < order; j++) {
    const pivot = a[j * order + j];
    if (!(j < m ? pivot < 0 : pivot > 0)) return false;
    for (let i = order - 1; i > j; i--) {
      const multiplier = a[i * order + j] / pivot;
      for (let k = j + 1; k <= i; k++) a[i * order + k] -= multiplier * a[k * order + j];
      a[i * order + j] = multiplier;
    }
  }
  return true;
}

/** Replaces b by A⁻¹b, given the factors of A. */
export function solveIndefinite(factors: Float64Array, b: Float64Array): void {
  const order = b.length;
  for (let i = 1; i < order; i++) {
    let sum = b[i];
    for (let j = 0; j < i; j++) sum -= factors[i * order + j] * b[j];
    b[i] = sum;
  }
  for (let i = order - 1; i >= 0; i--) {
    let sum = b[i] / factors[i * order + i];
    for (let j = i + 1; j < order; j++) sum -= factors[j * order + i] * b[j];
    b[i] = sum;
  }
}
