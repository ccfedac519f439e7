// The calls in which the parameter is a plain number.
import type { Async, Awaitable, CallContext, Result, Solver } from '@optx/core';
import {
  createRunner,
  runAsync,
  type ScalarCall,
  SOLVER,
  scalarObjective,
  unwrapScalar,
  type Wrapped,
  wrapScalar,
} from '@optx/core/toolkit';
import type { BrentControl } from './brent.js';

/** The options of {@link minimizeScalar}. Give at least one of `start`, `lower` and `upper`. */
export interface ScalarOptions extends ScalarCall<BrentControl> {}

/** Runs a solver that was made of Brent's method. */
export function solveWith(
  brent: Solver<BrentControl>,
  fn: (x: number) => number,
  options: ScalarOptions,
): Result<number> {
  const [start, wrapped] = wrapScalar(fn, options);
  return unwrapScalar(brent(start, scalarObjective(fn), wrapped));
}

/** The same, awaiting the function. */
export async function solveAsyncWith(
  brent: Solver<BrentControl>,
  fn: (x: number, context: CallContext) => Awaitable<number>,
  options: Async<ScalarOptions>,
): Promise<Result<number>> {
  const [start, wrapped] = wrapScalar(fn, options as ScalarOptions);
  return unwrapScalar(
    (await runAsync(createRunner(brent[SOLVER], start, scalarObjective(fn), wrapped))) as Result<Wrapped>,
  );
}
