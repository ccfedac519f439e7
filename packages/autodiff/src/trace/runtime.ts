// Calls, as rewritten code makes them. A function from outside is rewritten when it is first called.
import { isList } from '@optx/core/toolkit';
import type { Bounds } from '../points.js';
import { BY_HAND, Refusal } from '../refusal.js';
import { SUM_OVER } from '../sum-over.js';
import { CALL, type Call, type Primitive } from '../tape/operations.js';
import { ASK, type Callable, PREFIX, STAND_IN } from '../template.js';
import { type Copies, UNREACHED } from './copies.js';
import { never } from './effects.js';
import { isHolder } from './natives.js';
import { Objects } from './objects.js';
import { Ranges } from './ranges.js';
import { holdsTraced, type Recorder, Traced, UNSEEN } from './recorder.js';
import { type Shortcuts, Sums } from './sums.js';
import { type Caller, twinOf } from './twins.js';
import { isTyped } from './typed.js';
import { callUnread } from './unread.js';

/** The key under which a function from `autodiff` keeps the one that it was made from, with its options. */
export const ORIGINAL = /* @__PURE__ */ Symbol.for('optx.autodiff.original');

/** The key under which a function of one number carries its own derivatives. */
const PRIMITIVE = /* @__PURE__ */ Symbol.for('optx.primitive');

/** What `autodiff` made a function from, and the data that `with` gave it. */
interface Original {
  fn: Callable;
  data?: readonly unknown[];
}

/** How to run a function from outside. */
interface Route {
  run(self: unknown, args: unknown[]): unknown;
  /** Set if it has a rewritten copy. */
  copy?: Callable;
  isClass?: boolean;
  /** Set if differences could tell no more of it than the runtime knows. */
  isBuiltIn?: boolean;
  /** Why it has no copy, although it has a source. */
  refusal?: Refusal;
}

const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);
const isNative = (source: string): boolean => /\{\s*\[native code\]\s*\}\s*$/.test(source.slice(-40));
const isPrimitive = (value: unknown): boolean => value instanceof Traced || Object(value) !== value;

/** The runtime of one recording. */
export class Runtime extends Objects implements Caller {
  /** Set when the recording ends. A rewritten function that is called after that does nothing. The prefix
   * in this name, which no minifier changes, is the mark of such a function. */
  $optx_over = false;
  /** How many rewritten generators have started. */
  generators = 0;
  readonly never = never;
  private readonly ranges: Ranges;
  private readonly sums: Sums;
  private readonly ownGenerators = new WeakSet<object>();
  private readonly callbacks = new Map<unknown, Callable>();
  private readonly routes = new Map<unknown, Route>();
  /** The last function that was found to be rewritten already. Most such live too briefly for a route. */
  private lastRewritten: unknown = sourceOf;

  constructor(recorder: Recorder, copies: Copies, bounds: Bounds | undefined, shortcuts: Shortcuts) {
    super(recorder, copies);
    this.ranges = new Ranges(recorder, bounds);
    this.sums = new Sums(this, shortcuts);
  }

  call(self: unknown, fn: unknown, args: unknown[], site?: string): unknown {
    const route = this.routeOf(fn, self);
    if (!route) return Reflect.apply(fn as Callable, self, args);
    const { recorder, journal } = this;
    const { mark } = journal;
    const isClean = !recorder.refusal;
    try {
      return route.run(self, args);
    } catch (error) {
      // A function with no copy has met a traced number in its receiver or in its closure.
      if (isClean && route.refusal && recorder.refusal?.message === UNSEEN) recorder.refusal = route.refusal;
      const { refusal } = recorder;
      if (refusal) refusal.site ??= site;
      // Differences would hide from the user that a library is missing from the plugin's list.
      const isUnread = refusal && refusal.message !== UNREACHED && !route.isBuiltIn;
      if (isUnread && isClean && !recorder.isFull && args.every(isPrimitive)) {
        journal.undo(mark);
        const result = callUnread(
          recorder,
          this.ranges,
          (plain) => Reflect.apply(fn as Callable, self, plain),
          args,
        );
        recorder.refusal = result ? undefined : refusal;
        if (result) return result.value;
      }
      throw error;
    }
  }

  callback(fn: unknown): Callable {
    if (typeof fn !== 'function' || !this.routeOf(fn, undefined)) return fn as Callable;
    if (!this.callbacks.has(fn))
      this.callbacks.set(
        fn,
        this.adopt((self, args) => this.call(self, fn, args)),
      );
    return this.callbacks.get(fn) as Callable;
  }

  adopt(run: Route['run']): Callable {
    const fn: Callable = function (...args) {
      return run(this, args);
    };
    this.routes.set(fn, { run });
    return fn;
  }

  construct(kind: unknown, args: unknown[], site?: string, target = kind): unknown {
    const route = this.routeOf(kind, undefined);
    try {
      if (route?.isClass) return route.copy?.(target, args);
      if (route && !route.copy)
        return this.constructNative(kind as Callable, args, target as Callable, route.refusal);
      return Reflect.construct(route?.copy ?? (kind as Callable), args, target as Callable);
    } catch (error) {
      if (this.recorder.refusal) this.recorder.refusal.site ??= site;
      throw error;
    }
  }

  /** `super(...args)` in the construction of `kind`. `begin` gives the instance its fields. */
  inherit(kind: Callable, args: unknown[], target: Callable, begin: (instance: unknown) => void): unknown {
    const instance = this.construct(Object.getPrototypeOf(kind), args, undefined, target);
    begin(instance);
    return instance;
  }

