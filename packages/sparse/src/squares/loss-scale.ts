// The scale of a robust loss, taken from the residuals: Huber (1981), Robust Statistics, section 7.8.
import type { LossName } from './loss.js';

// Makes the median size of normal errors their standard deviation.
const MEDIAN_TO_DEVIATION = 1.4826;
// The scales, in standard deviations, at which each loss is 95% as efficient as least squares on normal errors.
const EFFICIENT_SCALE: Readonly<Record<LossName, number>> = { huber: 1.345, 'soft-l1': 1.287, cauchy: 2.385 };
// The scale has settled when it changes by less than this fraction.
const SCALE_SETTLED = 1e-4;
const MOST_RESCALINGS = 30;

/** A standard deviation of residuals that outliers do not inflate. */
export function robustScatter(residuals: ArrayLike<number>): number {
  const sizes = Float64Array.from(residuals, Math.abs).sort();
  return (MEDIAN_TO_DEVIATION * (sizes[(sizes.length - 1) >> 1] + sizes[sizes.length >> 1])) / 2;
}

/** The scale that suits these residuals. If most of them are 0, it is tiny beside the rest. */
export function suitableScale(loss: LossName, residuals: ArrayLike<number>): number {
  const largest = Float64Array.from(residuals).reduce((most, r) => Math.max(most, Math.abs(r)), 0);
  return Math.max(EFFICIENT_SCALE[loss] * robustScatter(residuals), 1e-9 * largest) || 1;
}

/** After so many rescalings, the scale for one more fit; nothing once the scale and the residuals have settled. */
export function nextScale(
  loss: LossName,
  residuals: ArrayLike<number>,
  scale: number,
  round: number,
): number | undefined {
  const next = suitableScale(loss, residuals);
  return round < MOST_RESCALINGS && Math.abs(next / scale - 1) >= SCALE_SETTLED ? next : undefined;
}
