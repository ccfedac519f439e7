// Systems of equations, by the Levenberg-Marquardt method on their squares. Near a regular root its steps are Newton's,
// and it also serves where the Jacobian is singular or not square: Nocedal and Wright (2006), Numerical Optimization,
// section 11.2.
import type { Options } from '@optx/core';
import {
  type Context,
  clone,
  findWrongGradient,
  type Method,
  nonNegative,
  type Outcome,
  positive,
  type Report,
  type Routine,
  type Run,
  randomStream,
} from '@optx/core/toolkit';
import { shaken } from '@optx/sparse';
import {
  finishSquares,
  type JacobianFields,
  type JacobianOptions,
  levenbergMarquardt,
  SumOfSquares,
} from '@optx/sparse/squares';
import { isRoot, notARoot, ROOT } from './vanishing.js';

/** The controls of `findRoot`, beside the shared ones. */
export interface RootControl {
  /** An equation no larger than this counts as 0, for equations that are computed to a few digits only. Default 0. */
  ftol: number;
  /** The first trust region, as a multiple of the parameters' sizes. Default 1. */
  radius: number;
}

/** The options of {@link findRoot}. */
export interface RootOptions<P = number[]>
  extends Omit<Options<P, RootControl>, 'gr' | 'hess' | 'hessian'>,
    JacobianOptions<P> {}

// The Jacobian shows no way off a saddle or a maximum of the squares, so a few points this far away are tried.
const ESCAPES = [1e-3, -1e-3, 0.1, -0.1, 1, -1];
// A round that lowers the squares by less has found no way on.
const LEAST_FALL = 1e-9;
const MOST_ROUNDS = 8;

const NO_ROOT = notARoot(
  'The equations are as small as they get near here, but do not vanish. Try another start; if they are computed to a few digits only, set control.ftol.',
);

/** Calls the best point a `'minimum'` if it is a root. */
export function* verifyRoot(context: Context, _round: number, squares: SumOfSquares): Routine<Report> {
  const { ftol } = context.problem.control as unknown as RootControl;
  const candidate = { x: clone(context.best.x), residuals: clone(squares.bestResiduals), ftol };
  return { verdict: (yield* isRoot(context, squares, candidate)) ? 'minimum' : 'unclear', kind: 'light' };
}

/** Whether a point nearby is lower. */
function* escapes(context: Context): Routine<boolean> {
  const { value } = context.best;
  const x = clone(context.best.x);
  const random = randomStream(context.problem.control.seed);
  for (const share of ESCAPES) {
    const ahead = shaken(context, x, Math.abs(share), random);
    const point = share > 0 ? ahead : x.map((element, j) => 2 * element - ahead[j]);
    if ((yield context.value(point)) < (1 - LEAST_FALL) * value) return true;
  }
  return false;
}

function* solveAndJudge(
  method: Method<RootControl, JacobianFields, SumOfSquares>,
  run: Run,
  squares: SumOfSquares,
): Routine<Outcome> {
  const control = run.context.problem.control as unknown as RootControl;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = run.context.best.value;
    yield* run.solve(method, control, squares);
    if ((yield* run.verify(round)).verdict === 'minimum') return ROOT;
    const hasFallen = run.context.best.value < before / 2;
    if (round > 0 && !hasFallen && !(yield* escapes(run.context))) break;
  }
  return (yield* findWrongGradient(run.context)) ?? NO_ROOT;
}

export function rootMethod(): Method<RootControl, JacobianFields, SumOfSquares> {
  const method: Method<RootControl, JacobianFields, SumOfSquares> = {
    name: 'findRoot',
    family: 'Newton',
    uses: 'residuals',
    bounds: true,
    controls: { ftol: nonNegative(0), radius: positive(1) },
    options: ['jacobian', 'sparsity'],
    prepare: (problem, recorder) => new SumOfSquares(problem, recorder, 'equations(x)'),
    oracle: (squares) => squares,
    // Once a point has failed the test, the solver goes on until rounding stops it.
    solve: (context, x, value, { radius }, squares) =>
      levenbergMarquardt(context, x, value, { radius, geodesic: true, polish: !!context.hint }, squares),
    strategy: (run, squares) => solveAndJudge(method, run, squares),
    finish: finishSquares,
  };
  return method;
}
