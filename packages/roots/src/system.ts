// Systems of equations, by the Levenberg-Marquardt method on their squares. Near a regular root its steps are Newton's,
// and it also serves where the Jacobian is singular or not square: Nocedal and Wright (2006), Numerical Optimization,
// section 11.2.
import type { Options } from '@optx/core';
import {
  clone,
  findWrongGradient,
  type Method,
  nonNegative,
  type Outcome,
  positive,
  type Routine,
  type Run,
  same,
} from '@optx/core/toolkit';
import {
  finishSquares,
  type JacobianFields,
  type JacobianOptions,
  SumOfSquares,
  wantsNearest,
} from '@optx/sparse/squares';
import { BalancedSquares } from './balanced.js';
import { type RootControl, RootSearch } from './search.js';
import { Shortcuts } from './shortcut.js';
import { notARoot, ROOT } from './vanishing.js';

/** The options of {@link findRoot}. */
export interface RootOptions<P = number[]>
  extends Omit<Options<P, RootControl>, 'gr' | 'hess' | 'hessian'>,
    JacobianOptions<P> {
  /** Of many roots, give the one that is nearest to `par`, in units of `control.parscale`. */
  nearest?: boolean;
}

/** The equations as the user weighs them, which is how the result reports them, and as the steps do. */
interface System {
  plain: SumOfSquares;
  balanced: BalancedSquares;
  isNearest: boolean;
}

const WHAT = 'equations(x)';

const NO_ROOT = notARoot(
  'The equations are as small as they get near here, but do not vanish. Try another start; if they are computed to a few digits only, set control.ftol.',
);

/** Hands the Jacobian at the best point to the result, in the user's units. */
function* shareJacobian({ context }: Run, { plain, balanced }: System, search: RootSearch): Routine {
  const x = clone(context.best.x);
  const residuals = clone(plain.bestResiduals);
  balanced.moveBack(x, residuals);
  yield* balanced.jacobianAtBest(search.context);
  balanced.moveTo(x, residuals);
  plain.latest = balanced.latest && { ...balanced.latest, x, residuals };
}

/** The full search, from the best point. */
function* searchFully(run: Run, system: System, control: RootControl): Routine<RootSearch> {
  const search = new RootSearch(run.context, system.plain, system.balanced, control);
  yield* search.runBalanced();
  // Other weights have other local minima, and a run that finds no root is to end on one of the user's squares.
  if (!search.root && (yield* search.runPlain()) && !search.root) yield* search.runBalanced();
  return search;
}

function* solve(run: Run, system: System): Routine<Outcome> {
  const { context } = run;
  const control = context.problem.control as unknown as RootControl;
  const { isNearest } = system;
  const shortcuts = new Shortcuts(context, system.plain, control.ftol);
  let root = yield* shortcuts.fromLastRoot();
  if (!root && isNearest) root = yield* shortcuts.byShortestSteps();
  const search = root ? undefined : yield* searchFully(run, system, control);
  root ??= search?.root;
  if (root && isNearest) root = yield* shortcuts.nearestFrom(root);
  // The rounding of a heavy equation can outweigh all that is left of a light one, so a root need not be the lowest point.
  if (root && !same(root.x, context.best.x)) yield* run.moveBest(root.x);
  run.revise({ hint: { verdict: root ? 'minimum' : 'unclear', kind: 'light' } });
  const outcome = root ? ROOT : ((yield* findWrongGradient(context)) ?? NO_ROOT);
  if (search && root === search.root) yield* shareJacobian(run, system, search);
  else if (root) system.plain.latest = yield* system.plain.linearizeNear(shortcuts.view, root.x);
  if (root) shortcuts.remember();
  return outcome;
}

export const rootMethod = (): Method<RootControl, JacobianFields, System> => ({
  name: 'findRoot',
  family: 'Newton',
  uses: 'residuals',
  bounds: true,
  controls: { ftol: nonNegative(0), radius: positive(1) },
  options: ['jacobian', 'sparsity', 'nearest'],
  prepare: (problem, recorder) => ({
    isNearest: wantsNearest(problem.options),
    plain: new SumOfSquares(problem, recorder, WHAT),
    balanced: new BalancedSquares(problem, recorder, WHAT),
  }),
  oracle: ({ plain }) => plain,
  strategy: solve,
  finish: (context, result, { plain }) => finishSquares(context, result, plain),
});
