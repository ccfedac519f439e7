// How well a curve fits.
import { dot, zeros } from '@optx/core/toolkit';
import { type Data, weigh } from './data.js';

// A curve that leaves less of y's variance than this has found the data's shape, whatever pattern remains.
const NEGLIGIBLE_FRACTION = 1e-3;
// In standard errors. Independent residuals pass it about once in a thousand fits.
const MOST_CORRELATION = 3;
// With fewer rows than this no pattern could show, so a curve that leaves over `POOR_FRACTION` is doubted.
const FEW_ROWS = 20;
const POOR_FRACTION = 0.2;
const MOSTLY_LEFT = 0.5;
// The periodogram takes so many neighbouring rows, and so many frequencies for each cycle over them. Independent
// residuals show a peak in this share of fits.
const WAVE_ROWS = 128;
const OVERSAMPLING = 3;
const BY_CHANCE = 1e-3;

/** The weighted sum of squares of y about its weighted mean. */
export function totalSquares(data: Data): number {
  const ones = weigh(data, zeros(data.y.length).fill(1));
  const heights = weigh(
    data,
    zeros(data.y.length).map((_, i) => data.y[i] - data.y[0]),
  );
  const mean = dot(ones, heights) / dot(ones, ones);
  return heights.reduce((sum, height, i) => sum + (height - mean * ones[i]) ** 2, 0);
}

/** Whether the curve leaves much of y's variance, which noise alone may explain. */
export const isPoor = (data: Data, residuals: Float64Array): boolean =>
  dot(residuals, residuals) > POOR_FRACTION * totalSquares(data);

/** Whether the residuals hold a shape that the curve missed: neighbours in x then miss alike (von Neumann, 1941). */
export function missesShape(data: Data, residuals: Float64Array): boolean {
  const squares = dot(residuals, residuals);
  const fraction = squares / totalSquares(data);
  if (!(fraction > NEGLIGIBLE_FRACTION)) return false;
  const n = residuals.length;
  if (n < FEW_ROWS && fraction > POOR_FRACTION) return true;
  const order = orderOf(data);
  let products = 0;
  for (let k = 1; k < n; k++) products += residuals[order[k]] * residuals[order[k - 1]];
  return (products / squares) * Math.sqrt(n) > MOST_CORRELATION;
}

/**
 * Whether the residuals may hold a wave. One of few rows in a cycle has neighbours that miss unlike, so it shows only
 * in the periodogram (Schuster, 1898), or in how little the curve explains.
 */
export function mayMissWave(data: Data, residuals: Float64Array): boolean {
  const fraction = dot(residuals, residuals) / totalSquares(data);
  if (!(fraction > NEGLIGIBLE_FRACTION)) return false;
  if (fraction > MOSTLY_LEFT) return true;
  const rows = orderOf(data).slice(0, WAVE_ROWS);
  const x = rows.map((i) => data.x[i] as number);
  const span = Math.max(...x) - x[0];
  if (!(span > 0)) return false;
  const count = OVERSAMPLING * (rows.length >> 1);
  const [cosines, sines] = [zeros(count), zeros(count)];
  let squares = 0;
  for (const [k, i] of rows.entries()) {
    const angle = (2 * Math.PI * (x[k] - x[0])) / (OVERSAMPLING * span);
    const [turnCos, turnSin] = [Math.cos(angle), Math.sin(angle)];
    squares += residuals[i] ** 2;
    for (let f = 0, cos = residuals[i], sin = 0; f < count; f++) {
      const turned = cos * turnCos - sin * turnSin;
      sin = sin * turnCos + cos * turnSin;
      cos = turned;
      cosines[f] += cos;
      sines[f] += sin;
    }
  }
  return cosines.some((cos, f) => cos ** 2 + sines[f] ** 2 > Math.log(rows.length / BY_CHANCE) * squares);
}

/** The observations by group, and then by x. */
function orderOf({ x, groups }: Data): number[] {
  const order = x.map((_, i) => i);
  if (typeof x[0] !== 'number') return order;
  return order.sort((a, b) => (groups ? groups[a] - groups[b] : 0) || (x[a] as number) - (x[b] as number));
}

/** The normal log-likelihood, at the most likely scatter unless that is known. */
export function normalLogLik({ factors, correlation }: Data, squares: number, knowsScatter: boolean): number {
  const n = factors.length;
  const misfit = knowsScatter ? squares : n * (Math.log(squares / n) + 1);
  const logScale = factors.reduce(
    (sum, factor, i) => sum + Math.log(factor / (correlation?.[i * n + i] ?? 1)),
    0,
  );
  return logScale - (n * Math.log(2 * Math.PI) + misfit) / 2;
}
