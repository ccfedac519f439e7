// Calls, as rewritten code makes them. A function from outside is rewritten when it is first called.
import { BY_HAND, Refusal } from '../refusal.js';
import { type Callable, templateOf } from '../rewrite/copy.js';
import { PREFIX } from '../rewrite/syntax.js';
import { opaqueSlope } from '../tape/opaque.js';
import { OPAQUE, type Primitive } from '../tape/operations.js';
import { Cells } from './cells.js';
import { Objects } from './objects.js';
import { isScalar, plain, Traced } from './recorder.js';
import { type Caller, twinOf } from './twins.js';
import { isTyped } from './typed.js';

/** The key under which a function from `autodiff` keeps the one that it was made from, with its options. */
export const ORIGINAL = /* @__PURE__ */ Symbol.for('optx.autodiff.original');

/** The key under which a function of one number carries its own derivatives. */
const PRIMITIVE = /* @__PURE__ */ Symbol.for('optx.primitive');

/** How to run a function from outside. */
interface Route {
  run(self: unknown, args: unknown[]): unknown;
  /** Set if it has a rewritten copy. */
  copy?: Callable;
  isClass?: boolean;
  /** Why it has no copy, although it has a source. */
  refusal?: Refusal;
}

const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);
const isNative = (source: string): boolean => /\{\s*\[native code\]\s*\}\s*$/.test(source.slice(-40));
const isPrimitive = (value: unknown): boolean => value instanceof Traced || Object(value) !== value;

function holdsTraced(value: unknown, seen = new Set<unknown>()): boolean {
  if (isPrimitive(value) || isTyped(value) || seen.has(value)) return value instanceof Traced;
  seen.add(value);
  const parts = value instanceof Map || value instanceof Set ? [...value] : Object.values(value as object);
  return parts.some((part) => holdsTraced(part, seen));
}

// Far enough to leave the stair on which the leading bits of a number stay the same.
const STAIR = 1e-3;

/** The runtime of one recording. */
export class Runtime extends Objects implements Caller {
  private readonly cells = new Cells(this.closures, this.recorder);
  private readonly routes = new Map<unknown, Route>();
  /** The last function that was found to be rewritten already. Most such live too briefly for a route. */
  private lastRewritten: unknown = sourceOf;

  call(self: unknown, fn: unknown, args: unknown[], site?: string): unknown {
    const route = this.routeOf(fn, self);
    if (!route) return Reflect.apply(fn as Callable, self, args);
    const { recorder, journal } = this;
    const { mark } = journal;
    const isClean = !recorder.refusal;
    try {
      return route.run(self, args);
    } catch (error) {
      const { refusal } = recorder;
      if (refusal) refusal.site ??= site;
      if (refusal && isClean && !recorder.isFull && args.every(isPrimitive) && !twinOf(fn)) {
        journal.undo(mark);
        const result = this.callUnread(self, fn as Callable, args);
        recorder.refusal = result ? undefined : refusal;
        if (result) return result.value;
      }
      throw error;
    }
  }

