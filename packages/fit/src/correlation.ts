// Correlated errors in y: generalised least squares, by the Cholesky factor of their correlations (Aitken, 1936).
import { OptxError } from '@optx/core';
import { choleskyKernels, createWorkspace } from '@optx/core/linalg';
import { isList, mustBe } from '@optx/core/toolkit';

type Covariance = ArrayLike<ArrayLike<number>>;

// Correlations that were computed in two ways, or in single precision, may differ by this.
const MOST_ASYMMETRY = 1e-6;
// A row with a smaller fraction of variance of its own is a combination of the others.
const LEAST_OWN_VARIANCE = 1e-14;
// A factor of so many rows takes some milliseconds. It is always finished, so that the start has a value to report.
const QUICK_SIZE = 300;

/** The roots of the diagonal of a covariance matrix. */
export function deviationsOf(covariance: Covariance, length: number): number[] {
  if (covariance.length !== length)
    mustBe('invalid-data', 'sigma, as a covariance matrix,', `an array of ${length} rows`, covariance);
  return Array.from(covariance, (row, i) => {
    if (!isList(row) || row.length !== length)
      mustBe('invalid-data', `sigma[${i}]`, `an array of length ${length}`, row);
    if (!(Number.isFinite(row[i]) && row[i] > 0))
      mustBe('invalid-data', `sigma[${i}][${i}]`, 'a variance above 0', row[i]);
    return Math.sqrt(row[i]);
  });
}

/**
 * The Cholesky factor of the correlations among `rows`, whose standard deviations are the reciprocals of `factors`.
 * If `isInterrupted` cuts the work short, the factor is all NaN.
 */
export function factorCorrelations(
  covariance: Covariance,
  rows: number[],
  factors: number[],
  isInterrupted: () => boolean,
): Float64Array {
  const n = rows.length;
  const stops = (): boolean => n > QUICK_SIZE && isInterrupted();
  const space = createWorkspace(n * n);
  const lower = space.take(n * n);
  for (const [i, a] of rows.entries()) {
    if (stops()) return lower.fill(NaN);
    for (let k = 0; k <= i; k++) {
      const b = rows[k];
      const entry = covariance[a][b];
      const unit = factors[i] * factors[k];
      if (!(Number.isFinite(entry) && Math.abs(entry - covariance[b][a]) * unit <= MOST_ASYMMETRY))
        mustBe('invalid-data', `sigma[${a}][${b}]`, `a finite number equal to sigma[${b}][${a}]`, entry);
      lower[i * n + k] = entry * unit;
    }
  }
  const reached = choleskyKernels(space).cholesky(lower, n, stops);
  if (reached < n && stops()) return lower.fill(NaN);
  const faulty = rows.find((_, i) => i === reached || !(lower[i * n + i] ** 2 > LEAST_OWN_VARIANCE));
  if (faulty !== undefined) {
    const fault = `sigma, as a covariance matrix, must be positive definite, but fails at row ${faulty}`;
    throw new OptxError('invalid-data', `${fault}. Check its correlations, or leave that row out.`);
  }
  return lower;
}
