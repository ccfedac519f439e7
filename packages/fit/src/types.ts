import type { Kind, Result } from '@optx/core';
import type { ConstrainedFields, SearchFields } from '@optx/lsq';

/** An estimate with its uncertainty. Its fields are plain data, and survive `structuredClone`. */
export interface Fit<P = number[]> extends Result<P>, SearchFields<P>, ConstrainedFields {
  /** In the shape of `par`: 0 if fixed; NaN, with a warning, if on a bound or not determined by the data. */
  standardErrors: Kind<P>;
  /** Rows in the order of `names`. */
  covariance: number[][];
  /** The observations used; NaN for a likelihood that does not say. */
  nobs: number;
  /** The residual degrees of freedom: `nobs` less the parameters estimated. */
  df: number;
  /** Where intervals take their quantiles from: Student's t on `df` if the scatter was estimated. */
  distribution: 't' | 'normal';
  /** The greatest log-likelihood; NaN under a robust loss. */
  logLik: number;
  /** Akaike's criterion. An estimated scatter counts as a parameter, as in R. */
  aic: number;
  /** Schwarz's criterion. */
  bic: number;
  /** The limits of each parameter in the order of `names`, domains included. They are equal for a fixed one. */
  bounds: { lower: number[]; upper: number[] };
  /** The names of the parameters whose Wald intervals are symmetric in the logarithm, as an EC50's is. */
  logScale?: string[];
  /** What was maximised, where that is not simply the likelihood. Fits that differ in it cannot be compared. */
  criterion?: string;
}

/** Any fit whose `par` has the type `K`. */
export type FitOf<K> = Fit<unknown> & {
  /** The estimates. */
  par: K;
};

/** The independent variables of one observation. A record may have columns of text, which the model must not read. */
export type Predictor<X> =
  | number
  | ArrayLike<number>
  | (object & { [K in keyof X]: number | ArrayLike<number> | string | boolean | Date | null });

/** The curve's height at `x`, for the parameters `p`. */
export type Model<P = number[], X = number> = (x: X, p: Kind<P>) => number;

/** The curve's heights at all of `xs`, for the parameters `p`. */
export type VectorModel<P = number[], X = number> = (xs: X[], p: Kind<P>) => ArrayLike<number>;

/** The fit of a curve. `value` is the weighted sum of squares, or of losses. */
export interface CurveFit<P = number[], X = number> extends Fit<P> {
  /** y less the curve, unweighted, for each row of the data; NaN for a row that was left out. */
  residuals: number[];
  /** The standard deviation of the weighted residuals; under a loss, 1.4826 times their median size. */
  scatter: number;
  /** The fraction of y's weighted variance about its mean that the curve explains. A fit stored by release 1.0 lacks it. */
  rSquared?: number;
  /** Under a robust loss, the scale that was used. */
  lossScale?: number;
  /** Present in the type only, to carry `X`. */
  readonly predictor?: X;
}

/** A confidence interval. */
export type Interval = [lower: number, upper: number];

/** The shape of `par`, with an interval in the place of each number. */
export type Intervals<P> = P extends number
  ? Interval
  : P extends ArrayLike<number>
    ? Interval[]
    : { -readonly [K in keyof P]: Intervals<P[K]> };

/** A quantity that follows from a fit. */
export interface Estimate {
  /** Its value at `par`. */
  value: number;
  /** Its standard error, by the delta method. */
  standardError: number;
  /** The lower end of its interval. */
  lower: number;
  /** The upper end of its interval. */
  upper: number;
}

/** An end of a profile was found and confirmed; lies on a bound or the model's edge; does not exist; or could not be found. */
export type ProfileEnd = 'found' | 'bound' | 'open' | 'failed';

/** How the best fit worsens as one quantity is moved from its estimate. */
export interface Profile {
  /** The quantity at `par`. */
  estimate: number;
  /** The lower end of its interval: −Infinity if that is open, and NaN if it failed. */
  lower: number;
  /** The upper end, likewise. */
  upper: number;
  /** How each end came about. */
  ends: { lower: ProfileEnd; upper: ProfileEnd };
  /** The deviance at which the interval ends. */
  threshold: number;
  /** The curve within the interval, by rising value. The deviance is twice the fall of the log-likelihood, or the rise of the sum of squares over the variance. */
  points: { value: number; deviance: number }[];
}

/** The `par` of a fit with `groups`: a record of labels in the place of each parameter that is not among the shared `S`. */
export type Grouped<P, S> = { -readonly [K in keyof P]: K extends S ? P[K] : Record<string, P[K]> };
