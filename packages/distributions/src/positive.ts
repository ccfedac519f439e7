// Distributions of times, sizes and proportions.
import { atEdge, type Distribution, impossible, positive } from './distribution.js';
import { log1mExp, logCdfOfLogHazard } from './elementary.js';
import { logBetaTail, logGammaTail } from './incomplete.js';
import { gammaQuantile, oddsQuantile } from './quantiles.js';
import { betaKernel, gammaKernel } from './saddle-point.js';

/** The cumulative hazard at which the cdf is `p`. */
const hazardAt = (p: number): number => (p >= 0 ? -Math.log1p(-p) : NaN);

/** The exponential, whose mean is 1 / `rate`. */
export const exponential: Distribution<[rate?: number]> = {
  logDensity: (x, rate = 1) => (x < 0 ? impossible(positive(rate)) : Math.log(rate) - rate * x),
  cdf: (x, rate) => -Math.expm1(exponential.logSurvival(x, rate)),
  logCdf: (x, rate) => log1mExp(exponential.logSurvival(x, rate)),
  logSurvival: (x, rate = 1) => -positive(rate) * Math.max(x, 0),
  quantile: (p, rate = 1) => hazardAt(p) / positive(rate),
};

/** The gamma, whose mean is `shape` / `rate`. */
export const gamma: Distribution<[shape: number, rate?: number]> = {
  logDensity(x, shape, rate = 1) {
    if (x < 0 || x === Infinity) return impossible(positive(shape) + positive(rate));
    if (x === 0) return atEdge(positive(shape) - 1) + Math.log(rate);
    return gammaKernel(shape, positive(rate) * x) - Math.log(x);
  },
  cdf: (x, shape, rate) => Math.exp(gamma.logCdf(x, shape, rate)),
  logCdf: (x, shape, rate = 1) => logGammaTail(shape, positive(rate) * x, true),
  logSurvival: (x, shape, rate = 1) => logGammaTail(shape, positive(rate) * x, false),
  quantile: (p, shape, rate = 1) => gammaQuantile(p, shape) / positive(rate),
};

/** Weibull's, whose survival is exp(−(x / `scale`)^`shape`). */
export const weibull: Distribution<[shape: number, scale?: number]> = {
  logDensity(x, shape, scale = 1) {
    if (x < 0 || x === Infinity) return impossible(positive(shape) + positive(scale));
    if (x === 0) return atEdge(positive(shape) - 1) - Math.log(scale);
    const log = Math.log(x / scale);
    return Math.log(shape / scale) + (shape - 1) * log - Math.exp(shape * log);
  },
  cdf: (x, shape, scale) => -Math.expm1(weibull.logSurvival(x, shape, scale)),
  logCdf: (x, shape, scale = 1) =>
    logCdfOfLogHazard(positive(shape) * Math.log(Math.max(x, 0) / positive(scale))),
  logSurvival: (x, shape, scale = 1) =>
    x <= 0 ? 0 * positive(shape) * positive(scale) : -((x / positive(scale)) ** positive(shape)),
  quantile: (p, shape, scale = 1) => positive(scale) * hazardAt(p) ** (1 / positive(shape)),
};

/** The beta, on 0 to 1, whose mean is `a` / (`a` + `b`). */
export const beta: Distribution<[a: number, b: number]> = {
  logDensity(x, a, b) {
    if (x < 0 || x > 1) return impossible(positive(a) + positive(b));
    if (x === 0) return atEdge(positive(a) - 1) + Math.log(b);
    if (x === 1) return atEdge(positive(b) - 1) + Math.log(a);
    return betaKernel(a, b, x, 1 - x) - Math.log(x * (1 - x));
  },
  cdf: (x, a, b) => Math.exp(beta.logCdf(x, a, b)),
  logCdf: (x, a, b) => logBetaTail(a, b, x, 1 - x, true),
  logSurvival: (x, a, b) => logBetaTail(a, b, x, 1 - x, false),
  quantile: (p, a, b) => 1 / (1 + 1 / oddsQuantile(p, 1 - p, a, b)),
};
