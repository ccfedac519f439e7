// Solvers of protocol 1, and methods of protocol 2 in their guise.
import type { Context } from '../contract/context.js';
import { type Definition, type HasDefinition, type Method, SOLVER } from '../contract/method.js';
import type { Routine, Verdict } from '../contract/requests.js';
import { isRecord } from '../errors.js';
import { ControlReader } from '../problem/controls.js';
import { Problem as ReadProblem } from '../problem/problem.js';
import { declarationOf, type Solver } from '../run/define.js';
import { isNamedApproximation } from '../tools/approximations.js';
import type { OwnOption } from '../types.js';
import { contextOf, taskOf } from './context.js';
import { solveTask } from './run.js';
import { type Problem, runnerOn, type SolverDefinition, stateOf, Task, taskFor } from './task.js';

function* checkBy(method: Method, task: Task, round: number): Routine<Verdict> {
  return (yield* runnerOn(task, method).verify(round)).verdict;
}

/** A definition with every hook of protocol 1. Those of its own stand; the rest run its method, if it has one. */
function withHooks<C, E>(declared: SolverDefinition<C, E>): SolverDefinition<C, E> {
  const { method } = declared as Partial<Definition>;
  if (!method) return declared;
  const hooks: Partial<SolverDefinition> = {
    createTask: (problem) => taskFor(method, problem),
    check: method.verifier && ((task, round) => checkBy(method, task, round)),
    finish:
      method.finish &&
      ((task, result) =>
        method.finish?.(contextOf(task), result, stateOf(task, method), runnerOn(task, method))),
  };
  const { createTask = hooks.createTask, check = hooks.check, finish = hooks.finish as never } = declared;
  return { ...declared, createTask, check, finish, protocol: 1 } as SolverDefinition<C, E>;
}

/** Options whose stand-ins for `gr` and `hess` each get what they were written for, be they given a task or a context. */
export function forEitherProtocol(options: unknown): unknown {
  if (!isRecord(options)) return options;
  const adapted = ['gr', 'hess'].flatMap((key) => {
    const given = options[key] as { approximate?(...args: unknown[]): unknown } | undefined;
    if (!given?.approximate) return [];
    const view = isNamedApproximation(given) ? contextOf : taskOf;
    return [
      [key, { approximate: (who: Context, ...rest: unknown[]) => given.approximate?.(view(who), ...rest) }],
    ];
  });
  return adapted.length ? { ...options, ...Object.fromEntries(adapted) } : options;
}

/** @deprecated Use `startRun`. */
export function createTask(
  declared: SolverDefinition,
  par: unknown,
  fn: unknown,
  options: unknown,
  controls: ControlReader = new ControlReader(declared),
): Task {
  const definition = withHooks(declared);
  const problem = new ReadProblem(definition, controls, par, fn, forEitherProtocol(options)) as Problem;
  return definition.createTask?.(problem) ?? new Task(problem);
}

/** @deprecated Use `defineMethod`. */
export function defineSolver<C, E = unknown, K extends OwnOption = never>(
  declared: SolverDefinition<C, E>,
): Solver<C, E, K> {
  const definition = { ...declared, protocol: 1 };
  let controls: ControlReader | undefined;
  const solver = (par: unknown, fn: unknown, options: unknown): unknown => {
    controls ??= new ControlReader(definition);
    return solveTask(createTask(definition, par, fn, options, controls));
  };
  return Object.assign(solver, { [SOLVER]: definition }) as unknown as Solver<C, E, K>;
}

const guises = /* @__PURE__ */ new WeakMap<object, SolverDefinition>();

/** @deprecated Use `declarationOf`. */
export function definitionOf<C, E>(solver: HasDefinition<C, E>): SolverDefinition<C, E> {
  const declared = declarationOf(solver);
  if (!guises.has(declared)) guises.set(declared, withHooks(declared));
  return guises.get(declared) as SolverDefinition<C, E>;
}
