// The search as a method: its declarations, its start, and what it claims at the end.
import { CONSTRAINED, type ConstraintFields, INFEASIBLE } from '@optx/constraints';
import type { HasDefinition, Result } from '@optx/core';
import {
  type Context,
  type ControlRules,
  clone,
  flag,
  type Method,
  NO_PROGRESS,
  type Outcome,
  type Problem,
  type Routine,
  type Run,
} from '@optx/core/toolkit';
import { Lattice, withWholeBounds } from './lattice.js';
import { SEARCH_SHARE, Search } from './search.js';
import { type Candidate, Subproblems } from './subproblems.js';
import { Visited } from './visited.js';

/** The control of a search over whole numbers. */
export interface IntegerControl {
  /** Whether `fn` and the constraints may be called with fractions in the whole places. Default false. */
  relax: boolean;
}

/** A result has `violation`. With constraints and real parameters, an answer also has their `multipliers`. */
export interface IntegerFields extends Partial<ConstraintFields> {}

interface State {
  lattice: Lattice;
  subproblems: Subproblems;
  start?: Candidate;
  search?: Search;
  /** The point that the verdict is about. */
  answer?: Candidate;
}

// Two values at one point that differ by more than this share are noise, and not the order of a sum.
const REPEATS = 1e-9;

const NOISY: Outcome = {
  status: 'stalled',
  reason: 'noisy',
  message: 'fn gave two values at the start. Seed it, or use @optx/tune.',
};

/** The rule of that control. */
export const integerRules = (): ControlRules<IntegerControl> => ({ relax: flag(false) });

/** The value at the nearest whole numbers. The first point is the start, which also shows the constraints' scales. */
function* roundedValue(context: Context, point: Float64Array, state: State): Routine<number> {
  const { lattice, subproblems } = state;
  const x = lattice.round(clone(point));
  if (!state.start) yield* subproblems.feasibility.begin(context, x);
  const valued = yield* subproblems.valueAt(context, x, yield* subproblems.feasibility.missAt(context, x));
  state.start ??= valued;
  return valued.value;
}

/** The verdict on the best point at which a descent has ended, unless the run has met a better one since. */
function verdict(run: Run, state: State): Outcome | undefined {
  const { search, subproblems } = state;
  const best = search?.best;
  const { overallBest } = run.budget;
  if (!best || best.value === Infinity) return undefined;
  if (!overallBest.violation && search.visited.beats({ ...best, value: overallBest.value }, best))
    return undefined;
  // The check speaks for this point, and not for one that is lower only by rounding.
  subproblems.recorder.reviseViolation(Infinity);
  subproblems.recorder.record(best.x, best.raw);
  state.answer = best;
  const { result } = best;
  for (const { code, message } of result?.warnings ?? []) run.context.problem.warn(code, message);
  run.revise({ hint: { verdict: 'minimum', kind: result?.check ?? 'full' } });
  if (result && !result.converged) return { ...result, checked: true };
  const message = 'Converged: no neighbouring whole numbers are better; distant ones may be.';
  return { status: 'converged', reason: 'no-better-neighbour', message, checked: true };
}

function* searchWholeNumbers(run: Run, state: State, population?: Method): Routine<Outcome> {
  const { context } = run;
  const { lattice, subproblems } = state;
  const start = state.start as Candidate;
  const again = yield* subproblems.valueAt(context, start.x, start);
  const isNoisy = Math.abs(again.value - start.value) > REPEATS * Math.abs(start.value) + context.noise(0);
  const search = new Search(new Visited(context, lattice, subproblems));
  if (!isNoisy) state.search = search;
  const { control } = context.problem;
  if (population) {
    yield* run.solve(population, control, undefined, { calls: SEARCH_SHARE * run.budget.maxfeval });
    yield* search.descendFrom({ ...start, ...context.best, x: clone(context.best.x) });
  } else yield* search.run(start.x, !!(control as Partial<IntegerControl>).relax);
  const best = search.best as Candidate;
  if (!best.distance) return isNoisy ? NOISY : (verdict(run, state) ?? NO_PROGRESS);
  yield* subproblems.valueAt(context, best.x, best);
  return INFEASIBLE;
}

/** The fields that the last check's solver added, such as multipliers, and the violation. */
const finish = ({ best }: Context, result: Result<unknown>, { answer }: State): IntegerFields => ({
  violation: best.violation,
  ...answer?.result,
  ...result,
});

/**
 * The search as a method, for authors of front ends. `local` solves for the real parameters at each new best point, and
 * checks them. `quick` may choose another solver, which runs unchecked, for the many points that are only compared.
 * A `population` takes the place of the search, on rounded points, and only its best point is finished so.
 */
export const integerMethod = (
  local: HasDefinition,
  quick: (problem: Problem) => HasDefinition = () => local,
  population?: Method,
): Method<IntegerControl, IntegerFields> => {
  const method: Method<IntegerControl, IntegerFields, State> = {
    name: 'integer',
    family: 'automatic',
    uses: 'gradient',
    bounds: true,
    constraints: true,
    options: ['integer', ...(CONSTRAINED.options ?? [])],
    renameOptions: withWholeBounds,
    maxSize: 1000,
    instead: { size: 'HiGHS' },
    controls: integerRules(),
    patience: { maxit: 1000, leastCalls: 200_000 },
    prepare(problem, recorder) {
      const lattice = new Lattice(problem);
      return { lattice, subproblems: new Subproblems(problem, recorder, lattice, local, quick(problem)) };
    },
    // Only the start and a population ask it. The search values its points through the subproblems.
    oracle: (state) => ({ exactGradient: false, value: (context, x) => roundedValue(context, x, state) }),
    strategy: (run, state) => searchWholeNumbers(run, state, population),
    fallback: verdict,
    finish,
  };
  return method as Method<IntegerControl, IntegerFields>;
};
