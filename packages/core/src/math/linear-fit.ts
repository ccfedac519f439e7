// Linear least squares on a few columns, by modified Gram-Schmidt: Björck (1967), BIT 7, 1.
import { addScaled, clamp, clone, dot, zeros } from './vectors.js';

// A column with less than this share of its length outside the span of the earlier ones adds only rounding.
const LEAST_NEW_SHARE = 1e-11;

/** The best combination of some columns. */
export interface LinearFit {
  /** The weight of each column. One that adds nothing, or is not finite, gets 0. */
  coefficients: Float64Array;
  /** The target less the combination. */
  residuals: Float64Array;
}

function fitFreely(columns: readonly Float64Array[], target: Float64Array, poll?: () => void): LinearFit {
  const residuals = clone(target);
  const coefficients = zeros(columns.length);
  const basis: { j: number; unit: Float64Array; length: number; parts: number[] }[] = [];
  for (const [j, column] of columns.entries()) {
    poll?.();
    const unit = clone(column);
    const parts = basis.map((earlier) => {
      const part = dot(earlier.unit, unit);
      addScaled(unit, unit, -part, earlier.unit);
      return part;
    });
    const length = Math.sqrt(dot(unit, unit));
    if (!(length > LEAST_NEW_SHARE * Math.sqrt(dot(column, column)))) continue;
    for (let i = 0; i < unit.length; i++) unit[i] /= length;
    coefficients[j] = dot(unit, residuals);
    addScaled(residuals, residuals, -coefficients[j], unit);
    basis.push({ j, unit, length, parts });
  }
  for (let k = basis.length - 1; k >= 0; k--) {
    const { j, length, parts } = basis[k];
    coefficients[j] /= length;
    for (const [i, part] of parts.entries()) coefficients[basis[i].j] -= part * coefficients[j];
  }
  return { coefficients, residuals };
}

/**
 * Fits `target` by a combination of `columns`. A coefficient that passes a bound is held there and the rest are
 * fitted again, which is feasible, and optimal unless a held one should be released. `poll` is called before each
 * column, and may throw to abandon the work.
 */
export function fitLinear(
  columns: readonly Float64Array[],
  target: Float64Array,
  lower: readonly number[],
  upper: readonly number[],
  poll?: () => void,
): LinearFit {
  const fit = fitFreely(columns, target, poll);
  const held = fit.coefficients.findIndex((value, j) => value < lower[j] || value > upper[j]);
  if (held < 0) return fit;
  const value = clamp(fit.coefficients[held], lower[held], upper[held]);
  const others = <T>(list: readonly T[]): T[] => list.filter((_, j) => j !== held);
  const left = addScaled(zeros(target.length), target, -value, columns[held]);
  const { coefficients, residuals } = fitLinear(others(columns), left, others(lower), others(upper), poll);
  return {
    coefficients: Float64Array.of(...coefficients.subarray(0, held), value, ...coefficients.subarray(held)),
    residuals,
  };
}
