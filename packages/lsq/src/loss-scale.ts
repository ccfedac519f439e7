// `lossScale: 'auto'`: fits, takes the loss's scale from the residuals, and fits again until the two agree.
import { checkpointOf, SharedLimits } from '@optx/core/toolkit';
import { type LossName, nextScale, readLoss, type SquaresResult, suitableScale } from '@optx/sparse/squares';
import type { Wanted } from './constrained/multipliers.js';

type Solved = SquaresResult<unknown>;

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
