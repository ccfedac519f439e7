// The logarithm of the gamma function, by formulas 5.7.3 and 5.11.1 of the NIST Digital Library of Mathematical
// Functions (DLMF).
import { falling, type Order, primitive, type Unary } from './primitive.js';

/** log √(2π). */
export const LOG_ROOT_TAU = 0.9189385332046728;

// From here on, these terms of Stirling's series are exact in doubles. Each is B₂ₖ / (2k(2k − 1)).
const STIRLING_FROM = 10;
const STIRLING = [
  0.08333333333333333, -0.002777777777777778, 0.0007936507936507937, -0.0005952380952380953,
  0.0008417508417508417, -0.0019175269175269176, 0.00641025641025641, -0.029550653594771242,
];
// The Taylor series of log Γ(2 + x): 1 − γ, and then (−1)ᵏ(ζ(k) − 1)/k, to the digits that count for |x| ≤ 1/2.
const ABOUT_TWO = [
  0.42278433509846713, 0.3224670334241132, -0.067352301053198102, 0.02058080842778455, -0.007385551028673986,
  0.00289051033074152, -0.0011927539117033, 0.00050966952474304, -0.0002231547584536, 9.945751278181e-5,
  -4.49262367381e-5, 2.0507212776e-5, -9.4394882753e-6, 4.37486679e-6, -2.039215754e-6, 9.55141213e-7,
  -4.4924692e-7, 2.1207185e-7, -1.004322e-7, 4.76981e-8, -2.27111e-8, 1.0839e-8, -5.1835e-9, 2.484e-9,
  -1.192e-9, 5.73e-10,
];

function aboutTwo(x: number): number {
  let sum = 0;
  for (let k = ABOUT_TWO.length - 1; k >= 0; k--) sum = (sum + ABOUT_TWO[k]) * x;
  return sum;
}

function stirlingSeries(x: number, order: number): number {
  const step = 1 / (x * x);
  let sum = 0;
  for (let k = STIRLING.length - 1; k >= 0; k--) sum = sum * step + STIRLING[k] * falling(-2 * k - 1, order);
  return order ? sum / x ** (order + 1) : sum / x;
}

/** Stirling's approximation of log Γ(x), or a derivative of it. */
function stirling(x: number, order: number): number {
  if (!order) return (x - 0.5) * (Math.log(x) - 1) - 0.5 + LOG_ROOT_TAU;
  if (order === 1) return Math.log(x) - 0.5 / x;
  return order === 2 ? (1 + 0.5 / x) / x : -(1 + 1 / x) / (x * x);
}

function logGamma(x: number): number {
  if (!(x < STIRLING_FROM)) return stirling(x, 0) + stirlingSeries(x, 0);
  if (x < -0.5)
    return Math.log(Math.PI / Math.abs(Math.sin(Math.PI * (x - Math.round(x))))) - logGamma(1 - x);
  if (x < 0.5) return aboutTwo(x) - Math.log1p(x) - Math.log(Math.abs(x));
  if (x < 1.5) return aboutTwo(x - 1) - Math.log(x);
  let product = 1;
  let reduced = x;
  while (reduced > 2.5) product *= --reduced;
  return aboutTwo(reduced - 2) + Math.log(product);
}

function polygamma(x: number, order: Order): number {
  if (!(x < STIRLING_FROM)) return stirling(x, order) + stirlingSeries(x, order);
  if (x > 0) return polygamma(x + 1, order) - falling(-1, order - 1) / x ** order;
  const cot = Math.PI / Math.tan(Math.PI * (x - Math.round(x)));
  const ofLogSine = order === 1 ? cot : (Math.PI ** 2 + cot ** 2) * (order === 2 ? -1 : 2 * cot);
  return -ofLogSine - (-1) ** order * polygamma(1 - x, order);
}

/** log |Γ(x)|. For a whole number n, `lgamma(n + 1)` is log n!. */
export const lgamma: (x: number) => number = /* @__PURE__ */ primitive(logGamma, polygamma);

/** log Γ(1 + x), for an x that 1 + x would round. */
export const lgamma1p: Unary = /* @__PURE__ */ primitive(
  (x) => (Math.abs(x) < 0.5 ? aboutTwo(x) - Math.log1p(x) : logGamma(1 + x)),
  (x, order) => polygamma(1 + x, order),
);

/** log Γ(x) less Stirling's approximation of it. */
export const stirlingError: Unary = /* @__PURE__ */ primitive(
  (x) => (x < STIRLING_FROM ? logGamma(x) - stirling(x, 0) : stirlingSeries(x, 0)),
  (x, order) => (x < STIRLING_FROM ? polygamma(x, order) - stirling(x, order) : stirlingSeries(x, order)),
);

/** log Γ(x + step) − log Γ(x), with all its digits however small the step. */
export function lgammaRise(x: number, step: number): number {
  const far = x + STIRLING_FROM;
  const logRatio = Math.log1p(step / far);
  let rise = (far - 0.5) * logRatio + step * (Math.log(far + step) - 1);
  for (let k = 0; k < STIRLING.length; k++)
    rise += (STIRLING[k] * Math.expm1((-2 * k - 1) * logRatio)) / far ** (2 * k + 1);
  for (let k = 0; k < STIRLING_FROM; k++) rise -= Math.log1p(step / (x + k));
  return rise;
}
