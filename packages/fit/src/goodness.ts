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
  const x = data.x as number[];
  const order = x.map((_, i) => i);
  if (typeof x[0] === 'number') order.sort((a, b) => x[a] - x[b]);
  let products = 0;
  for (let k = 1; k < n; k++) products += residuals[order[k]] * residuals[order[k - 1]];
  return (products / squares) * Math.sqrt(n) > MOST_CORRELATION;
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
