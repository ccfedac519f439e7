// Calls the user's model over rows. All rows share one `p`, as a copy for each would cost more than most models do,
// until the model is seen to change its arguments. From then on each call gets copies.
import { type Awaitable, OptxError } from '@optx/core';
import { isList, type Layout, mustBe, unpack, zeros } from '@optx/core/toolkit';
import { type Steps, wait } from './steps.js';

/** A function of the user's. */
export type Callback = (...args: unknown[]) => unknown;

// A model that changes x may not do so at the start, as when it multiplies x by 1. After so many passes it would have.
const CHECKED_PASSES = 16;

type Tree = Record<string, unknown>;

function copyOf<T>(value: T): T {
  if (typeof value !== 'object' || !value) return value;
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (isList(value)) return (value as unknown as Float64Array).slice() as T;
  if (value instanceof Promise) return value;
  const copy = { ...value } as Tree;
  for (const key in copy) copy[key] = copyOf(copy[key]);
  // A row's prototype guards its columns of text.
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(value));
}

function isUnchanged(original: unknown, lent: unknown): boolean {
  if (typeof original !== 'object' || !lent) return Object.is(original, lent);
  if (isList(original)) {
    const list = lent as unknown[];
    for (let i = 0; i < original.length; i++) if (!isUnchanged(original[i], list[i])) return false;
    return original.length === list.length;
  }
  for (const key in original) if (!isUnchanged((original as Tree)[key], (lent as Tree)[key])) return false;
  return true;
}

/** How a model is called. */
export interface CallingConvention {
  isAsync: boolean;
  /** Whether one call gives all rows. */
  vectorized: boolean;
}

/** A model, or its Jacobian. */
export class ModelCalls {
  private changesArguments = false;
  private passes = 0;
  /** The copy of each list of rows that the model gets in its place. */
  private readonly lent = new WeakMap<readonly unknown[], unknown[]>();

  constructor(
    private readonly user: Callback,
    private readonly convention: CallingConvention,
    private readonly what: 'model' | 'jacobian',
  ) {}

  /** The heights at `xs`. Errors call them by the numbers in `rows`. */
  *heights(xs: readonly unknown[], p: unknown, context?: unknown, rows?: number[]): Steps<Float64Array> {
    const returned = yield* this.over(xs, p, context);
    // A vectorized model may fill the same array again.
    if (returned instanceof Float64Array) return this.convention.vectorized ? returned.slice() : returned;
    return zeros(returned.length).map((_, i) => {
      const height = returned[i];
      return typeof height === 'number'
        ? height
        : mustBe('invalid-return', `The model's value at row ${rows?.[i] ?? i}`, 'a number', height);
    });
  }

  /** The flat rows of the Jacobian at `xs`. */
  *slopes(
    xs: unknown[],
    p: unknown,
    context: unknown,
    rows: number[],
    layout: Layout,
  ): Steps<Float64Array[]> {
    const returned = yield* this.over(xs, p, context);
    return rows.map((row, i) =>
      unpack(layout, returned[i], zeros(layout.size), 'invalid-return', `jacobian(x[${row}])`),
    );
  }

  /** Throws if the model has changed rows of `xs` that it left alone at first. Comparing them at each call would be slow. */
  requireUnchanged(xs: readonly unknown[]): void {
    if (this.changesArguments || isUnchanged(xs, this.lent.get(xs) ?? xs)) return;
    throw new OptxError(
      'invalid-argument',
      `The ${this.what} changed its argument x. Let it work on a copy.`,
    );
  }

  private *over(xs: readonly unknown[], p: unknown, context: unknown): Steps<ArrayLike<unknown>> {
    const { isAsync, vectorized } = this.convention;
    const last = isAsync ? (context ?? { signal: new AbortController().signal }) : undefined;
    if (vectorized) {
      const all = yield isAsync ? this.user(copyOf(xs), copyOf(p), last) : this.user(copyOf(xs), copyOf(p));
      if (!isList(all) || all.length !== xs.length)
        mustBe('invalid-return', `A vectorized ${this.what}'s value`, `an array of length ${xs.length}`, all);
      return all;
    }
    if (!this.changesArguments) {
      const checksRows = typeof xs[0] === 'object' && (this.passes++ < CHECKED_PASSES || !this.lent.has(xs));
      const shared = copyOf(p);
      const rows = this.lent.get(xs) ?? xs.map(copyOf);
      this.lent.set(xs, rows);
      const returned = yield* wait(this.each(rows, shared, last, p));
      if (isUnchanged(p, shared) && (!checksRows || isUnchanged(xs, rows)) && !this.changesArguments)
        return returned;
      this.changesArguments = true;
    }
    const { user } = this;
    return yield* wait<unknown[]>(
      isAsync
        ? Promise.all(xs.map(async (x) => user(copyOf(x), copyOf(p), last)))
        : xs.map((x) => user(copyOf(x), copyOf(p))),
    );
  }

  /** A plain loop, since a fit spends most of its time here. */
  private each(
    rows: unknown[],
    shared: unknown,
    context: unknown,
    p: unknown,
  ): Awaitable<ArrayLike<unknown>> {
    const { user, convention } = this;
    if (!rows.length) return [];
    const first = convention.isAsync ? user(rows[0], shared, context) : user(rows[0], shared);
    // A change of sign would be undone after an even number of rows.
    if (!isUnchanged(p, shared)) this.changesArguments = true;
    if (convention.isAsync)
      return Promise.all(rows.map(async (x, i) => (i ? user(x, shared, context) : first)));
    if (this.what === 'jacobian') return rows.map((x, i) => copyOf(i ? user(x, shared) : first));
    const heights = zeros(rows.length);
    for (let i = 0; i < rows.length; i++) {
      const height = i ? user(rows[i], shared) : first;
      if (typeof height !== 'number') return [...heights.subarray(0, i), height];
      heights[i] = height;
    }
    return heights;
  }
}
