// Correlated errors in y: generalised least squares, by the Cholesky factor of their correlations (Aitken, 1936).
import { OptxError } from '@optx/core';
import { dot, isList, mustBe, zeros } from '@optx/core/toolkit';

type Covariance = ArrayLike<ArrayLike<number>>;

// Correlations that were computed in two ways, or in single precision, may differ by this.
const MOST_ASYMMETRY = 1e-6;
// A row with a smaller fraction of variance of its own is a combination of the others.
const LEAST_OWN_VARIANCE = 1e-14;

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

/** The Cholesky factor of the correlations among `rows`, whose standard deviations are the reciprocals of `factors`. */
export function factorCorrelations(
  covariance: Covariance,
  rows: number[],
  factors: number[],
): Float64Array[] {
  const lower = rows.map((_, i) => zeros(i + 1));
  for (const [i, a] of rows.entries()) {
    for (let k = 0; k <= i; k++) {
      const b = rows[k];
      const [entry, unit] = [covariance[a][b], factors[i] * factors[k]];
      if (!(Number.isFinite(entry) && Math.abs(entry - covariance[b][a]) * unit <= MOST_ASYMMETRY))
        mustBe('invalid-data', `sigma[${a}][${b}]`, `a finite number equal to sigma[${b}][${a}]`, entry);
      const left = entry * unit - dot(lower[i].subarray(0, k), lower[k].subarray(0, k));
      if (k === i && !(left > LEAST_OWN_VARIANCE)) {
        const fault = `sigma, as a covariance matrix, must be positive definite, but fails at row ${a}`;
        throw new OptxError('invalid-data', `${fault}. Check its correlations, or leave that row out.`);
      }
      lower[i][k] = k < i ? left / lower[k][k] : Math.sqrt(left);
    }
  }
  return lower;
}

/** Solves with that factor, in place. */
export function decorrelate(lower: readonly Float64Array[], values: Float64Array): Float64Array {
  for (const [i, row] of lower.entries()) {
    let left = values[i];
    for (let k = 0; k < i; k++) left -= row[k] * values[k];
    values[i] = left / row[i];
  }
  return values;
}
