// What the runtime knows of rewritten code. It holds no parser: all that reads source is behind rewrite.ts.

/** Any function. */
export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** Every name that the rewriting adds starts with this, and every rewritten function holds it. */
export const PREFIX = '$optx_';

/** Marks a function that stands in for one of the user's, and that the runtime calls as it is. */
export const STAND_IN = /* @__PURE__ */ Symbol();

/**
 * While `Reflect` has this property set, a function that went through the plugin returns an {@link Answer} and does
 * nothing else. A class has a static method of this name for the same purpose.
 */
export const ASK = '$optxAsk';

/** The static method of such a class that gives the maker of `(object, members) => void`, to list private members. */
export const PRIVATES = '$optxPrivates';

/** Makes a copy for one recording. */
export type Maker = (runtime: unknown, arithmetic: unknown, original: unknown) => Callable;

/** A maker, then the libraries with no copies that the function's module imports, and those that it uses itself. */
export type Answer = [make: Maker, imported?: string[], used?: string[]];

/** Ends a recording. */
export type Refuse = (reason: string, remedy: string) => never;

/** What the making of a copy needs of the runtime. */
export interface Host {
  numbers: unknown;
  recorder: { refuse: Refuse };
}

/** The copy of a class is `(target, args) => instance`. */
export interface Copy {
  copy: Callable;
  isClass: boolean;
}

/** Reads functions at run time. What it knows of their closures stays as it was first seen. */
export interface Reader {
  /** The copy of `fn`, which is being called on `receiver`. It throws a refusal if there can be none. */
  copyOf(fn: Callable, source: string, receiver: unknown, runtime: Host): Copy;
  /** What `bind` made a function from, if that shows. */
  bindingOf(fn: Callable): [target: Callable, self: unknown, args: unknown[]] | undefined;
  /** The private members of an object, if they show. */
  privatesOf(object: object): PropertyDescriptorMap | undefined;
  /** The key among those of the name that the function `user` has written. */
  privateKey(object: unknown, name: string, user: Callable): string;
  /** This realm's counterpart of a built-in function. */
  localOf(native: Callable): unknown;
  /** Finds the `this` that a recording missed, if it can, by watching `run`: a plain call of the user's function. */
  findReceiver(run: () => void): boolean;
  /** Ends one recording. */
  close(): void;
}
