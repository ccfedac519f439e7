// The automatic method under constraints: slsqp or interior first, and the other if that leaves a doubt.
import type { Constraints } from '@optx/constraints';
import type { HasDefinition } from '@optx/core';
import {
  type Context,
  callsForMore,
  conclude,
  declarationOf,
  derivativesBehind,
  findWrongGradient,
  type Outcome,
  type Problem,
  type Report,
  type Routine,
  type Run,
} from '@optx/core/toolkit';
import { interior } from '@optx/interior';
import { slsqp } from '@optx/sqp';
import { attempt } from './attempt.js';
import type { Attempt, Tool } from './policy.js';
import type { StageLog } from './stages.js';
import { scaledStart, scatteredStart } from './starts.js';

// slsqp takes the fewest calls, but its algebra grows as n³. These are the most parameters for which it goes first:
// with exact Hessians on offer, with a gradient, and where each gradient costs n calls.
const WITH_HESSIANS = 30;
const WITH_GRADIENT = 100;
const WITH_VALUES = 300;
// The most parameters for which a second search is cheap enough to make on suspicion alone.
const SMALL = 100;
// That search may take this many times the calls so far, or these few.
const SPECULATIVE_SHARE = 2;
const SPECULATIVE_CALLS = 100;
// A later search must beat a verified minimum by this share of the value to count as having found another.
const DISTINCT = 1e-7;
const MOST_FOLLOW_UPS = 4;
// Of the default budget that remains, what one attempt may spend.
const ATTEMPT_SHARE = 0.4;

/** Where a search ended, and what the check said there. */
interface Finding {
  value: number;
  claim: Outcome;
  report: Report;
}

/** What the automatic method keeps for one solve under constraints. */
export interface ConstrainedState {
  log: StageLog;
  constraints: Constraints;
  /** The lowest minimum that has passed the check, while no lower point is known. */
  verified?: Finding;
}

/** Whether the options state any constraints. */
export const hasConstraints = ({ options }: Problem): boolean =>
  (options.eq ?? options.ineq ?? options.linear ?? options.eqJacobian ?? options.ineqJacobian ?? null) !==
  null;

/** The methods that can take the problem, the likelier first. */
function methodsFor({ n, exactGradient, problem }: Context): HasDefinition[] {
  if (n > (declarationOf(slsqp).maxSize as number)) return [interior];
  const most = derivativesBehind(problem.options.gr)
    ? WITH_HESSIANS
    : exactGradient
      ? WITH_GRADIENT
      : WITH_VALUES;
  return n <= most ? [slsqp, interior] : [interior, slsqp];
}

const toolOf = ({ n }: Context, solver: HasDefinition): Tool => ({
  solver,
  iterations: solver === slsqp ? 200 + 5 * n : 500 + n,
});

const passes = ({ report: { verdict } }: Finding): boolean => verdict !== 'plateau' && !callsForMore(verdict);

const isBelow = (context: Context, value: number, other: number): boolean =>
  value < other - DISTINCT * Math.abs(value) - context.resolution(value, Infinity, DISTINCT);

/** Whether the verified minimum, if there is one, still stands. If so, the present search's best point gives way to it. */
function stands({ context }: Run, { verified, constraints }: ConstrainedState): boolean {
  if (!verified) return false;
  const { value, violation } = context.best;
  if (violation === 0 && isBelow(context, value, verified.value)) return false;
  constraints.recorder.reviseViolation(Infinity);
  return true;
}

/** Makes an attempt, and follows up each failed check. Gives nothing if it ends no lower than the verified minimum. */
function* search(run: Run, state: ConstrainedState, first: Attempt): Routine<Finding | undefined> {
  const { budget } = run;
  for (let round = 0, next = first; ; round++) {
    // A limit that the user set is likely to be tight, and is better spent on finishing one search.
    const share = run.context.problem.control.maxfeval
      ? Infinity
      : ATTEMPT_SHARE * (budget.maxfeval - budget.calls);
    const speculative = Math.max(SPECULATIVE_SHARE * budget.calls, SPECULATIVE_CALLS);
    const claim = yield* attempt(run, state, next, state.verified ? speculative : share);
    if (stands(run, state)) {
      state.log.end(run, null);
      return undefined;
    }
    state.verified = undefined;
    const report = yield* run.verify(round);
    state.log.end(run, report.verdict);
    const { value, violation } = run.context.best;
    if (!callsForMore(report.verdict) || violation > 0 || round === MOST_FOLLOW_UPS)
      return { value, claim, report };
    const wrongGradient = round === 1 && (yield* findWrongGradient(run.context));
    if (wrongGradient) run.halt(wrongGradient);
    const last = next.tool.solver;
    const other = methodsFor(run.context).find((solver) => solver !== last) ?? last;
    const solver = claim.status === 'converged' && round === 0 ? last : other;
    next = { tool: toolOf(run.context, solver), why: 'the last point failed the check' };
  }
}

/** The searches, each of which is made only if those before it have left a doubt. */
function* searches({ context }: Run, state: ConstrainedState): Iterable<Attempt> {
  const [tool, other] = methodsFor(context).map((solver) => toolOf(context, solver));
  const isSmall = context.n <= SMALL;
  yield { tool, why: 'the cheapest method that is likely to work' };
  if (!state.verified) {
    if (other)
      yield { tool: other, from: scaledStart(1), why: 'no clear minimum yet: another method from the start' };
  } else if (isSmall && state.constraints.isNonconvex) {
    // The two methods take such different paths that, where there are several minima, they often end at different ones.
    yield {
      tool: other,
      from: scaledStart(1),
      why: 'there may be several minima: another method from the start',
    };
  }
  if (!state.verified)
    yield { tool, from: scaledStart(0.1), why: 'no clear minimum yet: from 0.1 times the start' };
  for (const draw of isSmall ? [1, 2] : [])
    if (!state.verified)
      yield {
        tool,
        from: scatteredStart(draw),
        why: 'no clear minimum yet: from the best of some points around the start',
      };
}

/** The strategy. */
export function* searchUnderConstraints(run: Run, state: ConstrainedState): Routine<Outcome> {
  let lowest: Finding | undefined;
  let infeasible: Outcome | undefined;
  for (const next of searches(run, state)) {
    if (run.context.problem.control.check === 'none') {
      run.revise({ confirms: true });
      return yield* attempt(run, state, { ...next, tool: { solver: next.tool.solver } }, Infinity);
    }
    if (next.from) {
      run.startAfresh();
      yield next.from(run.context);
      if (run.context.best.value === Infinity) continue;
    }
    const finding = yield* search(run, state, next);
    if (!finding) continue;
    if (finding.claim.status === 'infeasible') infeasible = finding.claim;
    // A minimum counts only if it is the best point of the run, or as good as that.
    const { overallBest } = run.budget;
    const isLowest = passes(finding)
      ? !isBelow(run.context, overallBest.value, finding.value)
      : overallBest === run.context.best;
    if (isLowest || !lowest) lowest = finding;
    if (isLowest && passes(finding)) state.verified = finding;
  }
  const { report, claim } = lowest as Finding;
  return (run.budget.overallBest.violation > 0 && infeasible) || conclude(run, report, claim);
}

/** After a limit, the minimum that had been verified before the search for a lower one was cut short. */
export function verifiedOutcome(run: Run, state: ConstrainedState): Outcome | undefined {
  const { verified } = state;
  return verified && stands(run, state) ? conclude(run, verified.report, verified.claim) : undefined;
}
