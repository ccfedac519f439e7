/**
 * Minimisation in one dimension, by Brent's method.
 * @module
 */
import type { Async, Awaitable, CallContext, Result, Solver } from '@optx/core';
import { defineScalarMethod } from '@optx/core/toolkit';
import { type BrentControl, brentMethod } from './brent.js';
import { type ScalarOptions, solveAsyncWith, solveWith } from './scalar.js';

export { minimumBetween } from './between.js';
export type { BrentControl } from './brent.js';
export type { ScalarOptions } from './scalar.js';

/** Brent's method as a solver of one free parameter, for `iterate`, `optimr` and a `par` of any kind. */
export const brent: Solver<BrentControl> = /* @__PURE__ */ defineScalarMethod(brentMethod);

/** Minimises a function of one number by Brent's method: on an interval, or by bracketing from a start. */
export function minimizeScalar(fn: (x: number) => number, options: ScalarOptions): Result<number> {
  return solveWith(brent, fn, options);
}

/** {@link minimizeScalar} for a function that may return a promise. */
export function minimizeScalarAsync(
  fn: (x: number, context: CallContext) => Awaitable<number>,
  options: Async<ScalarOptions>,
): Promise<Result<number>> {
  return solveAsyncWith(brent, fn, options);
}
