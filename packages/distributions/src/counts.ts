// Distributions of counts.
import { type Distribution, impossible, positive } from './distribution.js';
import { log1pDeficit } from './elementary.js';
import { lgamma, stirlingError } from './gamma-function.js';
import { logBetaTail, logGammaTail } from './incomplete.js';
import { countQuantile } from './quantiles.js';
import { betaKernel, gammaKernel, LIMITING_SHAPE } from './saddle-point.js';

// Below this count the textbook formulas lose under two digits, and they take fewer operations.
const FEW = 50;

const isCount = (x: number): boolean => x >= 0 && x < Infinity && Math.floor(x) === x;
const nonNegative = (value: number): number => (value >= 0 ? value : NaN);
const probability = (value: number): number => (value >= 0 && value <= 1 ? value : NaN);

/** The tail of a count that lies below all that can occur, or at or above all. `check` is NaN if a parameter is. */
const outerTail = (isBelowAll: boolean, isLower: boolean, check: number): number =>
  Number.isNaN(check) ? NaN : isBelowAll === isLower ? -Infinity : 0;

function poissonTail(x: number, mean: number, isLower: boolean): number {
  if (x < 0 || x === Infinity) return outerTail(x < 0, isLower, nonNegative(mean));
  return logGammaTail(Math.floor(x) + 1, nonNegative(mean), !isLower);
}

/** Poisson's, with its `mean`. */
export const poisson: Distribution<[mean: number]> = {
  logDensity(count, mean) {
    if (!isCount(count)) return impossible(count + nonNegative(mean));
    if (count === 0) return -nonNegative(mean);
    if (count < FEW) return count * Math.log(mean) - mean - lgamma(count + 1);
    return gammaKernel(count, mean) - Math.log(count);
  },
  cdf: (count, mean) => Math.exp(poissonTail(count, mean, true)),
  logCdf: (count, mean) => poissonTail(count, mean, true),
  logSurvival: (count, mean) => poissonTail(count, mean, false),
  quantile: (p, mean) => countQuantile(p, (count, isLower) => poissonTail(count, mean, isLower)),
};

function binomialTail(x: number, trials: number, chance: number, isLower: boolean): number {
  const p = isCount(trials) ? probability(chance) : NaN;
  if (x < 0 || x >= trials) return outerTail(x < 0, isLower, p);
  return logBetaTail(Math.floor(x) + 1, trials - Math.floor(x), p, 1 - p, !isLower);
}

/** The number of successes in `trials`, each with this `probability`. */
export const binomial: Distribution<[trials: number, probability: number]> = {
  logDensity(count, trials, p) {
    if (!isCount(trials)) return NaN;
    if (!isCount(count) || count > trials) return impossible(count + probability(p));
    if (trials === 0) return 0 * probability(p);
    if (count === 0) return trials * Math.log1p(-probability(p));
    if (count === trials) return trials * Math.log(probability(p));
    const misses = trials - count;
    if (trials >= FEW) return betaKernel(count, misses, p, 1 - p) + Math.log(1 / count + 1 / misses);
    const logWays = lgamma(trials + 1) - lgamma(count + 1) - lgamma(misses + 1);
    return logWays + count * Math.log(p) + misses * Math.log1p(-p);
  },
  cdf: (count, trials, p) => Math.exp(binomialTail(count, trials, p, true)),
  logCdf: (count, trials, p) => binomialTail(count, trials, p, true),
  logSurvival: (count, trials, p) => binomialTail(count, trials, p, false),
  quantile: (p, trials, chance) =>
    countQuantile(p, (count, isLower) => binomialTail(count, trials, chance, isLower), trials),
};

const finiteSize = (size: number): number => Math.min(positive(size), LIMITING_SHAPE);

function negativeBinomialTail(x: number, mean: number, size: number, isLower: boolean): number {
  const odds = nonNegative(mean) / size;
  if (x < 0 || x === Infinity) return outerTail(x < 0, isLower, odds);
  return logBetaTail(size, Math.floor(x) + 1, 1 / (1 + odds), odds / (1 + odds), isLower);
}

/** Counts with the variance `mean` + `mean`² / `size`. As `size` grows to Infinity it becomes Poisson's. */
export const negativeBinomial: Distribution<[mean: number, size: number]> = {
  logDensity(count, mean, given) {
    const size = finiteSize(given);
    const odds = nonNegative(mean) / size;
    if (!isCount(count)) return impossible(count + odds);
    // size·log(1 + odds). For small odds only the second form keeps the digits of its derivative in size.
    const direct = size * Math.log1p(odds);
    const nearPoisson = mean - size * log1pDeficit(odds);
    const logZero = odds < 0.4142 ? -nearPoisson : -direct;
    if (count === 0) return logZero;
    if (count >= FEW) return betaKernel(size, count, 1 / (1 + odds), odds / (1 + odds)) - Math.log(count);
    // log Γ(count + size) − log Γ(size) − count·log(size).
    const ratio = count / size;
    const correction = stirlingError(count + size) - stirlingError(size);
    const logRising = correction + (count - 0.5) * Math.log1p(ratio) - size * log1pDeficit(ratio);
    return logZero + logRising - lgamma(count + 1) + count * Math.log(mean / (1 + odds));
  },
  cdf: (count, mean, size) => Math.exp(negativeBinomialTail(count, mean, finiteSize(size), true)),
  logCdf: (count, mean, size) => negativeBinomialTail(count, mean, finiteSize(size), true),
  logSurvival: (count, mean, size) => negativeBinomialTail(count, mean, finiteSize(size), false),
  quantile: (p, mean, size) =>
    countQuantile(p, (count, isLower) => negativeBinomialTail(count, mean, finiteSize(size), isLower)),
};
