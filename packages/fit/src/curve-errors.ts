// The uncertainty of a least-squares fit, from its Jacobian. Under a robust loss it is the sandwich of
// Huber (1967), Proc. Fifth Berkeley Symp. 1, 221.
import { dot, zeros } from '@optx/core/toolkit';
import type { LeastSquaresResult, Loss } from '@optx/lsq';
import { type Axis, axesOf, combine, invert, type Uncertainty } from './covariance.js';
import { interiorOf } from './parameters.js';

// The square of the least singular value, with columns of length 1, that central differences can tell from 0.
const LEAST_INFORMATION = 1e-15;
// A direction counts only if it stands this far above the errors of the columns.
const SAFETY = 10;
// Makes the median size of normal errors their standard deviation.
const MEDIAN_TO_DEVIATION = 1.4826;

/** The uncertainty for residuals of variance 1; under a loss, for the residuals as they are. */
export function curveUncertainty(
  { jacobian, jacobianErrors, residuals, bdmsk }: LeastSquaresResult<unknown>,
  loss: Loss | undefined,
): Uncertainty {
  const raw = interiorOf(bdmsk).map((j) => zeros(jacobian.length).map((_, i) => jacobian[i][j]));
  const scale = raw.map((column) => 1 / (Math.sqrt(dot(column, column)) || 1));
  const columns = raw.map((column, j) => column.map((slope) => slope * scale[j]));
  const productsOf = (vectors: Float64Array[]) => {
    const weighted = loss
      ? vectors.map((vector) => vector.map((entry, i) => entry * loss.curvature(residuals[i])))
      : vectors;
    return (j: number, k: number): number => dot(weighted[j], vectors[k]);
  };
  const rough = axesOf(columns.length, productsOf(columns));
  const turned = rough.map(({ direction }) => combine(columns, direction));
  const errors = interiorOf(bdmsk).map((j) => SAFETY * jacobianErrors[j]);
  const isFlat = ({ direction, information }: Axis): boolean =>
    !(information > direction.reduce((doubt, part, j) => doubt + (part * errors[j]) ** 2, LEAST_INFORMATION));
  const bread = invert(axesOf(columns.length, productsOf(turned), rough), scale, isFlat);
  if (!loss) return bread;

  // Each observation's pull on each parameter.
  const influences = raw.map((_, j) =>
    combine(
      raw,
      raw.map((_, k) => bread.covariance(j, k)),
    ).map((pull, i) => pull * residuals[i] * loss.weight(residuals[i])),
  );
  return { ...bread, covariance: (j, k) => dot(influences[j], influences[k]) };
}

/** A standard deviation of residuals that outliers do not inflate. */
export function robustScatter(residuals: readonly number[]): number {
  const sizes = Float64Array.from(residuals, Math.abs).sort();
  return (MEDIAN_TO_DEVIATION * (sizes[(sizes.length - 1) >> 1] + sizes[sizes.length >> 1])) / 2;
}
