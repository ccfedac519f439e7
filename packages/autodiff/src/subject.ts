// The user's arguments, as a function of a flat vector.
import { checkedRecord, type Layout, mustBe, pack } from '@optx/core/toolkit';
import type { Callable } from './rewrite/copy.js';
import { listedIn } from './rewrite/parse.js';
import type { Subject } from './trace/record.js';
import { ORIGINAL } from './trace/runtime.js';

/** The options of {@link autodiff}, {@link gradient}, {@link jacobian} and {@link hessian}. */
export interface AutodiffOptions {
  /** Lists the outer variables that `fn` and its helpers use, as in `() => [data, helper]`. Node needs none. */
  scope?: () => readonly unknown[];
  /** In a solve, throw rather than go on with differences. Default false. */
  strict?: boolean;
  /** The most arithmetic operations in one call of `fn`. Each takes about 100 bytes. Default 10 million. */
  maxOperations?: number;
}

/** A function with its validated options. */
export interface Source extends Pick<Subject, 'fn' | 'scope' | 'maxOperations'> {
  strict: boolean;
}

const MAX_OPERATIONS = 1e7;

/** Validates the arguments. A function from `autodiff` brings its own options along. */
export function readSource(fn: unknown, options: AutodiffOptions | undefined): Source {
  if (typeof fn !== 'function') mustBe('invalid-argument', 'fn', 'a function', fn);
  const given = checkedRecord('options', options ?? {}, ['scope', 'strict', 'maxOperations']);
  const earlier = (fn as { [ORIGINAL]?: Source })[ORIGINAL];
  const scope = given.scope ?? earlier?.scope;
  const strict = given.strict ?? earlier?.strict ?? false;
  const maxOperations = given.maxOperations ?? earlier?.maxOperations ?? MAX_OPERATIONS;
  if (scope !== undefined) listedIn(scope);
  if (typeof strict !== 'boolean') mustBe('invalid-argument', 'strict', 'true or false', strict);
  if (!(typeof maxOperations === 'number' && maxOperations >= 1))
    mustBe('invalid-argument', 'maxOperations', 'a number of at least 1', maxOperations);
  return { fn: earlier?.fn ?? (fn as Callable), scope, strict, maxOperations };
}

/** `fn(...argumentsFor(par))`, for a `par` of this layout. */
export const subjectOf = (
  source: Source,
  layout: Layout,
  argumentsFor = (par: unknown): unknown[] => [par],
): Subject => ({
  ...source,
  shape: (x) => pack(layout, x),
  evaluate: (call, par) => call(...argumentsFor(par)),
});
