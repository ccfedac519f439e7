// The automatic method: it climbs the ladder of ladder.ts, and checks the end of every attempt.
import { type ConstraintOption, type HasDefinition, OptxError, type Solver } from '@optx/core';
import {
  type Context,
  ControlReader,
  callsForMore,
  conclude,
  declarationOf,
  defineMethod,
  findWrongGradient,
  type Method,
  type Outcome,
  type Problem,
  type Recorder,
  type Report,
  type Routine,
  type Run,
  type Verdict,
  verify,
} from '@optx/core/toolkit';
import { type SlsqpFields, slsqp } from '@optx/sqp';
import { type Attempt, firstRung, followUp, hasConstraints, laterRungs } from './ladder.js';
import { type AutoStage, StageLog } from './stages.js';
import { isFading } from './symptoms.js';

/** What the automatic method adds to a result. With `eq` or `ineq` it adds slsqp's fields too. */
export interface AutoFields extends Partial<SlsqpFields> {
  /** What ran, and why. */
  stages: AutoStage[];
}

/** Where a search ended, and what the check said there. */
interface Finding {
  value: number;
  violation: number;
  verdict: Verdict;
  claim: Outcome;
  report: Report;
}

const MOST_FOLLOW_UPS = 8;
// Of the default budget that remains: what one attempt may spend, and what one search with its follow-ups may.
const ATTEMPT_SHARE = 0.3;
const SEARCH_SHARE = 0.5;

/** What the automatic method keeps for one solve. */
interface AutoState {
  log: StageLog;
  /** With constraints: the method that brings their oracle, their verifier and their fields, and what it prepared. */
  constrained?: { method: Method; state: unknown };
  /** The best finding so far, once the first search has not settled the matter. */
  standing?: Finding;
}

const methodOf = (solver: HasDefinition): Method => declarationOf(solver).method as Method;

function prepare(problem: Problem, recorder: Recorder): AutoState {
  if (!hasConstraints(problem)) return { log: new StageLog() };
  const method = methodOf(slsqp);
  if (problem.scaled.start.length > (method.maxSize ?? Infinity)) {
    throw new OptxError(
      'too-large',
      `With eq or ineq, at most ${method.maxSize} parameters can be solved for; use spg with a projection, or a penalty.`,
    );
  }
  return { log: new StageLog(), constrained: { method, state: method.prepare?.(problem, recorder) } };
}

// Reading a solver's rules takes as long as a small solve, so each reader is kept.
const readers = /* @__PURE__ */ new WeakMap<HasDefinition, ControlReader>();

function attempt(run: Run, state: AutoState, { tool, why }: Attempt, mostCalls: number): Routine<Outcome> {
  const { solver, control, iterations, calls = Infinity } = tool;
  const method = methodOf(solver);
  const reader = readers.get(solver) ?? new ControlReader(method);
  readers.set(solver, reader);
  state.log.begin(run, method.name, why);
  return run.solve(method, reader.read(control), state.constrained?.state, {
    iterations,
    calls: Math.min(calls, mostCalls),
  });
}

/** Runs a rung, and follows up each failed check. It ends the whole run if the gradient proves wrong. */
function* search(run: Run, state: AutoState, rung: Attempt): Routine<Finding> {
  const { budget } = run;
  // A limit that the user set is likely to be tight, and is better spent on finishing one search.
  const remaining = (): number =>
    run.context.problem.control.maxfeval ? Infinity : budget.maxfeval - budget.calls;
  const giveUpAt = budget.calls + SEARCH_SHARE * remaining();
  for (let round = 0, next = rung; ; round++) {
    const claim = yield* attempt(run, state, next, ATTEMPT_SHARE * remaining());
    const wasFading = isFading(run.context);
    const report = yield* run.verify(round);
    const verdict = report.verdict === 'lower' && wasFading ? 'plateau' : report.verdict;
    const { value, violation } = run.context.best;
    state.log.end(run, verdict);
    if (!callsForMore(verdict) || violation > 0 || round === MOST_FOLLOW_UPS || budget.calls > giveUpAt) {
      return { value, violation, verdict, claim, report };
    }
    const wrongGradient =
      (round === 1 || (round === 0 && claim.status === 'stalled')) && (yield* findWrongGradient(run.context));
    if (wrongGradient) run.halt(wrongGradient);
    next = yield* followUp(run, next.tool, claim);
  }
}

const passes = ({ verdict }: Finding): boolean => verdict !== 'plateau' && !callsForMore(verdict);

/** Whether to stop looking. A shallow or level minimum often hides a better one, unless its value is all but 0. */
function isClear(context: Context, finding: Finding): boolean {
  if (finding.verdict === 'plateau') return isFading(context);
  return finding.verdict === 'minimum' || (passes(finding) && context.isAllButZero(finding.value));
}

/** Whether a finding is as low as the best point of the run, to the tolerance of the check's last round. */
function isLowest({ budget, context }: Run, { value, violation }: Finding): boolean {
  const best = budget.overallBest;
  return violation <= best.violation && context.negligible((value - best.value) / 1000, value);
}

function outcomeOf(run: Run, { verdict, claim, report }: Finding): Outcome {
  const isInfeasible = claim.status === 'infeasible' && run.budget.overallBest.violation > 0;
  return isInfeasible ? claim : conclude(run, { ...report, verdict }, claim);
}

function* climb(run: Run, state: AutoState): Routine<Outcome> {
  const first = firstRung(run.context);
  if (run.context.problem.control.check === 'none') {
    run.revise({ confirms: true });
    return yield* attempt(run, state, { tool: { solver: first.tool.solver }, why: first.why }, Infinity);
  }
  let standing = yield* search(run, state, first);
  if (isClear(run.context, standing)) return outcomeOf(run, standing);

  for (const rung of laterRungs(run.context)) {
    state.standing = standing;
    run.startAfresh();
    yield rung.from?.(run.context) ?? 0;
    if (run.context.best.value === Infinity) continue;
    const finding = yield* search(run, state, rung);
    const isConfirmed = isLowest(run, finding) && isLowest(run, standing);
    if (isLowest(run, finding) && (passes(finding) || !isConfirmed)) standing = finding;
    // A problem that defeated the first search often has several minima, so one search alone does not settle it.
    if (isClear(run.context, standing) && (isConfirmed || run.context.isAllButZero(standing.value))) break;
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
    options: ['eq', 'ineq', 'eqJacobian', 'ineqJacobian'],
    controls: {},
    patience: { maxit: 100, maxfeval: 1.4, leastCalls: 100_000 },
    prepare,
    oracle: ({ constrained }) => constrained?.method.oracle?.(constrained.state),
    strategy: climb,
    fallback,
    finish(context, result, { log, constrained }, run) {
      log.end(run, null);
      return {
        stages: log.stages,
        ...(constrained?.method.finish?.(context, result, constrained.state, run) as SlsqpFields),
      };
    },
  },
  (context, round, { constrained }) =>
    constrained?.method.verifier?.(context, round, constrained.state) ?? verify(context, round),
);
