// From the arguments of a call to a solve that may be run.
import { createContext } from '../context/differencing.js';
import { firstContext, View } from '../context/view.js';
import type { Oracle } from '../contract/context.js';
import type { Definition, Method } from '../contract/method.js';
import { differenceHessian } from '../derivatives/hessian.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { objectiveOf } from '../evaluate/objective.js';
import { ControlReader } from '../problem/controls.js';
import { Problem, type ReadOptions } from '../problem/problem.js';
import { checkpointOf } from './checkpoint.js';
import { Runner } from './runner.js';

type Call = [par: unknown, fn: unknown, options: unknown];

/** Has a checkpoint among the options wrap the call, and starts it. */
const throughCheckpoint = (
  name: string,
  [par, fn, options]: Call,
  start: (...call: Call) => Runner,
): Runner => checkpointOf(options)?.solve({ name, par, fn, options }, start) ?? start(par, fn, options);

/** Validates a call's arguments, and makes its solve. The definition must have a `method`. */
export function createRunner(
  definition: Definition,
  par: unknown,
  fn: unknown,
  options: unknown,
  controls: ControlReader = new ControlReader(definition),
): Runner {
  const declared = definition.method as Method;
  const overIntegers = (options as ReadOptions | undefined)?.integer ? declared.overIntegers?.() : undefined;
  const method = overIntegers ?? declared;
  return throughCheckpoint(definition.name, [par, fn, options], (...call) => {
    const problem = new Problem(overIntegers ?? definition, controls, ...call);
    const { control } = problem;
    const evaluator = new Evaluator(problem);
    const state = method.prepare?.(problem, evaluator);
    const oracle = method.oracle?.(state) ?? objectiveOf(problem, evaluator);
    const context = createContext(
      evaluator,
      oracle,
      method.differenceStep?.(control),
      method.tolerance?.(control),
    );
    return new Runner(method, state, evaluator, context, evaluator, differenceHessian);
  });
}

/**
 * The same for a method that has its own `oracle` and `strategy`, and never asks for a derivative.
 * Its bundle then has no differences, and its result no `hessian`.
 */
export function createValueRunner(method: Method, par: unknown, fn: unknown, options: unknown): Runner {
  return throughCheckpoint(method.name, [par, fn, options], (...call) => {
    const problem = new Problem(method, new ControlReader(method), ...call);
    const evaluator = new Evaluator(problem);
    const state = method.prepare?.(problem, evaluator);
    const oracle = (method.oracle as NonNullable<Method['oracle']>)(state) as Oracle;
    return new Runner(method, state, evaluator, firstContext(View, evaluator, oracle));
  });
}
