// Distributions on the whole line, and the log-normal.
import { type Distribution, impossible, positive } from './distribution.js';
import { expm1Ratio, log1mExp, log1pDeficit, log1pRatio, logCdfOfLogHazard } from './elementary.js';
import { LOG_ROOT_TAU, stirlingError } from './gamma-function.js';
import { standardCdf, standardLogCdf, standardQuantile } from './gaussian.js';
import { logOddsTail, oddsQuantile } from './quantiles.js';
import { LIMITING_SHAPE } from './saddle-point.js';

// Where t²/df is beyond the first, the tail is a plain power. Where it and t² are within the second, the cdf is a cubic.
const POWER_TAIL = 1e30;
const CUBIC_MIDDLE = 1e-12;

const standardized = (x: number, location: number, scale: number): number => (x - location) / positive(scale);

/** The normal, with its `mean` (default 0) and standard deviation `sd` (default 1). */
export const normal: Distribution<[mean?: number, sd?: number]> = {
  logDensity: (x, mean = 0, sd = 1) => -0.5 * ((x - mean) / sd) ** 2 - (Math.log(sd) + LOG_ROOT_TAU),
  cdf: (x, mean = 0, sd = 1) => standardCdf(standardized(x, mean, sd)),
  logCdf: (x, mean = 0, sd = 1) => standardLogCdf(standardized(x, mean, sd)),
  logSurvival: (x, mean = 0, sd = 1) => standardLogCdf(-standardized(x, mean, sd)),
  quantile: (p, mean = 0, sd = 1) => mean + positive(sd) * standardQuantile(p),
};

const logOf = (x: number): number => Math.log(Math.max(x, 0));

/** The distribution whose logarithm is normal, with the mean `meanLog` and the standard deviation `sdLog`. */
export const logNormal: Distribution<[meanLog?: number, sdLog?: number]> = {
  logDensity(x, meanLog = 0, sdLog = 1) {
    if (x <= 0) return impossible(meanLog + positive(sdLog));
    const log = Math.log(x);
    return normal.logDensity(log, meanLog, sdLog) - log;
  },
  cdf: (x, meanLog, sdLog) => normal.cdf(logOf(x), meanLog, sdLog),
  logCdf: (x, meanLog, sdLog) => normal.logCdf(logOf(x), meanLog, sdLog),
  logSurvival: (x, meanLog, sdLog) => normal.logSurvival(logOf(x), meanLog, sdLog),
  quantile: (p, meanLog, sdLog) => Math.exp(normal.quantile(p, meanLog, sdLog)),
};

const finiteDf = (df: number): number => Math.min(positive(df), LIMITING_SHAPE);

function tLogDensity(t: number, df: number): number {
  const half = df / 2;
  const peak = stirlingError(half + 0.5) - stirlingError(half) - half * log1pDeficit(1 / df) - LOG_ROOT_TAU;
  const ratio = (t * t) / df;
  if (ratio > POWER_TAIL) return peak - (df + 1) * (Math.log(Math.abs(t)) - Math.log(df) / 2);
  return peak - (half + 0.5) * Math.log1p(ratio);
}

function tLogCdf(t: number, df: number): number {
  const ratio = (t * t) / df;
  // The square hides t's sign, so the incomplete beta function has no derivative at 0.
  if (ratio + t * t < CUBIC_MIDDLE)
    return Math.log(0.5 + Math.exp(tLogDensity(0, df)) * t * (1 - (ratio + t * t) / 6));
  const logTail =
    ratio > POWER_TAIL
      ? tLogDensity(Math.sqrt(df), df) +
        ((df + 1) * Math.LN2 - (1 - df) * Math.log(df)) / 2 -
        df * Math.log(Math.abs(t))
      : logOddsTail(0.5, df / 2, ratio, false) - Math.LN2;
  return t < 0 ? logTail : log1mExp(logTail);
}

function tQuantile(p: number, df: number): number {
  const tail = Math.min(p, 1 - p);
  if (Math.abs(p - 0.5) < CUBIC_MIDDLE) return (p - 0.5) / Math.exp(tLogDensity(0, df));
  const far = Math.sqrt(POWER_TAIL * df);
  const beyond = tLogCdf(-far, df) - Math.log(tail);
  const size =
    beyond > 0
      ? far * Math.exp(beyond / df)
      : Math.sqrt(df * oddsQuantile(1 - 2 * tail, 2 * tail, 0.5, df / 2));
  return p < 0.5 ? -size : size;
}

/** Student's t on `df` degrees of freedom, which may be infinite, moved by `location` and stretched by `scale`. */
export const studentT: Distribution<[df: number, location?: number, scale?: number]> = {
  logDensity: (x, df, location = 0, scale = 1) =>
    tLogDensity(standardized(x, location, scale), finiteDf(df)) - Math.log(scale),
  cdf: (x, df, location, scale) => Math.exp(studentT.logCdf(x, df, location, scale)),
  logCdf: (x, df, location = 0, scale = 1) => tLogCdf(standardized(x, location, scale), finiteDf(df)),
  logSurvival: (x, df, location = 0, scale = 1) => tLogCdf(-standardized(x, location, scale), finiteDf(df)),
  quantile: (p, df, location = 0, scale = 1) => location + positive(scale) * tQuantile(p, finiteDf(df)),
};

/** The standard Gumbel variable that has the same cdf; infinite beyond an end of the support. */
function gumbelOf(x: number, location: number, scale: number, shape: number): number {
  const z = standardized(x, location, scale);
  return shape * z <= -1 || Math.abs(z) === Infinity ? z * Infinity : z * log1pRatio(shape * z);
}

/** The generalised extreme value distribution of maxima. A `shape` above 0 gives a heavy tail; the default, 0, is Gumbel's. */
export const extremeValue: Distribution<[location?: number, scale?: number, shape?: number]> = {
  logDensity(x, location = 0, scale = 1, shape = 0) {
    const gumbel = gumbelOf(x, location, scale, shape);
    if (Math.abs(gumbel) === Infinity) return -Infinity;
    return -(1 + shape) * gumbel - Math.exp(-gumbel) - Math.log(scale);
  },
  cdf: (x, location, scale, shape) => Math.exp(extremeValue.logCdf(x, location, scale, shape)),
  logCdf: (x, location = 0, scale = 1, shape = 0) => -Math.exp(-gumbelOf(x, location, scale, shape)),
  logSurvival: (x, location = 0, scale = 1, shape = 0) =>
    logCdfOfLogHazard(-gumbelOf(x, location, scale, shape)),
  quantile(p, location = 0, scale = 1, shape = 0) {
    const gumbel = -Math.log(-Math.log(p));
    if (Math.abs(gumbel) < Infinity) return location + positive(scale) * gumbel * expm1Ratio(shape * gumbel);
    return location + positive(scale) * (shape * gumbel < 0 ? -1 / shape : gumbel);
  },
};
