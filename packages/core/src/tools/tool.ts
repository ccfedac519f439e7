// Lets a tool use a solver's view of a call's arguments, outside any solve.

import { createContext } from '../context/differencing.js';
import type { Context } from '../contract/context.js';
import type { Request, Routine } from '../contract/requests.js';
import { Arguments } from '../evaluate/callbacks.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { objectiveOf } from '../evaluate/objective.js';
import { ControlReader, type ControlRules } from '../problem/controls.js';
import type { Declaration } from '../problem/declaration.js';
import { Problem } from '../problem/problem.js';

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

/** Validates a tool's arguments as a solver's are. */
export function toolProblem<C>(tool: Tool<C>, par: unknown, fn: unknown, options: unknown): Problem {
  const declaration: Declaration = { ...tool, family: 'gradient', uses: 'gradient', bounds: true };
  return new Problem(declaration, new ControlReader(tool), par, fn, options);
}

/** Validates a tool's arguments, and gives a solver's view of them. */
export function toolContext<C>(tool: Tool<C>, par: unknown, fn: unknown, options: unknown): Context {
  const problem = toolProblem(tool, par, fn, options);
  const evaluator = new Evaluator(problem);
  return createContext(evaluator, objectiveOf(problem, evaluator));
}

/** Answers a request or a whole routine at once, with no limits and no counts. */
export function answer<T>(context: Pick<Context, 'problem'>, routine: Routine<T>): T;
export function answer(context: Pick<Context, 'problem'>, request: Request): number;
export function answer(context: Pick<Context, 'problem'>, request: Request): unknown {
  if (typeof request === 'number') return request;
  if (request.kind === 'call') {
    const { callback, x, out } = request;
    const { user } = callback;
    const args = new Arguments(context.problem, true);
    const lent = callback.fills ? args.outFor(out) : undefined;
    return callback.read(lent ? user(args.pointFor(x), lent) : user(args.pointFor(x)), x, out, lent);
  }
  if (request.kind === 'batch') for (let i = 0; i < request.count; i++) answer(context, request.member(i));
  if (request.kind) return 0;
  let step = request.next();
  while (!step.done) step = request.next(answer(context, step.value));
  return step.value;
}
