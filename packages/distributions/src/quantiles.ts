// Quantiles, from the logarithm of the smaller tail.
import { logBetaTail, logGammaTail } from './incomplete.js';
import { betaKernel, gammaKernel, LIMITING_SHAPE } from './saddle-point.js';

/** The logarithm of the chance below `x`, or above it. */
type LogTail = (x: number, isLower: boolean) => number;

// The logarithm of every normal double lies within this of 0. So many halvings leave less than any distribution's width.
const WIDEST_LOG = 709;
const HALVINGS = 48;
// They give the last digits, and under autodiff the first three derivatives, of which halvings know nothing.
const NEWTON_STEPS = 2;
// A cdf that is so near p counts as p, so that the quantile of a count's own cdf is that count.
const ROUNDING = 1e-13;

/** The x above 0 that has the chance `below` under it and `above` over it. `kernel` is the log density of log x. */
function positiveQuantile(
  below: number,
  above: number,
  logTail: LogTail,
  kernel: (x: number) => number,
): number {
  if (!(below >= 0 && above >= 0 && logTail(1, true) <= 0)) return NaN;
  const isLower = below < above * 1.0137;
  const sign = isLower ? 1 : -1;
  const goal = Math.log(isLower ? below : above);
  let log = 0;
  let step = WIDEST_LOG;
  for (let k = 0; k < HALVINGS; k++) {
    step /= 2;
    if (logTail(Math.exp(log), isLower) < goal) log += sign * step;
    else log -= sign * step;
  }
  if (WIDEST_LOG - Math.abs(log) < 2 * step || goal === -Infinity) return log < 0 ? 0 : Infinity;
  let x = Math.exp(log);
  for (let k = 0; k < NEWTON_STEPS; k++) {
    const tail = logTail(x, isLower);
    x *= Math.exp(sign * (goal - tail) * Math.exp(tail - kernel(x)));
  }
  return x;
}

/** The quantile of a gamma variable of rate 1. */
export const gammaQuantile = (p: number, shape: number): number =>
  positiveQuantile(
    p,
    1 - p,
    (x, isLower) => logGammaTail(shape, x, isLower),
    (x) => gammaKernel(shape, x),
  );

/** The tail of a beta variable, at the point whose odds are given. */
export const logOddsTail = (a: number, b: number, odds: number, isLower: boolean): number =>
  logBetaTail(a, b, 1 / (1 + 1 / odds), 1 / (1 + odds), isLower);

/** The odds of a beta variable's quantile. */
export const oddsQuantile = (below: number, above: number, a: number, b: number): number =>
  positiveQuantile(
    below,
    above,
    (odds, isLower) => logOddsTail(a, b, odds, isLower),
    (odds) => betaKernel(a, b, odds / (1 + odds), 1 / (1 + odds)),
  );

/** The least count whose cdf reaches `p`. */
export function countQuantile(p: number, logTail: LogTail, most = Infinity): number {
  if (!(p >= 0 && p <= 1 && logTail(0, true) <= 0)) return NaN;
  if (p === 1) return logTail(0, false) === -Infinity ? 0 : most;
  const goal = p < 0.5 ? Math.log(p) : Math.log(1 - p + Number.EPSILON / 2);
  const slack = ROUNDING * (1 - goal);
  const isShort = (count: number): boolean =>
    p < 0.5 ? logTail(count, true) < goal - slack : logTail(count, false) > goal + slack;
  let [short, enough] = [-1, 0];
  while (isShort(enough)) [short, enough] = [enough, 2 * enough + 1];
  for (;;) {
    const middle = Math.floor((short + enough) / 2);
    if (!(middle > short && middle < enough)) return enough;
    if (isShort(middle)) short = middle;
    else enough = middle;
  }
}

/** The quantile `p` of chi-squared. With one degree of freedom it is the square of the normal's two-sided one. */
export const chiSquaredQuantile = (p: number, df: number): number => 2 * gammaQuantile(p, df / 2);

/** The chance that chi-squared exceeds `x`: the p-value of a likelihood ratio. */
export const chiSquaredSurvival = (x: number, df: number): number =>
  Math.exp(logGammaTail(df / 2, x / 2, false));

/** The quantile `p` of F. With `df1` of 1 it is the square of t's two-sided one. `df2` may be infinite. */
export function fQuantile(p: number, df1: number, df2: number): number {
  const finite = Math.min(df2, LIMITING_SHAPE);
  return (oddsQuantile(p, 1 - p, df1 / 2, finite / 2) * finite) / df1;
}

/** The chance that F exceeds `x`: the p-value of an F test. `df2` may be infinite. */
export function fSurvival(x: number, df1: number, df2: number): number {
  const finite = Math.min(df2, LIMITING_SHAPE);
  return Math.exp(logOddsTail(df1 / 2, finite / 2, (Math.max(x, 0) * df1) / finite, false));
}
