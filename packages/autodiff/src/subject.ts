// The user's arguments, as a function of a flat vector.

import { checkScope } from '@optx/autodiff/rewrite';
import { checkedRecord, type Layout, mustBe, pack } from '@optx/core/toolkit';
import type { Callable } from './template.js';
import type { Subject } from './trace/record.js';
import { ORIGINAL } from './trace/runtime.js';

/** The options of {@link autodiff}, {@link gradient}, {@link jacobian} and {@link hessian}. */
export interface AutodiffOptions {
  /** Lists the outer variables that `fn` and its helpers use, as in `() => [data, helper]`. Node and the plugin need none. */
  scope?: () => readonly unknown[];
  /** In a solve, throw rather than go on with differences. Default false. */
  strict?: boolean;
  /** Promises that the data will not change, so that a recording is not tested again at each point. Default false. */
  frozen?: boolean;
  /** The most arithmetic operations in one call of `fn`. Each takes about 100 bytes. Default 10 million. */
  maxOperations?: number;
}

/** A function with its validated options. */
export interface Source extends Pick<Subject, 'fn' | 'scope' | 'maxOperations' | 'frozen'> {
  strict: boolean;
  /** The arguments after `par`, if `with` has given any. */
  data?: readonly unknown[];
}

const MAX_OPERATIONS = 1e7;

/** Validates the arguments. A function from `autodiff` brings its own options along. */
export function readSource(fn: unknown, options: AutodiffOptions | undefined): Source {
  if (typeof fn !== 'function') mustBe('invalid-argument', 'fn', 'a function', fn);
  const given = checkedRecord('options', options ?? {}, ['scope', 'strict', 'frozen', 'maxOperations']);
  const earlier = (fn as { [ORIGINAL]?: Source })[ORIGINAL];
  const scope = given.scope ?? earlier?.scope;
  const strict = given.strict ?? earlier?.strict ?? false;
  const frozen = given.frozen ?? earlier?.frozen ?? false;
  const maxOperations = given.maxOperations ?? earlier?.maxOperations ?? MAX_OPERATIONS;
  if (scope !== undefined) checkScope(scope);
  if (typeof strict !== 'boolean') mustBe('invalid-argument', 'strict', 'true or false', strict);
  if (typeof frozen !== 'boolean') mustBe('invalid-argument', 'frozen', 'true or false', frozen);
  if (!(typeof maxOperations === 'number' && maxOperations >= 1))
    mustBe('invalid-argument', 'maxOperations', 'a number of at least 1', maxOperations);
  return { fn: earlier?.fn ?? (fn as Callable), data: earlier?.data, scope, strict, frozen, maxOperations };
}

/** `fn(...argumentsFor(par), ...data)`, for a `par` of this layout. */
export const subjectOf = (
  source: Source,
  layout: Layout,
  argumentsFor = (par: unknown): unknown[] => [par],
): Subject => ({
  ...source,
  shape: (x) => pack(layout, x),
  data: source.data ?? [],
  evaluate: (call, par, data) => call(...argumentsFor(par), ...data),
});
