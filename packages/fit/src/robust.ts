// The scale of a robust loss.
import type { Warning } from '@optx/core';
import { type LossName, robustScatter, suitableScale } from '@optx/sparse/squares';

// Below this fraction of the suitable scale, too few residuals lie in the loss's quadratic part to show its curvature.
const LEAST_FRACTION = 0.4;

/** A warning, if `scale` is so small that the standard errors cannot be trusted. */
export function scaleWarnings(
  loss: LossName,
  scale: number,
  residuals: Float64Array,
  rank: number,
): Warning[] {
  // A narrow loss draws the curve through as many points as it has parameters, and those say nothing of the scatter.
  const telling = residuals.map(Math.abs).sort().subarray(rank);
  const scatter = robustScatter(telling);
  if (!(scatter > 0 && scale < LEAST_FRACTION * suitableScale(loss, telling))) return [];
  const fault = `lossScale is ${scale}, which is small beside the scatter of ${scatter.toPrecision(3)}`;
  return [
    {
      code: 'loss-scale',
      message: `${fault}, so the standard errors are unreliable. Use lossScale: 'auto'.`,
    },
  ];
}
