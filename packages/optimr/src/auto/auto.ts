// The automatic method: it makes the searches that policy.ts lists, and checks the end of every attempt.
import { CONSTRAINED, type ConstraintFields, type Constraints, verifyConstrained } from '@optx/constraints';
import type { ConstraintOption, Solver } from '@optx/core';
import {
  type Context,
  callsForMore,
  conclude,
  defineMethod,
  findWrongGradient,
  type Outcome,
  type Problem,
  type Recorder,
  type Report,
  type Routine,
  type Run,
  type Verdict,
  verify,
} from '@optx/core/toolkit';
import { detectNoise } from '../noisy/detect.js';
import type { Draws } from '../noisy/draws.js';
import { searchNoisy } from '../noisy/search.js';
import { attempt } from './attempt.js';
import {
  type ConstrainedState,
  hasConstraints,
  searchUnderConstraints,
  verifiedOutcome,
} from './constrained.js';
import { type Attempt, affordsCheck, firstSearch, followUp, restarts, SMALL, type Tool } from './policy.js';
import { type AutoStage, StageLog } from './stages.js';

/** What the automatic method adds to a result. With constraints it adds their fields too. */
export interface AutoFields extends Partial<ConstraintFields> {
  /** What ran, and why. */
  stages: AutoStage[];
  /** If `fn` did not repeat itself, the standard deviation of its values near `par`. */
  noise?: number;
}

/** Where a search ended, and what the check said there. */
interface Finding {
  value: number;
  verdict: Verdict;
  claim: Outcome;
  report: Report;
}

const MOST_FOLLOW_UPS = 8;
// Of the default budget that remains: what one attempt may spend, and what one search with its follow-ups may.
const ATTEMPT_SHARE = 0.3;
const SEARCH_SHARE = 0.5;
// Of the value: a follow-up that gains less is only creeping.
const CREEPING = 1e-8;
// Once a minimum has been verified, looking for a better one may add this share of the calls so far, or these few.
const SPECULATIVE_SHARE = 0.5;
const SPECULATIVE_CALLS = 800;

const UNCHECKED: Outcome = {
  status: 'limit',
  reason: 'maxfeval',
  message: 'Too few calls were left to check the answer; raise control.maxfeval, or go on from par.',
};

/** What the automatic method keeps for one solve. */
interface AutoState extends Omit<ConstrainedState, 'constraints'> {
  /** With these, constrained.ts makes the searches. */
  constraints?: Constraints;
  /** The draws of a function that has proved noisy. */
  draws?: Draws;
  /** The best finding so far, once the first search has not settled the matter. */
  standing?: Finding;
  /** The count of calls at which to settle for the minimum that has been verified; Infinity while there is none. */
  settleAt: number;
}

const isConstrained = (state: AutoState): state is AutoState & ConstrainedState => !!state.constraints;

const prepare = (problem: Problem, recorder: Recorder): AutoState => ({
  settleAt: Infinity,
  log: new StageLog(),
  constraints: hasConstraints(problem) ? CONSTRAINED.prepare(problem, recorder) : undefined,
});

/** Makes an attempt, and lets its relief take over if it is slow or stuck. Returns the last tool and its claim. */
function* attemptWithRelief(
  run: Run,
  state: AutoState,
  first: Attempt,
  mostCalls: number,
): Routine<[Tool, Outcome]> {
  const claim = yield* attempt(run, state, first, mostCalls);
  const tool = first.tool.relief;
  if (!tool || claim.status !== 'stalled') return [first.tool, claim];
  state.log.end(run, null);
  return [tool, yield* attempt(run, state, { tool, why: 'the last method was slow' }, mostCalls)];
}

/** Makes an attempt, and follows up each failed check. It ends the whole run if the gradient proves wrong. */
function* search(run: Run, state: AutoState, first: Attempt): Routine<Finding> {
  const { budget } = run;
  // A limit that the user set is likely to be tight, and is better spent on finishing one search.
  const remaining = (): number =>
    run.context.problem.control.maxfeval ? Infinity : budget.maxfeval - budget.calls;
  // A search that has passed the verified minimum is no longer speculative.
  const isSpeculative = (): boolean =>
    state.settleAt < Infinity && isAsLow(run, (state.standing as Finding).value, run.context.best.value);
  const giveUpAt = budget.calls + SEARCH_SHARE * remaining();
  for (let round = 0, next = first; ; round++) {
    const mostCalls = Math.min(
      ATTEMPT_SHARE * remaining(),
      isSpeculative() ? state.settleAt - budget.calls : Infinity,
    );
    const before = run.context.best.value;
    const [tool, claim] = yield* attemptWithRelief(run, state, next, mostCalls);
    const { standing } = state;
    // A search that ends no lower than a verified minimum needs no check of its own.
    if (standing && isSpeculative()) {
      state.log.end(run, null);
      return isLowest(run, { ...standing, value: run.context.best.value }) ? { ...standing } : standing;
    }
    if (!affordsCheck(run)) {
      // A check that cannot be finished proves nothing, so what is left goes to a solver that was cut short.
      if (claim.reason === 'slow-progress')
        yield* attempt(run, state, { tool, why: 'few calls are left' }, Infinity);
      run.halt(UNCHECKED);
    }
    const report = yield* run.verify(round);
    const { verdict } = report;
    const { value } = run.context.best;
    state.log.end(run, verdict);
    // Far out in a valley, each follow-up would gain a few more digits of a limit that is never reached.
    const isCreeping = !!report.runaways?.length && Math.abs(before - value) < CREEPING * Math.abs(value);
    const isSpent = isCreeping || round === MOST_FOLLOW_UPS || budget.calls > giveUpAt;
    if (!callsForMore(verdict) || isSpent) return { value, verdict, claim, report };
    const wrongGradient =
      (round === 1 || (round === 0 && claim.status === 'stalled')) && (yield* findWrongGradient(run.context));
    if (wrongGradient) run.halt(wrongGradient);
    next = followUp(run.context, tool, claim);
  }
}

