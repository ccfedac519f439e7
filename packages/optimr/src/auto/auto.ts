// The automatic method: it makes the searches that a policy lists, and checks the end of every attempt.
import { CONSTRAINED, type ConstraintFields, type Constraints, verifyConstrained } from '@optx/constraints';
import type { ConstraintOption, Solver } from '@optx/core';
import {
  callsForMore,
  conclude,
  defineMethod,
  findWrongGradient,
  LARGEST_DENSE,
  type Outcome,
  type Problem,
  type Recorder,
  type Routine,
  type Run,
  runawaysOf,
  verify,
} from '@optx/core/toolkit';
import { type IntegerControl, integerRules } from '@optx/integer';
import { SparseCurvature } from '@optx/newton/curvature';
import { autoOverIntegers } from '../integer.js';
import { detectNoise } from '../noisy/detect.js';
import type { Draws } from '../noisy/draws.js';
import { searchNoisy } from '../noisy/search.js';
import { attempt } from './attempt.js';
import { constrainedPolicy, hasConstraints } from './constrained.js';
import { largePolicy } from './large.js';
import { type Policy, passes, type SearchResult, type Setup } from './policy.js';
import { type AutoStage, StageLog } from './stages.js';
import { affordsCheck, UNCONSTRAINED } from './unconstrained.js';

/** What the automatic method adds to a result. With constraints it adds their fields too. */
export interface AutoFields extends Partial<ConstraintFields> {
  /** What ran, and why. */
  stages: AutoStage[];
  /** If `fn` did not repeat itself, the standard deviation of its values near `par`. */
  noise?: number;
}

// Of the default budget that remains: what one attempt may spend, and what one search with its follow-ups may.
const ATTEMPT_FRACTION = 0.3;
const SEARCH_FRACTION = 0.5;
// Of the value: a follow-up that gains less is only creeping.
const CREEPING = 1e-8;

const UNCHECKED: Outcome = {
  status: 'limit',
  reason: 'maxfeval',
  message: 'Too few calls were left to check the answer; raise control.maxfeval, or go on from par.',
};

/** What the automatic method keeps for one solve. */
interface AutoState {
  policy: Policy;
  log: StageLog;
  constraints?: Constraints;
  /** The draws of a function that has proved noisy. */
  draws?: Draws;
  /** The best result so far, once the first search has not settled the matter. */
  incumbent?: SearchResult;
  /** The count of calls at which to settle for the incumbent; Infinity unless it is a verified minimum. */
  settleAt: number;
}

function prepare(problem: Problem, recorder: Recorder): AutoState {
  const constraints = hasConstraints(problem) ? CONSTRAINED.prepare(problem, recorder) : undefined;
  const policy = constraints
    ? constrainedPolicy(constraints)
    : problem.scaled.start.length > LARGEST_DENSE
      ? largePolicy(UNCONSTRAINED, new SparseCurvature(problem, recorder))
      : UNCONSTRAINED;
  return { policy, constraints, log: new StageLog(), settleAt: Infinity };
}

type Ranked = Pick<SearchResult, 'value' | 'violation'>;

/** Whether a result is as good as a point: more nearly feasible, or as feasible and as low. */
const isAsGood = (run: Run, { policy }: AutoState, result: Ranked, point: Ranked): boolean =>
  result.violation === point.violation
    ? policy.isAsLow(run.context, result.value, point.value)
    : result.violation < point.violation;

/** Whether the incumbent is a verified minimum that the present search has not passed. */
const isUnbeaten = (run: Run, state: AutoState): boolean =>
  state.settleAt < Infinity && isAsGood(run, state, state.incumbent as SearchResult, run.context.best);

/** The multipliers belong to the verified point, so one that is lower by no more than the slack must not replace it. */
const giveWay = ({ constraints }: AutoState): void => constraints?.recorder.reviseViolation(Infinity);

