// The incomplete gamma and beta functions, as logarithms of either tail. The series and the gamma's fraction are 8.7.1,
// 8.7.3, 8.9.2 and 8.17.7 of the DLMF. The beta's fraction is that of DiDonato and Morris (1992), ACM Trans. Math.
// Software 18, 360, which keeps its digits when one shape is far larger than the other.
import { log1mExp } from './elementary.js';
import { lgamma1p, lgammaRise } from './gamma-function.js';
import { betaKernel, gammaKernel } from './saddle-point.js';

// Near the mean the terms needed grow as the root of the shape, and these are enough for 1e12.
const MOST_TERMS = 1e7;
// Below the rounding of the value, since the derivatives converge a little later.
const NEGLIGIBLE = 1e-19;
// For shapes below 1. The terms fall at least as (2/3)ᵏ.
const SMALL_SHAPE_TERMS = 90;

/** b(0) + a(1)/(b(1) + a(2)/(b(2) + …)) with a(k) = (shape − k)·factor(k), by Steed's method. */
function continuedFraction(shape: number, factor: (k: number) => number, b: (k: number) => number): number {
  let value = b(0);
  let ratio = 0;
  let change = 1;
  // At a whole shape the fraction ends, but its derivative in the shape does not. So the test passes over that zero.
  let bound = 1;
  for (let k = 1; k < MOST_TERMS; k++) {
    const part = factor(k);
    const next = 1 / (b(k) + (shape - k) * part * ratio);
    const rate = part * next * (k > 1 ? -ratio : 1);
    change *= (shape - k) * rate;
    bound *= Math.hypot(shape - k, 0.1) * rate;
    value += change;
    ratio = next;
    if (!(Math.abs(bound) > NEGLIGIBLE * value)) return value;
  }
  return NaN;
}

/** The logarithm of a tail, given that of the other or the same one. */
const tailFrom = (log: number, isSame: boolean): number => (isSame ? log : log1mExp(log));

/** log(1 + a·Σ termₖ/(a + k)). With it the lower tail of a small shape is so exact that the upper follows from it. */
function smallShapeSeries(a: number, ratio: (k: number) => number): number {
  let sum = 0;
  for (let k = SMALL_SHAPE_TERMS; k > 0; k--) sum = (sum + 1 / (a + k)) * ratio(k);
  return Math.log1p(a * sum);
}

function logGammaBelow(a: number, x: number): number {
  if (a < 0.9) return a * Math.log(x) - lgamma1p(a) + smallShapeSeries(a, (k) => -x / k);
  let sum = 0;
  let term = 1 / a;
  for (let k = 1; k < MOST_TERMS; k++) {
    sum += term;
    term *= x / (a + k);
    if (!(term > NEGLIGIBLE * sum)) return gammaKernel(a, x) + Math.log(sum);
  }
  return NaN;
}

/** The logarithm of the chance that a gamma variable of shape `a` and rate 1 is below `x`, or above it. */
export function logGammaTail(a: number, x: number, isLower: boolean): number {
  if (!(a > 0)) return NaN;
  if (x <= 0 || x === Infinity) return tailFrom(-Infinity, isLower === x <= 0);
  if (x < a + 0.9137) return tailFrom(logGammaBelow(a, x), isLower);
  const fraction = continuedFraction(
    a,
    (k) => k,
    (k) => x - a + 2 * k + 1,
  );
  return tailFrom(gammaKernel(a, x) - Math.log(fraction), !isLower);
}

function logBetaBelow(a: number, b: number, x: number, y: number): number {
  if (x <= 0) return -Infinity;
  if (a < 0.9)
    return a * Math.log(x) - lgamma1p(a) + lgammaRise(b, a) + smallShapeSeries(a, (k) => ((k - b) * x) / k);
  const lead = a * y - b * x + 1;
  const fraction = continuedFraction(
    b,
    (k) => ((a + k - 1) / (a + 2 * k - 1)) * ((a + b + k - 1) / (a + 2 * k - 1)) * x * k * x,
    (k) =>
      (k && k + (k * (b - k) * x) / (a + 2 * k - 1)) + ((a + k) / (a + 2 * k + 1)) * (lead + k * (1 + y)),
  );
  return betaKernel(a, b, x, y) - Math.log(fraction);
}

/** The same for a beta variable. `y` is 1 − x with all its digits. */
export function logBetaTail(a: number, b: number, x: number, y: number, isLower: boolean): number {
  if (!(a > 0 && b > 0)) return NaN;
  return x * (b + 0.9137) < y * (a + 1)
    ? tailFrom(logBetaBelow(a, b, x, y), isLower)
    : tailFrom(logBetaBelow(b, a, y, x), !isLower);
}
