// Wald's intervals and tests, from an estimate and its standard error.
import { fSurvival } from '@optx/distributions';
import { scatterDf } from './quantiles.js';
import type { Fit, Interval } from './types.js';

/** The interval of parameter `j`: symmetric, or so in its logarithm if the fit says that it should be. */
export function waldInterval(fit: Fit<unknown>, j: number, estimate: number, critical: number): Interval {
  const reach = critical * Math.sqrt(fit.covariance[j][j]);
  if (!(fit.logScale?.includes(fit.names[j]) && estimate > 0)) return [estimate - reach, estimate + reach];
  const factor = Math.exp(reach / estimate);
  return [estimate / factor, estimate * factor];
}

/** The two-sided p-value of parameter `j`, whose estimate is `gap` from the value tested. It is NaN for a fixed one. */
export const waldP = (fit: Fit<unknown>, j: number, gap: number): number =>
  fit.bdmsk[j] ? fSurvival(gap ** 2 / fit.covariance[j][j], 1, scatterDf(fit)) : NaN;
