// The automatic method: it climbs the ladder of ladder.ts, and checks the end of every attempt.
import { type ConstraintOption, type HasDefinition, OptxError, type Solver } from '@optx/core';
import {
  ControlReader,
  callsForMore,
  checkAnswer,
  defineSolver,
  definitionOf,
  findWrongGradient,
  type Outcome,
  outcomeOf,
  type Problem,
  type Routine,
  runSolver,
  type SolverDefinition,
  Task,
  type Verdict,
} from '@optx/core/kit';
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
  gradient: Task['checkedGradient'];
}

const MOST_FOLLOW_UPS = 8;
// Of the default budget that remains: what one attempt may spend, and what one search with its follow-ups may.
const ATTEMPT_SHARE = 0.3;
const SEARCH_SHARE = 0.5;

type AutoTask = Task & { log: StageLog };

/** Constraints need slsqp's own kind of task, its check and its fields in the result. */
const constrainedBy = (problem: Problem): SolverDefinition | undefined =>
  hasConstraints(problem) ? definitionOf(slsqp) : undefined;

function createTask(problem: Problem): AutoTask {
  const constrained = constrainedBy(problem);
  const most = constrained?.maxSize ?? Infinity;
  if (problem.scaled.start.length > most) {
    throw new OptxError(
      'too-large',
      `With eq or ineq, at most ${most} parameters can be solved for; use spg with a projection, or a penalty.`,
    );
  }
  const task = constrained?.createTask?.(problem) ?? new Task(problem);
  return Object.assign(task, { log: new StageLog(task) });
}

// Reading a solver's rules takes as long as a small solve, so each reader is kept.
const readers = /* @__PURE__ */ new WeakMap<HasDefinition, ControlReader>();

function* attempt(task: AutoTask, { tool, why }: Attempt, mostCalls: number): Routine<Outcome> {
  const { solver, control, iterations, calls = Infinity } = tool;
  const definition = definitionOf(solver);
  const reader = readers.get(solver) ?? new ControlReader(definition);
  readers.set(solver, reader);
  task.log.begin(definition.name, why);
  return yield* runSolver(task, definition, reader.read(control), iterations, Math.min(calls, mostCalls));
}

/** Runs a rung, and follows up each failed check. It ends the whole run if the gradient proves wrong. */
function* search(task: AutoTask, rung: Attempt): Routine<Finding> {
  const { ledger } = task;
  // A limit that the user set is likely to be tight, and is better spent on finishing one search.
  const remaining = (): number => (task.problem.control.maxfeval ? Infinity : ledger.maxfeval - ledger.calls);
  const giveUpAt = ledger.calls + SEARCH_SHARE * remaining();
  for (let round = 0, next = rung; ; round++) {
    const claim = yield* attempt(task, next, ATTEMPT_SHARE * remaining());
    const wasFading = isFading(task);
    const checked = yield* (constrainedBy(task.problem)?.check ?? checkAnswer)(task, round);
    const verdict = checked === 'lower' && wasFading ? 'plateau' : checked;
    const { value, violation } = task.best;
    task.log.end(verdict);
    if (!callsForMore(verdict) || violation > 0 || round === MOST_FOLLOW_UPS || ledger.calls > giveUpAt) {
      return { value, violation, verdict, claim, gradient: task.checkedGradient };
    }
    const wrongGradient =
      (round === 1 || (round === 0 && claim.status === 'stalled')) && (yield* findWrongGradient(task));
    if (wrongGradient) ledger.halt(wrongGradient);
    next = yield* followUp(task, next.tool, claim);
  }
}

const passes = ({ verdict }: Finding): boolean => verdict !== 'plateau' && !callsForMore(verdict);

/** Whether to stop looking. A shallow or level minimum often hides a better one, unless its value is all but 0. */
function isClear(task: Task, finding: Finding): boolean {
  if (finding.verdict === 'plateau') return isFading(task);
  return finding.verdict === 'minimum' || (passes(finding) && task.isAllButZero(finding.value));
}

/** Whether a finding is as low as the best point of the run, to the tolerance of the check's last round. */
function isLowest(task: Task, { value, violation }: Finding): boolean {
  const best = task.ledger.overallBest;
  return violation <= best.violation && task.negligible((value - best.value) / 1000, value);
}

function conclude(task: Task, { verdict, claim, gradient }: Finding): Outcome {
  task.checkedGradient = gradient;
  const isInfeasible = claim.status === 'infeasible' && task.ledger.overallBest.violation > 0;
  return isInfeasible ? claim : outcomeOf(task, verdict, claim);
}

function* climb(task: AutoTask): Routine<Outcome> {
  const first = firstRung(task);
  if (task.problem.control.check === 'none') {
    return yield* attempt(task, { tool: { solver: first.tool.solver }, why: first.why }, Infinity);
  }
  let standing = yield* search(task, first);
  if (isClear(task, standing)) return conclude(task, standing);

  task.ledger.answerAtLimit = () => {
    const isSettled = passes(standing) || standing.verdict === 'plateau';
    return isSettled && isLowest(task, standing) ? conclude(task, standing) : undefined;
  };
  for (const rung of laterRungs(task)) {
    task.startAfresh();
    yield rung.from?.(task) ?? 0;
    if (task.best.value === Infinity) continue;
    const finding = yield* search(task, rung);
    const isConfirmed = isLowest(task, finding) && isLowest(task, standing);
    if (isLowest(task, finding) && (passes(finding) || !isConfirmed)) standing = finding;
    // A problem that defeated the first search often has several minima, so one search alone does not settle it.
    if (isClear(task, standing) && (isConfirmed || task.isAllButZero(standing.value))) break;
  }
  return conclude(task, standing);
}

/** The automatic method, as a solver for `solveAsync` and `iterate`. `optimr` runs it when no method is named. */
export const auto: Solver<unknown, AutoFields, ConstraintOption> = /* @__PURE__ */ defineSolver({
  name: 'auto',
  family: 'automatic',
  uses: 'gradient',
  bounds: true,
  constraints: true,
  options: ['eq', 'ineq', 'eqJacobian', 'ineqJacobian'],
  controls: {},
  patience: { maxit: 100, maxfeval: 1.4, leastCalls: 100_000 },
  createTask,
  solve: (task) => climb(task as AutoTask),
  finish(task, result) {
    const { log } = task as AutoTask;
    log.end(null);
    return { stages: log.stages, ...(constrainedBy(task.problem)?.finish?.(task, result) as SlsqpFields) };
  },
});
