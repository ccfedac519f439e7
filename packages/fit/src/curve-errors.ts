// The uncertainty of a least-squares fit, from its Jacobian. Under a robust loss it is the sandwich of
// Huber (1967), Proc. Fifth Berkeley Symp. 1, 221.
import { dot, zeros } from '@optx/core/toolkit';
import type { LeastSquaresResult, Loss } from '@optx/lsq';
import { type Axis, axesOf, combine, invert, type Uncertainty } from './covariance.js';
import { invertByCholesky } from './inverse.js';
import { interiorOf } from './parameters.js';

// The square of the least singular value, with columns of length 1, that central differences can tell from 0.
const LEAST_INFORMATION = 1e-20;
// A direction counts only if it stands this far above the errors of the columns.
const SAFETY = 10;
// Makes the median size of normal errors their standard deviation.
const MEDIAN_TO_DEVIATION = 1.4826;

function interiorColumns({
  jacobian,
  sparseJacobian,
  residuals,
  bdmsk,
}: LeastSquaresResult<unknown>): Float64Array[] {
  if (!sparseJacobian)
    return interiorOf(bdmsk).map((j) => zeros(jacobian.length).map((_, i) => jacobian[i][j]));
  const { rows, columns, values } = sparseJacobian;
  const all = bdmsk.map((code) => zeros(code === 0 ? 0 : residuals.length));
  for (let k = 0; k < values.length; k++) all[columns[k]][rows[k]] = values[k];
  return interiorOf(bdmsk).map((j) => all[j]);
}

/** The uncertainty for residuals of variance 1; under a loss, for the residuals as they are. */
export function curveUncertainty(result: LeastSquaresResult<unknown>, loss: Loss | undefined): Uncertainty {
  const { jacobianErrors, residuals, bdmsk } = result;
  const raw = interiorColumns(result);
  const scale = raw.map((column) => 1 / (Math.sqrt(dot(column, column)) || 1));
  const columns = raw.map((column, j) => column.map((slope) => slope * scale[j]));
  const productsOf = (vectors: Float64Array[]) => {
    const weighted = loss
      ? vectors.map((vector) => vector.map((entry, i) => entry * loss.curvature(residuals[i])))
      : vectors;
    return (j: number, k: number): number => dot(weighted[j], vectors[k]);
  };
  const errors = interiorOf(bdmsk).map((j) => SAFETY * jacobianErrors[j]);
  const isFlat = ({ direction, information }: Axis): boolean =>
    !(information > direction.reduce((doubt, part, j) => doubt + (part * errors[j]) ** 2, LEAST_INFORMATION));
  const invertOnAxes = (): Uncertainty => {
    const rough = axesOf(columns.length, productsOf(columns));
    const turned = rough.map(({ direction }) => combine(columns, direction));
    return invert(axesOf(columns.length, productsOf(turned), rough), scale, isFlat);
  };
  const weights = loss && residuals.map((r) => loss.curvature(r));
  const bread = invertByCholesky(columns, weights, scale, errors) ?? invertOnAxes();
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
