/**
 * The calls of `@optx/brent` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Async, Awaitable, CallContext, Result, Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type BrentControl, brentMethod } from './brent.js';
import { type ScalarOptions, solveAsyncWith, solveWith } from './scalar.js';

export type { BrentControl, ScalarOptions } from './index.js';

/** `brent`, unchecked. */
export const brent: Solver<BrentControl> = /* @__PURE__ */ defineLeanMethod(brentMethod);

export { minimumBetween } from './between.js';

/** `minimizeScalar`, unchecked. */
export function minimizeScalar(fn: (x: number) => number, options: ScalarOptions): Result<number> {
  return solveWith(brent, fn, options);
}

/** `minimizeScalarAsync`, unchecked. */
export function minimizeScalarAsync(
  fn: (x: number, context: CallContext) => Awaitable<number>,
  options: Async<ScalarOptions>,
): Promise<Result<number>> {
  return solveAsyncWith(brent, fn, options);
}
