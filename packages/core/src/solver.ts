// Makes a callable solver of a definition, and finds the definition again.
import { solveTask } from './drivers/sync.js';
import { mustBe, OptxError } from './errors.js';
import { ControlReader } from './problem/controls.js';
import { Problem } from './problem/problem.js';
import { type HasDefinition, PROTOCOL, SOLVER, type SolverDefinition } from './protocol.js';
import { Task } from './task/task.js';
import type { ObjectiveFunction, OwnOption, Par, Result, SolverOptions } from './types.js';

/** A method that can be called, or handed to `solveAsync`, `iterate` and `optimr`. */
export interface Solver<C = unknown, E = unknown, K extends OwnOption = never>
  extends HasDefinition<C, E, K> {
  /** Minimises `fn` from `par`. */
  <P extends Par<P>>(
    par: P,
    fn: ObjectiveFunction<P>,
    options?: SolverOptions<NoInfer<P>, C, K>,
  ): Result<P> & E;
}

/** Validates a call's arguments, and makes its Task. */
export function createTask(
  definition: SolverDefinition,
  par: unknown,
  fn: unknown,
  options: unknown,
  controls: ControlReader = new ControlReader(definition),
): Task {
  const problem = new Problem(definition, controls, par, fn, options);
  return definition.createTask?.(problem) ?? new Task(problem);
}

/** Makes a solver. Mark the call as pure, so that bundlers can drop it when it is unused. */
export function defineSolver<C, E = unknown, K extends OwnOption = never>(
  declared: SolverDefinition<C, E>,
): Solver<C, E, K> {
  const definition = { ...declared, protocol: PROTOCOL };
  let controls: ControlReader | undefined;
  const solver = (par: unknown, fn: unknown, options: unknown): unknown => {
    controls ??= new ControlReader(definition);
    return solveTask(createTask(definition, par, fn, options, controls));
  };
  return Object.assign(solver, { [SOLVER]: definition }) as unknown as Solver<C, E, K>;
}

/** A solver's definition. It throws for anything else, and for a solver of another protocol. */
export function definitionOf<C, E>(solver: HasDefinition<C, E>): SolverDefinition<C, E> {
  const definition =
    solver?.[SOLVER] ??
    mustBe(
      'invalid-argument',
      'solver',
      'an optx solver (other calls have Async twins and onIteration)',
      solver,
    );
  if (definition.protocol !== PROTOCOL) {
    const versions = `protocol ${definition.protocol}, and this @optx/core ${PROTOCOL}`;
    throw new OptxError('unsupported', `${definition.name} speaks ${versions}; update the older package.`);
  }
  return definition;
}
