// What an Optimizer needs of an objective: functions of one flat vector.
import type { Awaitable, CallContext } from '@optx/core';
import type { Layout } from '@optx/core/toolkit';

/** The key of an Objective's flat view. It is the same symbol in the ESM and CommonJS copies. */
export const FLAT: unique symbol = /* @__PURE__ */ Symbol.for('optx.objective');

/** A function of the flat vector. It returns a promise only when it is given a context. */
export type FlatFunction<R> = (x: number[], context?: CallContext) => Awaitable<R>;

/** An objective and its derivatives, over the flat vector. */
export interface FlatObjective {
  layout: Layout;
  fn: FlatFunction<number>;
  gr?: FlatFunction<number[]>;
  hess?: FlatFunction<number[][]>;
  /** The names in a run's `extra` that no function has read so far. */
  unread?: Set<string>;
}

/** Applies `next` to a value: at once, or, under an async call, when it has come. */
export const whenReady = <V, R>(
  value: Awaitable<V>,
  isAsync: unknown,
  next: (value: V) => R,
): Awaitable<R> => (isAsync ? Promise.resolve(value).then(next) : next(value as V));