const passes = ({ verdict }: Finding): boolean => verdict !== 'plateau' && !callsForMore(verdict);

/** Whether to stop looking. A shallow or level minimum often hides a better one, unless it is all but 0 or the problem large. */
function isClear(context: Context, finding: Finding): boolean {
  const { verdict, value } = finding;
  const isNearZero =
    context.isAllButZero(value) ||
    Math.abs(value) < context.tolerance * Math.min(context.startValue - value, 1);
  if (verdict === 'plateau') return isNearZero;
  return verdict === 'minimum' || (passes(finding) && (isNearZero || context.n > SMALL));
}

/** Whether a value is as low as another, to the tolerance of the check's last round. */
const isAsLow = ({ context }: Run, value: number, other: number): boolean =>
  context.negligible((value - other) / 1000, value);

/** Whether a finding is as low as the best point of the run. */
const isLowest = (run: Run, { value }: Finding): boolean => isAsLow(run, value, run.budget.overallBest.value);

const outcomeOf = (run: Run, { verdict, claim, report }: Finding): Outcome =>
  conclude(run, { ...report, verdict }, claim);

function* searchUntilClear(run: Run, state: AutoState): Routine<Outcome> {
  const { budget } = run;
  state.draws = yield* detectNoise(run);
  if (state.draws) {
    state.log.begin(run, 'response surface', 'fn gave two values at the start');
    return yield* searchNoisy(run, state.draws);
  }
  const first = firstSearch(run.context);
  if (run.context.problem.control.check === 'none') {
    run.revise({ confirms: true });
    const { solver } = first.tool.relief ?? first.tool;
    return yield* attempt(run, state, { tool: { solver }, why: first.why }, Infinity);
  }
  let standing = yield* search(run, state, first);
  if (isClear(run.context, standing)) return outcomeOf(run, standing);

  for (const restart of restarts(run.context)) {
    if (standing !== state.standing) {
      const allowed = Math.max(SPECULATIVE_SHARE * budget.calls, SPECULATIVE_CALLS);
      state.settleAt = passes(standing) ? budget.calls + allowed : Infinity;
      state.standing = standing;
    }
    if (budget.calls >= state.settleAt) break;
    run.startAfresh();
    yield restart.from?.(run.context) ?? 0;
    if (run.context.best.value === Infinity) continue;
    const finding = yield* search(run, state, restart);
    const agrees = finding !== standing && isLowest(run, finding) && isLowest(run, standing);
    const isConfirmed = agrees && passes(finding) && passes(standing);
    if (isLowest(run, finding) && (passes(finding) || !agrees)) standing = finding;
    // A problem that defeated the first search often has several minima, so one search alone does not settle it.
    if (
      isConfirmed ||
      (isClear(run.context, standing) && (agrees || run.context.isAllButZero(standing.value)))
    )
      break;
  }
  return outcomeOf(run, standing);
}

function fallback(run: Run, { standing }: AutoState): Outcome | undefined {
  const isSettled = standing && (passes(standing) || standing.verdict === 'plateau');
  return isSettled && isLowest(run, standing) ? outcomeOf(run, standing) : undefined;
}

/** The automatic method, as a solver for `solveAsync` and `iterate`. `optimr` runs it when no method is named. */
export const auto: Solver<unknown, AutoFields, ConstraintOption> = /* @__PURE__ */ defineMethod(
  {
    name: 'auto',
    family: 'automatic',
    uses: 'gradient',
    bounds: true,
    constraints: true,
    options: ['eq', 'ineq', 'eqJacobian', 'ineqJacobian', 'linear'],
    controls: {},
    patience: { maxit: 100, maxfeval: 1.4, leastCalls: 100_000 },
    prepare,
    oracle: ({ constraints }) => constraints?.oracle,
    strategy: (run, state) =>
      isConstrained(state) ? searchUnderConstraints(run, state) : searchUntilClear(run, state),
    fallback: (run, state) => (isConstrained(state) ? verifiedOutcome(run, state) : fallback(run, state)),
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
