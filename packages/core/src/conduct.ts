// The course of one solve, the same under every driver: start, solver, check, result.
import { callsForMore, checkAnswer, outcomeOf } from './check/check.js';
import { findWrongGradient } from './check/wrong-gradient.js';
import { differenceHessian } from './differences/hessian.js';
import { clone, same, zeros } from './math/vectors.js';
import type { Outcome, Routine, SolverDefinition } from './protocol.js';
import { buildResult, hessianToUser } from './task/result.js';
import type { Task } from './task/task.js';
import type { Result } from './types.js';

// The check is a judge, not a second solver, so it sends the solver back only a few times.
const MOST_RESUMPTIONS = 5;
// Of the default limits that remain, the share after which a solver is asked for its answer so far.
const SHARE_BEFORE_CHECK = 0.6;

/** Runs a solver from the best point, for at most so many iterations and calls. It makes no check. */
export function* runSolver<C>(
  task: Task,
  definition: SolverDefinition<C>,
  control: C,
  iterations = Infinity,
  calls = Infinity,
): Routine<Outcome> {
  const { ledger } = task;
  const outer = ledger.allowance;
  ledger.allowance = { iterations: ledger.iterations + iterations, calls: ledger.calls + calls };
  // Yielded, not delegated to, so that the driver can drop the solver when its allowance is spent.
  const claim: unknown = yield definition.solve(task, clone(task.best.x), task.best.value, control);
  ledger.allowance = outer;
  task.releaseWorkspace();
  return (claim as Outcome | 0) || { status: 'stalled', reason: 'slow-progress' };
}

function* solveAndCheck(task: Task): Routine<Outcome> {
  const { ledger } = task;
  const { definition, control } = task.problem;
  // A method that runs checks of its own also shares out the limits itself.
  if (control.check === 'none' || definition.family === 'automatic')
    return yield* runSolver(task, definition, control);
  for (let round = 0; ; round++) {
    const iterations =
      control.maxit === undefined ? SHARE_BEFORE_CHECK * (ledger.maxit - ledger.iterations) : Infinity;
    const calls =
      control.maxfeval === undefined ? SHARE_BEFORE_CHECK * (ledger.maxfeval - ledger.calls) : Infinity;
    const claim = yield* runSolver(task, definition, control, iterations, calls);
    if (claim.checked || (claim.status !== 'converged' && claim.status !== 'stalled')) return claim;

    const verdict = yield* (definition.check ?? checkAnswer)(task, round);
    if (!callsForMore(verdict)) return outcomeOf(task, verdict, claim);
    const wrongGradient = round > 0 && (yield* findWrongGradient(task));
    if (wrongGradient) return wrongGradient;
    if (round === MOST_RESUMPTIONS) return outcomeOf(task, verdict, claim);
  }
}

function* run(task: Task): Routine {
  const { ledger } = task;
  ledger.startValue = yield task.value(task.start);
  if (ledger.startValue === Infinity) {
    const message = `fn is ${task.best.raw} at the start. Check the data for missing values, or start elsewhere.`;
    ledger.stop('bad-start', 'value-not-finite', message);
  } else if (task.n === 0 && task.best.violation === 0)
    ledger.stop('converged', 'all-fixed', 'Every parameter is fixed.');
  else if (task.n === 0)
    ledger.stop('infeasible', 'all-fixed', 'Every parameter is fixed, at an infeasible point.');
  else if (ledger.maxit === 0) ledger.reachLimit('maxit');
  else ledger.halt(yield* solveAndCheck(task));
}

/** Runs one of the steps that follow the end of the run; gives nothing if a limit or a signal cuts it short. */
function* afterEnd<T>(task: Task, step: Routine<T>): Routine<T | undefined> {
  const { ledger } = task;
  ledger.halted = false;
  ledger.batchDepth = 0;
  const value: unknown = yield step;
  return ledger.halted ? undefined : (value as T);
}

function* finalGradient(task: Task): Routine<Float64Array | undefined> {
  const { x, value } = task.best;
  const { gr } = task.problem.options;
  // A direct search did without the user's gradient, but the result reports it.
  const ignored = !task.exactGradient && (gr === true || typeof gr === 'function');
  const known = ignored ? undefined : task.checkedGradient;
  task.exactGradient ||= ignored;
  // From differences, the check's gradient is as good as a new one at a point that is within tolerance of it.
  if (known && (same(known.x, x) || (!task.exactGradient && task.ledger.outcome?.status === 'converged')))
    return known.gradient;
  if (!task.exactGradient) return undefined;
  const gradient = zeros(task.n);
  yield task.gradient(x, value, gradient);
  return gradient;
}

function* finalHessian(task: Task): Routine<number[][]> {
  const { n, problem, ledger } = task;
  const hessian = zeros(n * n);
  const x = clone(task.best.x);
  ledger.maxfeval = Infinity;
  if (n > 0 && problem.options.hess) yield task.derivatives(x, task.best.value, zeros(n), hessian);
  else if (n > 0) yield differenceHessian(task, x, task.best.value, zeros(n), hessian, true);
  return hessianToUser(problem, hessian);
}

/** The outermost routine of a solve. A halt drops every routine but this one. */
export function* conduct(task: Task): Routine<Result<unknown>> {
  const { ledger, problem } = task;
  yield run(task);
  ledger.restoreBest();
  task.releaseWorkspace();
  const outcome = ledger.outcome as Outcome;
  const ranToEnd = task.n > 0 && (outcome.status === 'converged' || outcome.status === 'stalled');
  const result = buildResult(
    task,
    outcome,
    ranToEnd ? yield* afterEnd(task, finalGradient(task)) : undefined,
  );
  const { finish } = problem.definition;
  if (!finish && !problem.options.hessian) return result;

  const fields = finish?.(task, result) as Routine<unknown> | undefined;
  Object.assign(result, fields?.next ? yield* afterEnd(task, fields) : fields);
  const hessian =
    problem.options.hessian && task.best.value < Infinity && (yield* afterEnd(task, finalHessian(task)));
  if (hessian) result.hessian = hessian;
  return Object.assign(result, { counts: { ...ledger.counts }, seconds: ledger.seconds });
}
