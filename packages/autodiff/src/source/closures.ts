// Finds the variables that a function takes from outside itself: through the inspector, or in the user's `scope`.

import type { Callable } from '../template.js';
import { Inspector, type Variables } from './inspector.js';
import { readScopeList } from './scope-list.js';

// Hardly any program hides these, so a function that uses nothing else needs no look at its closure.
const STANDARD = ['Math', 'Number', 'Array', 'Object', 'Float64Array', 'Infinity', 'NaN', 'undefined'];

// The names that Node's own modules give to the built-in functions and to their errors.
const NODE_INTERNAL =
  /^(primordials|internalBinding|(Array|String|Function)Prototype[A-Z]\w+|ObjectDefineProperty|ERR_INVALID_ARG_TYPE)$/;

/** What is known of the closures. It stays as it was first seen, so a change in the data needs a new one. */
export class Closures {
  /** The variables that the user listed. */
  readonly listed: Variables;
  /** The arrow function whose `this` a recording last missed. */
  lacksReceiver: Callable | undefined;
  private inspector: Inspector | undefined;
  private readonly scopes = new WeakMap<Callable, Variables[]>();
  private readonly bindings = new WeakMap<Callable, ReturnType<Inspector['bindingOf']>>();
  private readonly receivers = new WeakMap<Callable, Variables>();
  private readonly nodeScopes = new WeakSet<Variables>();
  /** The scopes seen so far, under the names of their variables. */
  private readonly seen = new Map<string, Variables[]>();

  constructor(scope: (() => unknown) | undefined) {
    this.listed = scope ? readScopeList(scope) : {};
  }

  /** For each name that `fn` uses, the scope that has it. */
  ownersOf(fn: Callable, names: readonly string[]): (Variables | undefined)[] {
    if (!this.scopes.has(fn) && names.some((name) => !STANDARD.includes(name)))
      this.scopes.set(
        fn,
        this.open()
          ?.scopesOf(fn)
          .map((scope, i, all) => (i < all.length - 1 ? this.unique(scope) : scope)) ?? [],
      );
    const found = this.scopes.get(fn) ?? [];
    const scopes = [...found.slice(0, -1), this.receivers.get(fn) ?? {}, this.listed, ...found.slice(-1)];
    return names.map((name) => scopes.find((scope) => Object.hasOwn(scope, name)));
  }

  /** Whether `fn`, whose owners have been asked for, is part of Node. Its streams and timers must not be copied. */
  isPartOfNode(fn: Callable): boolean {
    return !!this.scopes.get(fn)?.some((scope) => this.nodeScopes.has(scope));
  }

  /** Finds the `this` that was missed, if it can, by watching `run`: a plain call of the user's function. */
  findReceiver(run: () => void): boolean {
    const arrow = this.lacksReceiver;
    this.lacksReceiver = undefined;
    if (!arrow || this.receivers.has(arrow)) return false;
    try {
      const receiver = this.open()?.receiverOf(arrow, run);
      if (receiver !== undefined) this.receivers.set(arrow, { this: receiver });
      return receiver !== undefined;
    } finally {
      this.close();
    }
  }

  bindingOf(fn: Callable): ReturnType<Inspector['bindingOf']> {
    if (!this.bindings.has(fn)) this.bindings.set(fn, this.open()?.bindingOf(fn));
    return this.bindings.get(fn);
  }

  privatesOf(object: object): PropertyDescriptorMap | undefined {
    return this.open()?.privatesOf(object);
  }

  /** Ends the inspector's session. Another is opened when it is needed. */
  close(): void {
    this.inspector?.close();
    this.inspector = undefined;
  }

  private open(): Inspector | undefined {
    this.inspector ??= Inspector.open();
    return this.inspector;
  }

  /**
   * Functions that share a variable must share it in their copies, but the inspector shows each its own picture
   * of the scope. Equal pictures are taken for one scope. Where that is wrong, the check of the value finds out.
   */
  private unique(scope: Variables): Variables {
    const names = Object.keys(scope);
    const alike = this.seen.get(names.join()) ?? [];
    const known = alike.find((other) => names.every((name) => Object.is(other[name], scope[name])));
    if (!known) alike.push(scope);
    if (!known && names.some((name) => NODE_INTERNAL.test(name))) this.nodeScopes.add(scope);
    this.seen.set(names.join(), alike);
    return known ?? scope;
  }
}
