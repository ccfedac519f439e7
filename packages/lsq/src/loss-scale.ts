// The scale of a robust loss, taken from the residuals: Huber (1981), Robust Statistics, section 7.8.
import { checkpointOf, SharedLimits } from '@optx/core/toolkit';
import { type LossName, readLoss, type SquaresResult } from '@optx/sparse/squares';
import type { Wanted } from './constrained/multipliers.js';

type Solved = SquaresResult<unknown>;

// Makes the median size of normal errors their standard deviation.
const MEDIAN_TO_DEVIATION = 1.4826;
// The scales, in standard deviations, at which each loss is 95% as efficient as least squares on normal errors.
const EFFICIENT_SCALE: Readonly<Record<LossName, number>> = { huber: 1.345, 'soft-l1': 1.287, cauchy: 2.385 };
// The scale has settled when it changes by less than this fraction.
const SCALE_SETTLED = 1e-4;
const MOST_RESCALINGS = 30;

/** A standard deviation of residuals that outliers do not inflate. */
export function robustScatter(residuals: ArrayLike<number>): number {
  const sizes = Float64Array.from(residuals, Math.abs).sort();
  return (MEDIAN_TO_DEVIATION * (sizes[(sizes.length - 1) >> 1] + sizes[sizes.length >> 1])) / 2;
}

/** The scale that suits these residuals. If most of them are 0, it is tiny beside the rest. */
export function suitableScale(loss: LossName, residuals: ArrayLike<number>): number {
  const largest = Float64Array.from(residuals).reduce((most, r) => Math.max(most, Math.abs(r)), 0);
  return Math.max(EFFICIENT_SCALE[loss] * robustScatter(residuals), 1e-9 * largest) || 1;
}

/** After so many rescalings, the scale for one more fit; nothing once the scale and the residuals have settled. */
export function nextScale(
  loss: LossName,
  residuals: ArrayLike<number>,
  scale: number,
  round: number,
): number | undefined {
  const next = suitableScale(loss, residuals);
  return round < MOST_RESCALINGS && Math.abs(next / scale - 1) >= SCALE_SETTLED ? next : undefined;
}

/** The solves for `lossScale: 'auto'`. The first scale suits the start, and so is wide after a poor one. */
export function* underOwnScale(
  par: unknown,
  residuals: unknown,
  given: unknown,
): Generator<Wanted, Solved & { lossScale: number }, Solved> {
  readLoss({ ...(given as object), lossScale: 2 });
  const shared = checkpointOf(given)?.share({ name: 'leastSquares', par, fn: residuals, options: given });
  const fn = (shared?.fn ?? residuals) as Wanted[1];
  const options = (shared?.options ?? given) as Wanted[2];
  const loss = options.loss as LossName;
  const limits = new SharedLimits(options);
  const { eq, ineq, linear, eqJacobian, ineqJacobian, method, warm, ...plain } = options;
  let solved = yield [
    par,
    fn,
    { ...plain, lossScale: 1, control: { ...(options.control as object), maxit: 0 } },
  ];
  limits.add(solved);
  let lossScale = 1;
  let next = solved.status === 'bad-start' ? undefined : suitableScale(loss, solved.residuals);
  for (let round = 0; next; round++) {
    lossScale = next;
    const start = options.nearest || round === 0 ? par : solved.par;
    solved = yield [start, fn, { ...options, lossScale, control: limits.narrow(options.control) }];
    limits.add(solved);
    next = solved.converged ? nextScale(loss, solved.residuals, lossScale, round) : undefined;
  }
  shared?.close();
  const { counts, iterations, seconds } = limits;
  return { ...solved, counts, iterations, seconds, lossScale };
}
