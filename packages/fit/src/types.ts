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
}

/** Any fit whose `par` has the type `K`. */
export type FitOf<K> = Fit<unknown> & {
  /** The estimates. */
  par: K;
};

/** The independent variables of one observation. */
export type Predictor<X> =
  number | ArrayLike<number> | (object & { [K in keyof X]: number | ArrayLike<number> });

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
