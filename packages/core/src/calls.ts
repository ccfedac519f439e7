// The calls that take any solver, whichever protocol it was written for.

import { createTask } from './compat/definition.js';
import { runnerOf } from './compat/run.js';
import { type Definition, type HasDefinition, type Method, PROTOCOL } from './contract/method.js';
import type { ControlReader } from './problem/controls.js';
import { runAsync } from './run/async.js';
import { checkpointOf } from './run/checkpoint.js';
import { createRunner } from './run/create.js';
import { declarationOf } from './run/define.js';
import { type Iteration, runStepwise } from './run/iterate.js';
import type { Runner } from './run/runner.js';
import { fullSupervisor } from './run/supervisors.js';
import type {
  Async,
  AsyncObjectiveFunction,
  ObjectiveFunction,
  OwnOption,
  Par,
  Result,
  SolverOptions,
} from './types.js';

/** Validates a call's arguments, and makes its solve. The clock starts here. */
export function startRun(
  definition: Definition,
  par: unknown,
  fn: unknown,
  options: unknown,
  controls?: ControlReader,
): Runner {
  if (definition.protocol === PROTOCOL) {
    // A solver from an earlier copy of core names no supervisor.
    const method = { supervisor: fullSupervisor, ...(definition.method as Method) };
    return createRunner(
      definition.method?.supervisor ? definition : { ...definition, method },
      par,
      fn,
      options,
      controls,
    );
  }
  const start = (...call: [unknown, unknown, unknown]): Runner =>
    runnerOf(createTask(definition, ...call, controls));
  return (
    checkpointOf(options)?.solve({ name: definition.name, par, fn, options }, start) ??
    start(par, fn, options)
  );
}

/** Solves with callbacks that may return promises. Each gets `{ signal }` as its last argument. */
export async function solveAsync<P extends Par<P>, C, E, K extends OwnOption>(
  solver: HasDefinition<C, E, K>,
  par: P,
  fn: AsyncObjectiveFunction<P>,
  options?: Async<SolverOptions<NoInfer<P>, NoInfer<C>, NoInfer<K>>>,
): Promise<Result<P> & E> {
  return (await runAsync(startRun(declarationOf(solver), par, fn, options))) as Result<P> & E;
}

/** Starts a solve that advances by one iteration each time it is asked for its progress. */
export function iterate<P extends Par<P>, C, E, K extends OwnOption>(
  solver: HasDefinition<C, E, K>,
  par: P,
  fn: ObjectiveFunction<P>,
  options?: SolverOptions<NoInfer<P>, NoInfer<C>, NoInfer<K>>,
): Iteration<P, E> {
  return runStepwise(startRun(declarationOf(solver), par, fn, options));
}
