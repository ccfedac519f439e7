// Quantiles of chi-squared and F, and through them of the normal and t. The tails are the continued fractions
// 8.9.2 and 8.17.22 of the NIST Digital Library of Mathematical Functions, and its series 8.7.1.
import { EPSILON } from '@optx/core/toolkit';

const MOST_TERMS = 100_000;
// From here on, Stirling's series to the term in x⁻⁹ is exact in doubles.
const STIRLING_FROM = 15;
// The logarithm of every quantile lies within this of 0, and so many halvings find it to the last digit.
const WIDEST_LOG = 200;
const HALVINGS = 64;

function logGamma(x: number): number {
  if (x < STIRLING_FROM) return logGamma(x + 1) - Math.log(x);
  const s = 1 / (x * x);
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

/** b(0) + a(1)/(b(1) + a(2)/(b(2) + …)), by Lentz's method. */
function continuedFraction(a: (k: number) => number, b: (k: number) => number): number {
  let value = b(0);
  for (let k = 1, above = value, below = 0; k < MOST_TERMS; k++) {
    above = b(k) + a(k) / above;
    below = 1 / (b(k) + a(k) * below);
    value *= above * below;
    if (!(Math.abs(above * below - 1) > 2 * EPSILON)) break;
  }
  return value;
}

/** The chance that a gamma variable of shape `a` exceeds `x`. */
function gammaTail(a: number, x: number): number {
  const front = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x > a + 1)
    return (
      front /
      continuedFraction(
        (k) => k * (a - k),
        (k) => x + 2 * k + 1 - a,
      )
    );
  let sum = 0;
  for (let k = 1, term = 1 / a; term > EPSILON * sum; term *= x / (a + k++)) sum += term;
  return 1 - front * sum;
}

/** The chance that a beta variable is below the point whose odds are `odds`. */
function betaBelow(a: number, b: number, odds: number): number {
  if (odds > ((a + 1) / (b + 1)) * (1 + 4 * EPSILON)) return 1 - betaBelow(b, a, 1 / odds);
  const x = odds / (1 + odds);
  const logFront =
    logGamma(a + b) - logGamma(a) - logGamma(b) - a * Math.log1p(1 / odds) - b * Math.log1p(odds);
  const numerator = (k: number): number => {
    const m = k >> 1;
    return (x * (k % 2 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + k - 1) * (a + k));
  };
  return Math.exp(logFront) / a / continuedFraction(numerator, () => 1);
}

function invertTail(tail: (x: number) => number, p: number): number {
  let log = 0;
  for (let k = 1; k <= HALVINGS; k++)
    log += (tail(Math.exp(log)) > 1 - p ? WIDEST_LOG : -WIDEST_LOG) / 2 ** k;
  return Math.exp(log);
}

/** The quantile `p` of chi-squared. With one degree of freedom it is the square of the normal's two-sided one. */
export const chiSquaredQuantile = (p: number, df: number): number =>
  invertTail((x) => gammaTail(df / 2, x / 2), p);

/** The quantile `p` of F. With `df1` of 1 it is the square of t's two-sided one. */
export const fQuantile = (p: number, df1: number, df2: number): number =>
  df2 > 0 ? invertTail((x) => betaBelow(df2 / 2, df1 / 2, df2 / (df1 * x)), p) : NaN;

/** How many standard errors an interval reaches: the normal's or t's quantile, or Scheffé's for several `dimensions`. */
export function criticalValue(
  { distribution, df }: { distribution: 't' | 'normal'; df: number },
  level: number,
  dimensions = 1,
): number {
  return Math.sqrt(
    distribution === 't'
      ? dimensions * fQuantile(level, dimensions, df)
      : chiSquaredQuantile(level, dimensions),
  );
}
