// Combinations of logarithms and exponentials whose plain formulas overflow or cancel.
import { isList, mustBe } from '@optx/core/toolkit';
import { falling, type Order, primitive, type Unary } from './primitive.js';

// Within this distance of 0 the formulas cancel, and so many terms of a power series give even a third derivative.
const NEAR_ZERO = 0.2;
const TERMS = 30;

/** A derivative of the power series with these coefficients. */
function powerSeries(coefficient: Unary, x: number, order: number): number {
  let sum = 0;
  for (let k = TERMS; k >= order; k--) sum = sum * x + coefficient(k) * falling(k, order);
  return sum;
}

/** A derivative of f(x)/x, given those of f. */
const overX = (f: (order: number) => number, x: number, order: number): number =>
  (f(order) - (order && order * overX(f, x, order - 1))) / x;

/** log(1 + eˣ). Its negative at −x is the logarithm of the logistic function. */
export const log1pExp: (x: number) => number = /* @__PURE__ */ primitive(
  (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x))),
  (x, order) => {
    const logistic = 1 / (1 + Math.exp(-x));
    if (order === 1) return logistic;
    return (logistic / (1 + Math.exp(x))) * (order === 2 ? 1 : -Math.tanh(x / 2));
  },
);

function log1mExpDerivative(x: number, order: Order): number {
  const odds = 1 / Math.expm1(-x);
  return -odds * (order > 1 ? 1 + odds : 1) * (order > 2 ? 1 + 2 * odds : 1);
}

/** log(1 − eˣ): from the logarithm of one tail to that of the other (Mächler, 2012). */
export const log1mExp: Unary = /* @__PURE__ */ primitive(
  (x) => (x > -Math.LN2 ? Math.log(-Math.expm1(x)) : Math.log1p(-Math.exp(x))),
  log1mExpDerivative,
);

/** log(1 − exp(−eˣ)): the logarithm of a cdf, from that of its cumulative hazard. */
export const logCdfOfLogHazard: Unary = /* @__PURE__ */ primitive(
  (x) => (x < -40 ? x : log1mExp(-Math.exp(x))),
  (x, order) => {
    const hazard = Math.exp(x);
    // The slope is hazard / expm1(hazard), whose series has Bernoulli's numbers.
    if (hazard < 1e-3)
      return (
        +(order === 1) - hazard / 2 + (2 ** order * hazard ** 2) / 24 - (4 ** order * hazard ** 4) / 2880
      );
    const slope = hazard / Math.expm1(hazard);
    if (order === 1 || !(slope > 0)) return slope || 0;
    const second = slope * (1 - hazard - slope);
    return order === 2 ? second : second * (1 - hazard - 2 * slope) - slope * hazard;
  },
);

/** x − log(1 + x). */
export const log1pDeficit: Unary = /* @__PURE__ */ primitive(
  (x) => {
    if (!(Math.abs(x) < NEAR_ZERO)) return x < Infinity ? x - Math.log1p(x) : x;
    // By the series of log(1 + x) = 2 atanh(t).
    const t = x / (2 + x);
    let sum = 0;
    for (let k = 19; k > 1; k -= 2) sum = (sum + 2 / k) * t * t;
    return t * (x - sum);
  },
  (x, order) => (order === 1 ? x : order === 2 ? 1 : -2) / (1 + x) ** order,
);

/** log(1 + x) / x, which is 1 at 0. */
export const log1pRatio: Unary = /* @__PURE__ */ primitive(
  (x) => (x === 0 ? 1 : Math.log1p(x) / x),
  (x, order) =>
    Math.abs(x) < NEAR_ZERO
      ? powerSeries((k) => (-1) ** k / (k + 1), x, order)
      : overX((k) => (k ? falling(-1, k - 1) / (1 + x) ** k : Math.log1p(x)), x, order),
);

/** (eˣ − 1) / x, which is 1 at 0. */
export const expm1Ratio: Unary = /* @__PURE__ */ primitive(
  (x) => (x === 0 ? 1 : Math.expm1(x) / x),
  (x, order) =>
    Math.abs(x) < 1
      ? powerSeries((k) => 1 / falling(k + 1, k + 1), x, order)
      : overX((k) => (k ? Math.exp(x) : Math.expm1(x)), x, order),
);

/** The logarithm of the sum of the exponentials of `values`, as for the log density of a mixture. */
export function logSumExp(values: ArrayLike<number>): number {
  if (!isList(values)) mustBe('invalid-argument', 'The argument of logSumExp', 'an array of numbers', values);
  const logs: ArrayLike<number> = values as ArrayLike<number>;
  let largest = -Infinity;
  for (let i = 0; i < logs.length; i++) largest = Math.max(largest, logs[i]);
  if (!(Math.abs(largest) < Infinity)) return largest;
  // The 1 in each large term is summed apart, so that the small terms are not lost beside it.
  let ones = -1;
  let rest = 0;
  for (let i = 0; i < logs.length; i++) {
    const gap = logs[i] - largest;
    ones += gap < -Math.SQRT1_2 ? 0 : 1;
    rest += gap < -Math.SQRT1_2 ? Math.exp(gap) : Math.expm1(gap);
  }
  return largest + Math.log1p(ones + rest);
}
