// Lets a tool use a solver's view of a call's arguments, outside any solve.
import { ControlReader, type ControlRules } from '../problem/controls.js';
import { Problem } from '../problem/problem.js';
import type { Request, Routine, SolverDefinition } from '../protocol.js';
import { Arguments } from '../task/callbacks.js';
import { Task } from '../task/task.js';

/** What a tool takes beyond a solver's shared options and controls. */
export interface Tool<C = unknown> {
  /** Its name, for messages. */
  name: string;
  /** Its own options. */
  options?: readonly string[];
  /** Its own controls. */
  controls: ControlRules<C>;
  /** Other names for controls. */
  controlAliases?: Readonly<Record<string, string>>;
}

/** Validates a tool's arguments as a solver's are, and makes their Task. */
export function toolTask<C>(tool: Tool<C>, par: unknown, fn: unknown, options: unknown): Task {
  // A Task reads a definition's declarations only; it is a driver that calls `solve`.
  const definition = { ...tool, uses: 'gradient', bounds: true } as unknown as SolverDefinition;
  return new Task(new Problem(definition, new ControlReader(tool), par, fn, options));
}

/** Answers a request or a whole routine at once, with no limits and no counts. */
export function answer<T>(task: Task, routine: Routine<T>): T;
export function answer(task: Task, request: Request): number;
export function answer(task: Task, request: Request): unknown {
  if (typeof request === 'number') return request;
  if (request.kind === 'call') {
    const { callback, x, out } = request;
    const { user } = callback;
    const args = new Arguments(task.problem, true);
    const lent = callback.fills ? args.outFor(out) : undefined;
    return callback.read(lent ? user(args.pointFor(x), lent) : user(args.pointFor(x)), x, out, lent);
  }
  if (request.kind === 'batch') for (let i = 0; i < request.count; i++) answer(task, request.member(i));
  if (request.kind) return 0;
  let step = request.next();
  while (!step.done) step = request.next(answer(task, step.value));
  return step.value;
}
