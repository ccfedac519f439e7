// The option `nearest`: of the many best fits that redundant parameters allow, the one nearest to the start.
import { OptxError } from '@optx/core';
import {
  clone,
  findWrongGradient,
  type Method,
  type Outcome,
  type Routine,
  type Run,
  solveAndVerify,
} from '@optx/core/toolkit';
import {
  approach,
  type DenseSumOfSquares,
  LeastNormNewton,
  slideToNearest,
  wantsNearest,
} from '@optx/sparse/squares';

function* solveNearest(
  run: Run,
  squares: DenseSumOfSquares,
  solve: () => Routine<Outcome>,
): Routine<Outcome> {
  const newton = new LeastNormNewton(run.context, squares, false);
  yield* approach(newton);
  const first = yield* solve();
  if (first.status !== 'converged') return first;
  const { x, value } = run.context.best;
  const solution = { x: clone(x), residuals: clone(squares.bestResiduals) };
  const nearest = yield* slideToNearest(newton, solution);
  const { hint } = run.context;
  let outcome = first;
  if (nearest !== solution) {
    // It is as low as a minimum, but only a check shows it to be one.
    run.startAfresh();
    yield run.context.value(nearest.x);
    outcome = yield* solve();
  }
  const { best } = run.context;
  const hasFallen =
    !run.context.isAllButZero(value) && !run.context.negligible((value - best.value) / 100, value);
  if (outcome.status === 'converged' && hasFallen) return outcome;
  // Rounding alone decides which of the solutions is the lowest.
  run.returnToBest();
  run.revise({ hint });
  yield* run.moveBest((outcome.status === 'converged' ? nearest : solution).x);
  return first;
}

/** The same method, which takes the option `nearest`. */
export const withNearest = <C, E>(
  method: Method<C, E, DenseSumOfSquares>,
): Method<C, E, DenseSumOfSquares> => ({
  ...method,
  options: [...(method.options ?? []), 'nearest'],
  strategy(run, squares) {
    const solve = (): Routine<Outcome> => solveAndVerify(method as Method, run, squares, findWrongGradient);
    return run.context.problem.options.nearest ? solveNearest(run, squares, solve) : solve();
  },
});

/** Throws if `nearest` is invalid, or is set with an option that it cannot be combined with. */
export function refuseMisplacedNearest(options: unknown): void {
  const given = (options ?? {}) as Record<string, unknown>;
  const other = ['method', 'eq', 'ineq', 'linear'].find((key) => given[key]);
  if (wantsNearest(given) && other)
    throw new OptxError(
      'unsupported',
      `leastSquares takes nearest or ${other}, not both; add a small residual on each parameter's move.`,
    );
}
