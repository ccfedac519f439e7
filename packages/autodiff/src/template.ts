// What the runtime knows of rewritten code. It holds no parser: all that reads source is behind rewrite/reader.ts.

/** Any function. */
export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** Every name that the rewriting adds starts with this, and every rewritten function holds it. */
export const PREFIX = '$optx_';

/** Makes the copies of all functions with one source. */
export interface Template {
  /** The names that the function takes from outside. */
  free: string[];
  /** The name under which it knows itself. */
  name: string | undefined;
  /** The copy of a class is `(target, args) => instance`. */
  isClass: boolean;
  make(runtime: unknown, arithmetic: unknown, original: Callable, ...cells: unknown[]): Callable;
}

/** Marks a function that stands in for one of the user's, and that the runtime calls as it is. */
export const STAND_IN = /* @__PURE__ */ Symbol();
