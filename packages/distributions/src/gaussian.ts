// The error function and the standard normal. The tail is the trapezoidal rule of Chiarella and Reichel (1968),
// Math. Comp. 22, 137, and the middle is the series 7.6.1 of the DLMF.
import { LOG_ROOT_TAU } from './gamma-function.js';
import { type Order, primitive, type Unary } from './primitive.js';

const ROOT_PI = 1.772453850905516;
// The series serves up to here, in x.
const MIDDLE = 0.5;
// The rule's error is exp(−π²/STEP²), and its last node has a weight below that.
const STEP = 0.5;
const NODES = 13;
// Beyond so many standard deviations, the derivatives of the log tail come from so many terms of a continued fraction.
const FAR = 3;
const FRACTION_TERMS = 80;
const NEWTON_STEPS = 7;

function erfInMiddle(x: number): number {
  let sum = 0;
  for (let k = 13; k >= 0; k--) sum = 1 / (2 * k + 1) - (sum * x * x) / (k + 1);
  return (2 * x * sum) / ROOT_PI;
}

/** exp(x²)·erfc(x), beyond the middle. */
function scaledTail(x: number): number {
  let sum = 0.5 / x;
  for (let k = 1; k <= NODES; k++) {
    const square = (k * STEP) ** 2;
    sum += Math.exp(-square) / (square / x + x);
  }
  const pole = x < Math.PI / STEP ? (2 * Math.exp(x * x)) / Math.expm1((2 * Math.PI * x) / STEP) : 0;
  return (2 * STEP * sum) / Math.PI - pole;
}

/** exp(−factor·x²). The square of x's leading half is exact, so the far tail keeps its digits. */
function bell(x: number, factor: number): number {
  const head = Math.fround(x);
  const rough = Math.exp(-factor * head * head);
  return rough && rough * Math.exp(-factor * (x - head) * (x + head));
}

/** erfc(x·√factor). */
function complement(x: number, factor: number): number {
  const scaled = x * Math.sqrt(factor);
  if (scaled < -MIDDLE) return 2 - complement(-x, factor);
  return scaled > MIDDLE ? scaledTail(scaled) * bell(x, factor) : 1 - erfInMiddle(scaled);
}

const density = (z: number): number => bell(z, 0.5) / (Math.SQRT2 * ROOT_PI);

function cdfDerivative(z: number, order: Order): number {
  const height = density(z);
  return height && height * (order === 1 ? 1 : order === 2 ? -z : z * z - 1);
}

/** The complementary error function, 1 − erf(x). */
export const erfc: (x: number) => number = /* @__PURE__ */ primitive(
  (x) => complement(x, 1),
  (x, order) => -2 * Math.SQRT2 ** order * cdfDerivative(Math.SQRT2 * x, order),
);

/** Φ(z). */
export const standardCdf: Unary = /* @__PURE__ */ primitive((z) => complement(-z, 0.5) / 2, cdfDerivative);

function logCdfDerivative(z: number, order: Order): number {
  if (z > -FAR) {
    const ratio = density(z) / standardCdf(z);
    const gap = z + ratio;
    return ratio && ratio * (order === 1 ? 1 : order === 2 ? -gap : gap * (gap + ratio) - 1);
  }
  // Laplace's fraction: the ratio is −z + first, with first = 1/(−z + second), second = 2/(−z + third), and so on.
  let third = 0;
  for (let k = FRACTION_TERMS; k > 2; k--) third = k / (third - z);
  const second = 2 / (third - z);
  const first = 1 / (second - z);
  return (first - z) * (order === 1 ? 1 : order === 2 ? -first : first * first * second * (third - second));
}

/** log Φ(z). */
export const standardLogCdf: Unary = /* @__PURE__ */ primitive(
  (z) => (z < -1 ? Math.log(scaledTail(-z * Math.SQRT1_2) / 2) - (z * z) / 2 : Math.log1p(-standardCdf(-z))),
  logCdfDerivative,
);

/** By Newton's method, which never overshoots on the concave log Φ. */
function quantile(p: number): number {
  if (p > 0.5) return -quantile(1 - p);
  if (p === 0) return -Infinity;
  const isMiddle = p > 0.25;
  let z = isMiddle ? 0 : -Math.sqrt(-2 * (Math.log(p) + LOG_ROOT_TAU));
  for (let k = 0; k < NEWTON_STEPS; k++)
    z -= isMiddle
      ? (erfInMiddle(z * Math.SQRT1_2) / 2 - (p - 0.5)) / density(z)
      : (standardLogCdf(z) - Math.log(p)) / logCdfDerivative(z, 1);
  return z;
}

/** Φ⁻¹(p). */
export const standardQuantile: Unary = /* @__PURE__ */ primitive(quantile, (p, order) => {
  const z = quantile(p);
  return (order === 1 ? 1 : order === 2 ? z : 1 + 2 * z * z) / density(z) ** order;
});