  callback(fn: unknown): Callable {
    if (typeof fn !== 'function' || !this.routeOf(fn, undefined)) return fn as Callable;
    return this.adopt((self, args) => this.call(self, fn, args));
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
      if (route && !route.copy) return this.constructNative(kind as Callable, args, target as Callable);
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

  private constructNative(kind: Callable, args: unknown[], target: Callable): unknown {
    const [source] = args;
    const isListed =
      Array.isArray(source) ||
      isTyped(source) ||
      (Object(source) === source && Symbol.iterator in Object(source));
    if ('BYTES_PER_ELEMENT' in kind && isListed) {
      const values = this.list(source);
      return this.typed.fill(Reflect.construct(kind, [values.length], target), values);
    }
    if ((kind as unknown) === Set && isListed) return Reflect.construct(kind, [this.list(source)], target);
    if ((kind as unknown) === Promise)
      this.recorder.refuse('it makes a Promise', 'Pass a function that only computes');
    return Reflect.construct(kind, args, target);
  }

  /** Nothing for a function that is rewritten already. */
  private routeOf(fn: unknown, receiver: unknown): Route | undefined {
    if (fn === this.lastRewritten) return undefined;
    let route = this.routes.get(fn);
    if (route || typeof fn !== 'function') return route;
    const source = sourceOf(fn);
    if (source.includes(PREFIX)) {
      this.lastRewritten = fn;
      return undefined;
    }
    route = this.findRoute(fn as Callable, source, receiver);
    this.routes.set(fn, route);
    return route;
  }

  private findRoute(fn: Callable, source: string, receiver: unknown): Route {
    const twin = twinOf(fn);
    if (twin) return { run: (self, args) => twin(this, self, args) };
    const primitive = (fn as { [PRIMITIVE]?: Primitive })[PRIMITIVE];
    if (primitive) return this.asPrimitive(fn as (x: number) => number, primitive);
    const original = (fn as { [ORIGINAL]?: { fn: Callable } })[ORIGINAL]?.fn;
    if (original) return { run: (self, args) => this.call(self, original, args) };
    const asItIs: Route['run'] = (self, args) => Reflect.apply(fn, self, args);
    if (isNative(source)) {
      if (!fn.name.startsWith('bound ')) return { run: asItIs };
      const binding = this.closures.bindingOf(fn);
      if (!binding)
        return this.unread(fn, new Refusal('a bound function is out of its sight', 'Use an arrow function'));
      return { run: (_, args) => this.call(binding[1], binding[0], [...binding[2], ...args]) };
    }
    try {
      const template = templateOf(source);
      const cells = this.cells.of(fn, template, receiver);
      if (this.closures.isPartOfNode(fn))
        return this.unread(
          fn,
          new Refusal("it hands the parameters to one of Node's own functions", BY_HAND),
        );
      const copy = template.make(this, this.numbers, fn, ...cells);
      const { isClass } = template;
      return { run: isClass ? asItIs : (self, args) => Reflect.apply(copy, self, args), copy, isClass };
    } catch (error) {
      return this.unread(
        fn,
        error instanceof Refusal ? error : new Refusal(`its closure cannot be read (${error})`, BY_HAND),
      );
    }
  }

  private asPrimitive(fn: (x: number) => number, primitive: Primitive): Route {
    const opaque = Object.assign(([x]: number[]) => fn(x), { primitive });
    const run: Route['run'] = (_, [arg]) => {
      const x = this.numbers.scalar(arg);
      return x instanceof Traced ? this.recorder.recordCall(OPAQUE, fn(x.value), [x], opaque) : fn(x);
    };
    return { run };
  }

  /** A function with no copy runs as it is. It gets no traced number, as it might keep one. */
  private unread(fn: Callable, refusal: Refusal): Route {
    const run: Route['run'] = (self, args) =>
      holdsTraced(args)
        ? this.recorder.refuse(refusal.message, refusal.remedy)
        : Reflect.apply(fn, self, args);
    return { run, refusal };
  }

  /** A function that cannot be followed, but is smooth from numbers to a number, becomes one operation. */
  private callUnread(self: unknown, fn: Callable, args: unknown[]): { value: unknown } | undefined {
    const operands = args.filter((arg) => arg instanceof Traced);
    const at = (numbers: number[]): unknown => {
      let next = 0;
      return Reflect.apply(
        fn,
        self,
        args.map((arg) => (arg instanceof Traced ? numbers[next++] : arg)),
      );
    };
    const opaque = (numbers: number[]): number => {
      try {
        return at(numbers) as number;
      } catch {
        // A difference has left its domain.
        return NaN;
      }
    };
    try {
      const point = operands.map(({ value }) => value);
      const value = at(point);
      if (!operands.length) return { value };
      if (!isScalar(value) || value !== at(point)) return undefined;
      // Bits of a number are whole on every stair. The caller that puts them together again may be smooth.
      const isWhole = (share: number) =>
        Number.isInteger(opaque(point.map((x) => x + share * (Math.abs(x) || 1))));
      if (Number.isInteger(value) && isWhole(STAIR) && isWhole(-STAIR)) return undefined;
      if (point.some((_, i) => Number.isNaN(opaqueSlope(opaque, point, plain(value), i)))) return undefined;
      return { value: this.recorder.recordCall(OPAQUE, plain(value), operands, opaque) };
    } catch {
      return undefined;
    }
  }
}
