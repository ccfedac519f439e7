/**
 * Roots of one equation, and of dense or sparse systems with bounds.
 * @module
 */
import type { Async, AsyncCallback, Awaitable, CallContext, Kind, Par, Result } from '@optx/core';
import {
  createRunner,
  createValueRunner,
  type Definition,
  defineLeanMethod,
  type Runner,
  runAsync,
  runSync,
  type ScalarCall,
  SOLVER,
  scalarObjective,
  unwrapScalar,
  type Wrapped,
  wrapScalar,
} from '@optx/core/toolkit';
import { completeSquares, type SquaresResult } from '@optx/sparse/squares';
import { type ScalarRootControl, scalarMethod } from './scalar.js';
import { type RootOptions, rootMethod } from './system.js';
import { notARoot } from './vanishing.js';

export { type AllRoots, type AllRootsOptions, findRoots, findRootsAsync } from './all/find-roots.js';
export { rootBetween } from './between.js';
export type { ScalarRootControl } from './scalar.js';
export type { RootControl } from './search.js';
export type { RootOptions } from './system.js';

/** Gives the numbers that are to be 0: the same number of them at every call. */
export type Equations<P = number[]> = (x: Kind<P>) => ArrayLike<number>;

/** The outcome of {@link findRoot}. `residuals` are the equations at `par`, and `value` is the sum of their squares. */
export interface RootResult<P = number[]> extends SquaresResult<P> {}

/** The options of {@link findRootScalar}. Give at least one of `start`, `lower` and `upper`. */
export interface ScalarRootOptions extends Omit<ScalarCall<ScalarRootControl>, 'hessian'> {}

/** The search is its own strategy and judge, so it needs none of the verifier that `defineMethod` would bundle. */
function defineSystem(): Definition {
  const method = rootMethod();
  const lean = defineLeanMethod(method)[SOLVER] as Definition;
  return { ...lean, controls: method.controls, method: { ...lean.method, ...method } } as Definition;
}

const system = /* @__PURE__ */ defineSystem();

/** With every parameter fixed no solver runs, and core calls the start converged. It is so only if it is a root. */
function judgeFixed({ context }: Runner, result: Result<unknown>): Result<unknown> {
  const { ftol } = context.problem.control as unknown as ScalarRootControl;
  if (context.n > 0 || !result.converged || context.best.vector?.every((f) => Math.abs(f) <= ftol))
    return result;
  const { status, reason, message } = notARoot('Every parameter is fixed, at a point that is no root.');
  return Object.assign(result, { status, reason, message, converged: false, convergence: 3 });
}

/** Solves `equations(par) = 0` from `par`. It is `converged` only if the equations vanish. */
export function findRoot<P extends Par<P>>(
  par: P,
  equations: Equations<P>,
  options?: RootOptions<NoInfer<P>>,
): RootResult<P> {
  const runner = createRunner(system, par, equations, options);
  return completeSquares(runner, judgeFixed(runner, runSync(runner)), 'Equation');
}

/** The async twin of {@link findRoot}: callbacks may return promises, and differences may overlap. */
export async function findRootAsync<P extends Par<P>>(
  par: P,
  equations: AsyncCallback<Equations<P>>,
  options?: Async<RootOptions<NoInfer<P>>>,
): Promise<RootResult<P>> {
  const runner = createRunner(system, par, equations, options);
  return completeSquares(runner, judgeFixed(runner, await runAsync(runner)), 'Equation');
}

/** Solves `fn(x) = 0` for one number, on an interval or from a start. The result's `value` is `fn(par)`. */
export function findRootScalar(fn: (x: number) => number, options: ScalarRootOptions): Result<number> {
  const [start, wrapped] = wrapScalar(fn, options);
  const runner = createValueRunner(
    scalarMethod(options.start !== undefined),
    start,
    scalarObjective(fn),
    wrapped,
  );
  return unwrapScalar(judgeFixed(runner, runSync(runner)) as Result<Wrapped>);
}

/** {@link findRootScalar} for a function that may return a promise. */
export async function findRootScalarAsync(
  fn: (x: number, context: CallContext) => Awaitable<number>,
  options: Async<ScalarRootOptions>,
): Promise<Result<number>> {
  const [start, wrapped] = wrapScalar(fn, options as ScalarRootOptions);
  const runner = createValueRunner(
    scalarMethod(options.start !== undefined),
    start,
    scalarObjective(fn),
    wrapped,
  );
  return unwrapScalar(judgeFixed(runner, await runAsync(runner)) as Result<Wrapped>);
}
