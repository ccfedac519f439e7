// A quadratic response surface, fitted by weighted least squares: Box and Wilson (1951), J. R. Stat. Soc. B 13, 1.
import { cholesky, solveLower, solveLowerTransposed } from '@optx/core/linalg';
import { addScaled, dot, zeros } from '@optx/core/toolkit';

/** One draw, at a point of the region's own coordinates, in which the region is the unit ball. */
export interface Observation {
  u: Float64Array;
  value: number;
  weight: number;
}

/** The fit, around the centre of the region. */
export interface Surface {
  gradient: Float64Array;
  /** Row-major. */
  hessian: Float64Array;
  /** The variance of the draws about the surface, and its degrees of freedom. */
  variance: number;
  freedom: number;
  /** The variance of the draws about their mean. */
  spread: number;
  /** The variance of a slope, as a multiple of that of a draw. */
  slopeVariance: number;
}

// The cross terms make n²/2 coefficients, and the fit takes their cube in operations.
const LARGEST_COUPLED = 20;
// Of one draw's weight: a pull towards 0 on each curvature, so that there is a fit before there are enough draws.
const RIDGE = 1e-4;

/** The pairs of coordinates that have a term of their own. */
function pairsOf(n: number): [number, number][] {
  const pairs: [number, number][] = [];
  for (let i = 0; i < n; i++) for (let j = n > LARGEST_COUPLED ? i : 0; j <= i; j++) pairs.push([i, j]);
  return pairs;
}

/** How many coefficients a surface of `n` parameters has. */
export const coefficientCount = (n: number): number => 1 + n + pairsOf(n).length;

/** Fits a surface to the observations. Gives nothing if they do not determine the slopes. */
export function fitSurface(observations: Observation[], n: number): Surface | undefined {
  const pairs = pairsOf(n);
  const size = 1 + n + pairs.length;
  const total = observations.reduce((sum, { weight }) => sum + weight, 0);
  const mean = observations.reduce((sum, { weight, value }) => sum + weight * value, 0) / total;
  const rows = observations.map(({ u }) => Float64Array.of(1, ...u, ...pairs.map(([i, j]) => u[i] * u[j])));
  const normal = zeros(size * size);
  const coefficients = zeros(size);
  observations.forEach(({ value, weight }, k) => {
    const row = rows[k];
    for (let a = 0; a < size; a++)
      for (let b = 0; b <= a; b++) normal[a * size + b] += weight * row[a] * row[b];
    addScaled(coefficients, coefficients, weight * (value - mean), row);
  });
  for (let a = 1; a < size; a++) normal[a * size + a] += a > n ? RIDGE / n ** 2 : RIDGE ** 2;
  if (cholesky(normal, size) < size) return undefined;
  solveLower(normal, coefficients);
  solveLowerTransposed(normal, coefficients);

  const sumOf = (term: (value: number, k: number) => number): number =>
    observations.reduce((sum, { weight, value }, k) => sum + weight * term(value - mean, k) ** 2, 0);
  const hessian = zeros(n * n);
  pairs.forEach(([i, j], k) => {
    hessian[i * n + j] += coefficients[1 + n + k];
    hessian[j * n + i] += coefficients[1 + n + k];
  });
  let slopeVariance = 0;
  for (let i = 0; i < n; i++) {
    const unit = zeros(size).fill(1, 1 + i, 2 + i);
    solveLower(normal, unit);
    slopeVariance += dot(unit, unit) / n;
  }
  const freedom = Math.max(total - size, 0);
  return {
    gradient: coefficients.slice(1, 1 + n),
    hessian,
    variance: freedom > 0 ? sumOf((value, k) => value - dot(rows[k], coefficients)) / freedom : 0,
    freedom,
    spread: sumOf((value) => value) / total,
    slopeVariance,
  };
}
