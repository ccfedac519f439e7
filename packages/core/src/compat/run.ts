// Runs the tasks of protocol 1 under today's strategies and drivers.
import type { Report } from '../contract/context.js';
import type { Method } from '../contract/method.js';
import type { Outcome, Routine, Verdict } from '../contract/requests.js';
import { differenceHessian } from '../derivatives/hessian.js';
import { runAsync } from '../run/async.js';
import { buildResult as resultOf } from '../run/result.js';
import { Runner } from '../run/runner.js';
import { conclude, solveAndVerify, solveOnce } from '../run/strategies.js';
import { fullSupervisor } from '../run/supervisors.js';
import { runSync } from '../run/sync.js';
import type { Result } from '../types.js';
import { verify } from '../verify/verify.js';
import { findWrongGradient } from '../verify/wrong-gradient.js';
import { contextOf } from './context.js';
import type { SolverDefinition, Task } from './task.js';

/** What a task holds of its last check. */
const reportOf = (task: Task, verdict: Verdict): Report => ({ ...(contextOf(task).hint as Report), verdict });

function* ownCheck(task: Task, check: Routine<Verdict>): Routine<Report> {
  return { ...reportOf(task, yield* check), height: undefined };
}

/** A definition as a method that is tied to one task. */
function methodOf<C>(task: Task, definition: SolverDefinition<C>): Method<C> {
  const { check, finish, family } = definition;
  const method: Method<C> = {
    ...definition,
    solve: (_, x, value, control) => definition.solve(task, x, value, control),
    verifier: check ? (_, round) => ownCheck(task, check.call(definition, task, round)) : verify,
    // A method that runs checks of its own also shares out the limits itself.
    strategy: (run) =>
      family === 'automatic'
        ? solveOnce(method, run, undefined)
        : solveAndVerify(method, run, undefined, findWrongGradient),
    // Such a solver may count on beginning after one call, so the sizes are not measured first.
    supervisor: () => ({ ...fullSupervisor(), beforeSolve: undefined }),
    fallback: undefined,
    finish: finish && ((_, result) => finish.call(definition, task, result)),
  };
  return method;
}

const runnerWith = (task: Task, method: Method): Runner =>
  new Runner(method, undefined, task.ledger, contextOf(task), task, differenceHessian);

/** The solve of a task. */
export const runnerOf = (task: Task): Runner => runnerWith(task, methodOf(task, task.problem.definition));

/** @deprecated Use `runSync`. */
export const solveTask = (task: Task): Result<unknown> => runSync(runnerOf(task));

/** @deprecated Use `runAsync`. */
export const solveTaskAsync = (task: Task): Promise<Result<unknown>> => runAsync(runnerOf(task));

/** @deprecated Use `Run.solve`. */
export function runSolver<C>(
  task: Task,
  definition: SolverDefinition<C>,
  control: C,
  iterations = Infinity,
  calls = Infinity,
): Routine<Outcome> {
  return runnerOf(task).solve(methodOf(task, definition), control, undefined, { iterations, calls });
}

/** @deprecated Use `verify`. */
export function* checkAnswer(task: Task, round: number): Routine<Verdict> {
  const runner = runnerWith(task, { ...methodOf(task, task.problem.definition), verifier: verify });
  return (yield* runner.verify(round)).verdict;
}

/** @deprecated Use `conclude`. */
export const outcomeOf = (task: Task, verdict: Verdict, claim: Outcome): Outcome =>
  conclude(runnerOf(task), reportOf(task, verdict), claim);

/** @deprecated Use `salvageResult`. */
export const buildResult = (task: Task, outcome: Outcome, gradient?: Float64Array): Result<unknown> =>
  resultOf(runnerOf(task), outcome, gradient);
