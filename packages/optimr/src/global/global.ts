// The global method: searches of four kinds share one budget, and the lowest point is then polished and checked.
import { CONSTRAINED, type ConstraintFields } from '@optx/constraints';
import type { ConstraintOption, Minimum, Result, Solver } from '@optx/core';
import {
  type Context,
  defineMethod,
  findWrongGradient,
  type Method,
  type Outcome,
  type Routine,
  type Run,
  type Verifier,
} from '@optx/core/toolkit';
import { PATIENCE } from '@optx/global/parts';
import { settleLowest, settleOthers } from './ending.js';
import { Exploration } from './exploration.js';
import { chooseLocal, type Local, preparedLocal } from './local.js';
import { shareBudget } from './share.js';

/** What the global method adds to a result. With constraints it adds their fields too. */
export interface GlobalFields<P = number[]> extends Partial<ConstraintFields> {
  /** The best distinct optima: at most ten, best first. Only the first has been checked. */
  minima: Minimum<P>[];
}

interface GlobalState {
  local: Local;
  exploration?: Exploration;
}

// Of the search's budget, the share that is kept for finishing the searches that were called off.
const SHARE_FOR_OTHERS = 0.03;

function* searchGlobally(run: Run, state: GlobalState): Routine<Outcome> {
  const exploration = new Exploration(run, state.local);
  state.exploration = exploration;
  const kept = Math.floor(SHARE_FOR_OTHERS * exploration.budget);
  exploration.budget -= kept;
  const first = yield* exploration.descendFromBest(1);
  // A wrong gradient would spoil every local search, and is hard to see at a minimum.
  const wrongGradient = first.status === 'stalled' && (yield* findWrongGradient(run.context));
  if (wrongGradient) return wrongGradient;
  yield* exploration.calibrate();
  yield* shareBudget(exploration);
  exploration.budget += kept;
  yield* settleOthers(exploration);
  const outcome = yield* settleLowest(exploration);
  if (outcome.status !== 'converged') return outcome;

  exploration.noteEnd(true, 0);
  const [{ count }] = exploration.minima.list(run.context.problem);
  const often =
    count > 1 ? `${count} searches found it` : 'One search found it, so a larger maxfeval may find a better';
  return { ...outcome, message: `Converged to a local optimum; nothing can prove a global one. ${often}.` };
}

function finish(
  context: Context,
  result: Result<unknown>,
  { local, exploration }: GlobalState,
  run: Run,
): unknown {
  Object.assign(result, { minima: exploration?.minima.list(context.problem) ?? [] });
  return local.method.finish?.(context, result, local.state, run);
}

const verifier: Verifier<GlobalState> = (context, round, { local }) =>
  (local.method.verifier as Verifier)(context, round, local.state);

const globalMethod = (): Method<unknown, unknown, GlobalState> => ({
  name: 'global',
  family: 'automatic',
  uses: 'gradient',
  bounds: true,
  constraints: true,
  options: CONSTRAINED.options,
  maxSize: 1000,
  instead: { size: 'multistart with L-BFGS-B' },
  controls: {},
  patience: PATIENCE,
  prepare: (problem, recorder) => ({ local: chooseLocal(problem, recorder) }),
  oracle: ({ local }) => local.method.oracle?.(local.state),
  strategy: searchGlobally,
  verifier,
  finish,
  around: (method) =>
    defineMethod({
      ...globalMethod(),
      uses: method.uses,
      constraints: method.constraints,
      options: method.options,
      controls: method.controls,
      prepare: (problem, recorder) => ({ local: preparedLocal(method, problem.control, problem, recorder) }),
    }),
});

/** The global method, as a solver for `solveAsync`, `iterate` and `leastSquares`. `optimr` calls it `'global'`. */
export const globalSearch: Solver<
  unknown,
  GlobalFields<unknown>,
  ConstraintOption
> = /* @__PURE__ */ defineMethod(
  /* @__PURE__ */ globalMethod() as Method<unknown, GlobalFields<unknown>, GlobalState>,
);