/** Makes an attempt, and follows up each failed check. It ends the whole run if the gradient proves wrong. */
function* search(run: Run, state: AutoState, first: Setup, whyFirst: string): Routine<SearchResult> {
  const { budget } = run;
  // A limit that the user set is likely to be tight, and is better spent on finishing one search.
  const remaining = (): number =>
    run.context.problem.control.maxfeval ? Infinity : budget.maxfeval - budget.calls;
  const giveUpAt = budget.calls + SEARCH_FRACTION * remaining();
  for (let round = 0, setup = first; ; round++) {
    const extra = isUnbeaten(run, state) ? state.settleAt - budget.calls : Infinity;
    const calls = Math.min(ATTEMPT_FRACTION * remaining(), extra);
    const before = run.context.best.value;
    const why = round === 0 ? whyFirst : 'the last point failed the check';
    let claim = yield* attempt(run, state, setup, why, calls);
    while (claim.successor) {
      state.log.end(run, null);
      setup = claim.successor;
      claim = yield* attempt(run, state, setup, 'the last method was slow', calls);
    }
    // A search that ends no lower than a verified minimum needs no check of its own.
    if (isUnbeaten(run, state)) {
      state.log.end(run, null);
      giveWay(state);
      // It may agree with the incumbent, but with this violation it cannot replace it.
      return { ...(state.incumbent as SearchResult), value: run.context.best.value, violation: Infinity };
    }
    if (!state.constraints && !affordsCheck(run)) {
      // A check that cannot be finished proves nothing, so what is left goes to a solver that was cut short.
      if (claim.reason === 'slow-progress') yield* attempt(run, state, setup, 'few calls are left', Infinity);
      run.halt(UNCHECKED);
    }
    state.policy.beforeCheck?.(run);
    const report = yield* run.verify(claim.hasProvedSlow ? Math.max(round, 2) : round);
    const { value, violation } = run.context.best;
    state.log.end(run, report.verdict);
    // Far out in a valley, each follow-up would gain a few more digits of a limit that is never reached.
    const isCreeping = !!report.runaways?.length && Math.abs(before - value) < CREEPING * Math.abs(value);
    const isSpent = isCreeping || round === state.policy.mostFollowUps || budget.calls > giveUpAt;
    if (!callsForMore(report.verdict) || violation > 0 || isSpent) return { value, violation, claim, report };
    const wrongGradient = round === 1 && (yield* findWrongGradient(run.context));
    if (wrongGradient) run.halt(wrongGradient);
    yield state.policy.afterFailure?.(run.context) ?? 0;
    setup = state.policy.followUp(run.context, setup, claim, round);
  }
}

function* searchUntilSettled(run: Run, state: AutoState): Routine<Outcome> {
  const { budget } = run;
  const { policy } = state;
  state.draws = state.constraints ? undefined : yield* detectNoise(run);
  if (state.draws) {
    state.log.begin(run, 'response surface', 'fn gave two values at the start');
    return yield* searchNoisy(run, state.draws);
  }
  const first = policy.first(run.context);
  const why = 'the cheapest method that is likely to work';
  if (run.context.problem.control.check === 'none') {
    run.revise({ confirms: true });
    return yield* attempt(run, state, { solver: (first.ifStalled ?? first).solver }, why, Infinity);
  }
  let best = yield* search(run, state, first, why);
  for (const restart of policy.isSettled(run, best) ? [] : policy.restarts(run.context, best)) {
    if (best !== state.incumbent)
      state.settleAt = passes(best) ? budget.calls + policy.extraCalls(budget.calls) : Infinity;
    state.incumbent = best;
    if (budget.calls >= state.settleAt) break;
    run.startAfresh();
    yield restart.from(run.context);
    if (run.context.best.value === Infinity) continue;
    let rival = yield* search(run, state, restart.setup, restart.why);
    if (rival.violation > 0 && best.claim.status === 'infeasible') continue;
    const isLowest = (result: SearchResult): boolean => isAsGood(run, state, result, budget.overallBest);
    // Far out in a valley, one check may pass the parameters that another has seen running away.
    const isFarOut =
      rival.report.verdict === 'redundant' ||
      (run.context.isAllButZero(rival.value) && runawaysOf(run.context).length > 0);
    const isSurer = passes(rival) && !(isFarOut && best.report.runaways?.length);
    if (isLowest(rival) && (isSurer || !isLowest(best))) [best, rival] = [rival, best];
    if (policy.isSettled(run, best, rival)) break;
  }
  return best.claim.status === 'infeasible' && best.violation > 0
    ? best.claim
    : conclude(run, best.report, best.claim);
}

/** After a limit, the verdict on the best point, if it had been reached before the search for a lower one was cut short. */
function fallback(run: Run, state: AutoState): Outcome | undefined {
  const { incumbent } = state;
  if (!incumbent || callsForMore(incumbent.report.verdict)) return undefined;
  if (!isAsGood(run, state, incumbent, run.budget.overallBest)) return undefined;
  giveWay(state);
  return conclude(run, incumbent.report, incumbent.claim);
}

/** The automatic method, as a solver for `solveAsync` and `iterate`. `optimr` runs it when no method is named. */
export const auto: Solver<IntegerControl, AutoFields, ConstraintOption | 'integer' | 'sparsity'> =
  /* @__PURE__ */ defineMethod(
    {
      name: 'auto',
      family: 'automatic',
      uses: 'gradient',
      bounds: true,
      constraints: true,
      options: ['eq', 'ineq', 'eqJacobian', 'ineqJacobian', 'linear', 'sparsity'],
      controls: /* @__PURE__ */ integerRules(),
      overIntegers: () => autoOverIntegers(auto),
      patience: { maxit: 100, maxfeval: 1.4, leastCalls: 100_000 },
      prepare,
      oracle: ({ constraints }) => constraints?.oracle,
      strategy: searchUntilSettled,
      fallback,
      finish(context, result, { log, constraints, draws }, run) {
        log.end(run, null);
        return {
          stages: log.stages,
          ...(draws && { noise: draws.measuredNoise * Math.abs(context.problem.fnscale) }),
          ...(constraints && CONSTRAINED.finish(context, result, constraints)),
        };
      },
    },
    (context, round, { constraints }) =>
      constraints ? verifyConstrained(context, round, constraints) : verify(context, round),
  );
