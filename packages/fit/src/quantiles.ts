// The quantiles of a fit. The normal's and t's are roots of F's, which keeps the other distributions out of a bundle.
import { fQuantile } from '@optx/distributions';
import type { Fit } from './types.js';

type Reference = Pick<Fit, 'distribution' | 'df'>;

/** The degrees of freedom of the scatter: Infinity if it is known. */
export const scatterDf = ({ distribution, df }: Reference): number => (distribution === 't' ? df : Infinity);

/** How many standard errors an interval reaches: the normal's or t's quantile, or Scheffé's for several `dimensions`. */
export const criticalValue = (fit: Reference, level: number, dimensions = 1): number =>
  Math.sqrt(dimensions * fQuantile(level, dimensions, scatterDf(fit)));
