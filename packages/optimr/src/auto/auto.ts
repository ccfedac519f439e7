// The automatic method: it climbs the ladder of ladder.ts, and checks the end of every attempt.
import type { HasDefinition, Solver } from '@optx/core';
import {
  ControlReader,
  callsForMore,
  checkAnswer,
  defineSolver,
  definitionOf,
  findWrongGradient,
  type Outcome,
  outcomeOf,
  type Routine,
  runSolver,
  Task,
  type Verdict,
} from '@optx/core/kit';
import { type Attempt, followUp, rungs } from './ladder.js';
import { type AutoStage, StageLog } from './stages.js';

/** What the automatic method adds to a result. */
export interface AutoFields {
  /** What ran, and why. */
  stages: AutoStage[];
}

/** Where a search ended, and what the check said there. */
interface Finding {
  value: number;
  verdict: Verdict;
  claim: Outcome;
  gradient: Task['checkedGradient'];
}

const MOST_FOLLOW_UPS = 8;
// Of the default budget that remains: what one attempt may spend, and what one search with its follow-ups may.
const ATTEMPT_SHARE = 0.3;
const SEARCH_SHARE = 0.5;

class AutoTask extends Task {
  readonly log = new StageLog(this);
}

// Reading a solver's rules takes as long as a small solve, so each reader is kept.
const readers = /* @__PURE__ */ new WeakMap<HasDefinition, ControlReader>();

function* attempt(
  task: AutoTask,
  { solver, control, why, iterations }: Attempt,
  calls: number,
): Routine<Outcome> {
  const definition = definitionOf(solver);
  const reader = readers.get(solver) ?? new ControlReader(definition);
  readers.set(solver, reader);
  task.log.begin(definition.name, why);
  return yield* runSolver(task, definition, reader.read(control), iterations, calls);
}

/** Runs a rung, and follows up each failed check. It ends the whole run if the gradient proves wrong. */
function* search(task: AutoTask, rung: Attempt): Routine<Finding> {
  const { ledger } = task;
  // A limit that the user set is likely to be tight, and is better spent on finishing one search.
  const remaining = (): number => (task.problem.control.maxfeval ? Infinity : ledger.maxfeval - ledger.calls);
  const giveUpAt = ledger.calls + SEARCH_SHARE * remaining();
  for (let round = 0, next = rung; ; round++) {
    const claim = yield* attempt(task, next, ATTEMPT_SHARE * remaining());
    const verdict = yield* checkAnswer(task, round);
    task.log.end(verdict);
    if (!callsForMore(verdict) || round === MOST_FOLLOW_UPS || ledger.calls > giveUpAt) {
      return { value: task.best.value, verdict, claim, gradient: task.checkedGradient };
    }
    const wrongGradient = round === 1 && (yield* findWrongGradient(task));
    if (wrongGradient) ledger.halt(wrongGradient);
    next = followUp(task, next, claim);
  }
}

const passes = ({ verdict }: Finding): boolean => verdict !== 'plateau' && !callsForMore(verdict);

/** Whether to stop looking. A shallow or level minimum often hides a better one, unless its value is all but 0. */
function isClear(task: Task, finding: Finding): boolean {
  return finding.verdict === 'minimum' || (passes(finding) && task.isAllButZero(finding.value));
}

/** Whether a finding is as low as the best point of the run, to the tolerance of the check's last round. */
const isLowest = (task: Task, { value }: Finding): boolean =>
  task.negligible((value - task.ledger.overallBest.value) / 1000, value);

function conclude(task: Task, { verdict, claim, gradient }: Finding): Outcome {
  task.checkedGradient = gradient;
  return outcomeOf(task, verdict, claim);
}

function* climb(task: AutoTask): Routine<Outcome> {
  const [first, ...others] = rungs(task);
  if (task.problem.control.check === 'none') {
    return yield* attempt(task, { solver: first.solver, why: first.why }, Infinity);
  }
  let standing = yield* search(task, first);
  task.ledger.answerAtLimit = () =>
    passes(standing) && isLowest(task, standing) ? conclude(task, standing) : undefined;
  for (const rung of others) {
    if (isClear(task, standing)) break;
    task.startAfresh();
    yield rung.from?.(task) ?? 0;
    if (task.best.value === Infinity) continue;
    const finding = yield* search(task, rung);
    if (isLowest(task, finding) && (passes(finding) || !isLowest(task, standing))) standing = finding;
  }
  return conclude(task, standing);
}

/** The automatic method, as a solver for `solveAsync` and `iterate`. `optimr` runs it when no method is named. */
export const auto: Solver<unknown, AutoFields> = /* @__PURE__ */ defineSolver({
  name: 'auto',
  family: 'automatic',
  uses: 'gradient',
  bounds: true,
  controls: {},
  patience: { maxit: 100, maxfeval: 1.4 },
  createTask: (problem) => new AutoTask(problem),
  solve: (task) => climb(task as AutoTask),
  finish(task) {
    const { log } = task as AutoTask;
    log.end(null);
    return { stages: log.stages };
  },
});
