// The scale of a robust loss.
import type { Warning } from '@optx/core';
import type { LossName } from '@optx/lsq';

// Makes the median size of normal errors their standard deviation.
const MEDIAN_TO_DEVIATION = 1.4826;
// The scales, in standard deviations, at which each loss is 95% as efficient as least squares on normal errors.
const EFFICIENT_SCALE: Readonly<Record<LossName, number>> = { huber: 1.345, 'soft-l1': 1.287, cauchy: 2.385 };
// Below this fraction of that scale, too few residuals lie in the loss's quadratic part to show its curvature.
const LEAST_FRACTION = 0.4;

/** A standard deviation of residuals that outliers do not inflate. */
export function robustScatter(residuals: ArrayLike<number>): number {
  const sizes = Float64Array.from(residuals, Math.abs).sort();
  return (MEDIAN_TO_DEVIATION * (sizes[(sizes.length - 1) >> 1] + sizes[sizes.length >> 1])) / 2;
}

/** The scale that suits these residuals. If most of them are 0, it is tiny beside the rest. */
export function suitableScale(loss: LossName, residuals: Float64Array): number {
  const largest = residuals.reduce((most, r) => Math.max(most, Math.abs(r)), 0);
  return Math.max(EFFICIENT_SCALE[loss] * robustScatter(residuals), 1e-9 * largest) || 1;
}

/** A warning, if `scale` is so small that the standard errors cannot be trusted. */
export function scaleWarnings(
  loss: LossName,
  scale: number,
  residuals: Float64Array,
  rank: number,
): Warning[] {
  // A narrow loss draws the curve through as many points as it has parameters, and those say nothing of the scatter.
  const scatter = robustScatter(residuals.map(Math.abs).sort().subarray(rank));
  if (!(scale < LEAST_FRACTION * EFFICIENT_SCALE[loss] * scatter)) return [];
  const fault = `lossScale is ${scale}, which is small beside the scatter of ${scatter.toPrecision(3)}`;
  return [
    {
      code: 'loss-scale',
      message: `${fault}, so the standard errors are unreliable. Use lossScale: 'auto'.`,
    },
  ];
}