  /** Runs the function that is being differentiated. */
  start(fn: Callable, args: unknown[]): unknown {
    const route = this.routeOf(fn, undefined) as Route;
    if (route.refusal) throw route.refusal;
    return route.run(undefined, args);
  }

  private constructNative(kind: Callable, args: unknown[], target: Callable, refusal?: Refusal): unknown {
    const [source] = args;
    const isListed =
      Array.isArray(source) ||
      isTyped(source) ||
      (Object(source) === source && Symbol.iterator in Object(source));
    if ('BYTES_PER_ELEMENT' in kind && isListed) {
      const values = this.list(source);
      return this.typed.fill(Reflect.construct(kind, [values.length], target), values);
    }
    const local = this.localOf(kind);
    if (local === Set && isListed) return Reflect.construct(kind, [this.list(source)], target);
    if (local === Promise) this.recorder.refuse('it makes a Promise', 'Pass a function that only computes');
    // It will not be dispatched.
    if (/Event$/.test(kind.name)) return Reflect.construct(kind, [source], target);
    if (!isHolder(local) && holdsTraced(args))
      this.recorder.refuse(refusal?.message ?? UNSEEN, refusal?.remedy);
    return Reflect.construct(kind, args, target);
  }

  /** Nothing for a function that is rewritten already. */
  private routeOf(fn: unknown, receiver: unknown): Route | undefined {
    if (fn === this.lastRewritten) return undefined;
    let route = this.routes.get(fn);
    if (route || typeof fn !== 'function') return route;
    const source = sourceOf(fn);
    if (source.includes(PREFIX) && !source.includes(ASK)) {
      this.lastRewritten = fn;
      return undefined;
    }
    route = this.findRoute(fn as Callable, source, receiver);
    this.routes.set(fn, route);
    return route;
  }

  private findRoute(fn: Callable, source: string, receiver: unknown): Route {
    const isBuiltIn = isNative(source);
    const local = isBuiltIn ? this.localOf(fn) : fn;
    const twin = twinOf(local);
    if (twin) return { run: (self, args) => twin(this, self, args), isBuiltIn: true };
    const marks = fn as {
      [PRIMITIVE]?: Primitive;
      [ORIGINAL]?: Original;
      [SUM_OVER]?: true;
      [STAND_IN]?: true;
    };
    if (marks[PRIMITIVE]) return this.asPrimitive(fn as (x: number) => number, marks[PRIMITIVE]);
    if (marks[SUM_OVER]) return { run: (_, [rows, term]) => this.sums.over(rows, term) };
    const original = marks[ORIGINAL];
    if (original)
      return {
        run: (self, args) => this.call(self, original.fn, original.data ? [args[0], ...original.data] : args),
      };
    const asItIs: Route['run'] = (self, args) => Reflect.apply(fn, self, args);
    // The distributions test their arguments with `isList`, and the plugin gives core no copies.
    if (marks[STAND_IN] || fn === isList || (isBuiltIn && isHolder(local))) return { run: asItIs, isBuiltIn };
    if (isBuiltIn) {
      if (fn.name === 'next')
        return { run: (self, args) => this.resume(fn, self as object, args), isBuiltIn };
      if (!fn.name.startsWith('bound ')) return this.unread(fn, new Refusal(UNSEEN, BY_HAND), true);
      const binding = this.copies.reader?.bindingOf(fn);
      if (!binding)
        return this.unread(fn, new Refusal('a bound function is out of its sight', 'Use an arrow function'));
      return { run: (_, args) => this.call(binding[1], binding[0], [...binding[2], ...args]) };
    }
    try {
      const { copy, isClass } = this.copies.of(fn, source, receiver, this);
      return { run: isClass ? asItIs : (self, args) => Reflect.apply(copy, self, args), copy, isClass };
    } catch (error) {
      return this.unread(
        fn,
        error instanceof Refusal ? error : new Refusal(`its closure cannot be read (${error})`, BY_HAND),
      );
    }
  }

  private localOf(native: Callable): unknown {
    return this.copies.reader?.localOf(native) ?? native;
  }

  private asPrimitive(fn: (x: number) => number, primitive: Primitive): Route {
    const call: Call = {
      primitive,
      run([x], partial, at) {
        partial[at] = primitive.derivative(x, 1);
        return fn(x);
      },
      bend: ([x]) => primitive.derivative(x, 2),
    };
    const run: Route['run'] = (_, [arg]) => {
      const x = this.numbers.scalar(arg);
      return x instanceof Traced ? this.recorder.recordCall(CALL, fn(x.value), [x], call) : fn(x);
    };
    return { run };
  }

  /** `generator.next(…)`. Only one that was started under this runtime may be sent a traced number. */
  private resume(next: Callable, generator: object, args: unknown[]): unknown {
    if (!this.ownGenerators.has(generator) && holdsTraced(args)) this.recorder.refuse(UNSEEN);
    const { generators } = this;
    const step = Reflect.apply(next, generator, args);
    if (this.generators > generators) this.ownGenerators.add(generator);
    return step;
  }

  /** A function with no copy runs as it is. It gets no traced number, as it might keep one. */
  private unread(fn: Callable, refusal: Refusal, canStart = false): Route {
    const run: Route['run'] = (self, args) =>
      args.length && holdsTraced(args)
        ? this.recorder.refuse(refusal.message, refusal.remedy)
        : Reflect.apply(fn, self, args);
    return { run, refusal: canStart ? undefined : refusal };
  }
}
