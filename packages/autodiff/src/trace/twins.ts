// The built-in functions that compute with numbers, call back or change their arguments each have a twin that
// does so under the runtime. They are known by identity, so it does not matter how the code reached them.

import * as Op from '../tape/operations.js';
import { ELEMENTARY } from '../tape/rules.js';
import type { Callable } from '../template.js';
import { addEffects } from './effects.js';
import type { Objects } from './objects.js';
import { plain, type Scalar, Traced } from './recorder.js';
import { isTyped, type Typed } from './typed.js';

/** What a twin needs of the runtime. */
export interface Caller extends Objects {
  construct(kind: unknown, args: unknown[], site?: string, target?: unknown): unknown;
  /** A function that built-in code can call in the place of `fn`. */
  callback(fn: unknown): Callable;
  /** A function that runs `run`, and that the runtime will not try to rewrite. */
  adopt(run: (self: unknown, args: unknown[]) => unknown): Callable;
}

type Twin = (runtime: Caller, self: unknown, args: unknown[]) => unknown;
type Add = (native: unknown, twin: Twin) => void;

const methodOf = (owner: object, name: PropertyKey): Callable => Reflect.get(owner, name);
const words = (text: string): string[] => text.split(' ');

function addNumbers(add: Add): void {
  /** `trace` is called only when an argument is traced, with the plain result. */
  const numeric = (
    native: (...args: number[]) => number,
    trace: (runtime: Caller, args: Scalar[], y: number) => Scalar,
    arity = Infinity,
  ) =>
    add(native, (runtime, _, given) => {
      const args = (given.length > arity ? given.slice(0, arity) : given).map((arg) =>
        runtime.numbers.scalar(arg),
      );
      const y = native(...args.map(plain<number>));
      return args.some((arg) => arg instanceof Traced) ? trace(runtime, args, y) : y;
    });
  const unary = (native: (x: number) => number, op: number) =>
    add(native, ({ numbers }, _, args) => {
      const x = numbers.scalar(args[0]);
      return x instanceof Traced ? numbers.unary(op, native(x.value), x) : native(x);
    });
  const stepped = (native: (x: number) => number, guard: (runtime: Caller, x: Scalar) => unknown) =>
    numeric(
      native,
      (runtime, [x], y) => {
        guard(runtime, x);
        return y;
      },
      1,
    );
  const extreme = (native: (...args: number[]) => number, op: number) =>
    numeric(native, ({ numbers }, args) =>
      args.reduce((a, b) => {
        const y = native(plain(a), plain(b));
        return a instanceof Traced || b instanceof Traced ? numbers.binary(op, y, a, b) : y;
      }),
    );

  for (const [i, [native]] of ELEMENTARY.entries()) unary(native, Op.EXP + i);
  unary(Math.abs, Op.ABS);
  extreme(Math.max, Op.MAX);
  extreme(Math.min, Op.MIN);
  numeric(Math.pow, ({ numbers }, [a, b]) => numbers.power(a, b), 2);
  numeric(Math.atan2, ({ numbers }, [a, b], y) => numbers.binary(Op.ATAN2, y, a, b), 2);
  numeric(Math.hypot, ({ recorder }, args, y) => recorder.recordCall(Op.HYPOT, y, args));
  stepped(Math.floor, ({ numbers }, x) => numbers.floor(x));
  stepped(Math.ceil, ({ numbers }, x) => numbers.floor(numbers.negate(x)));
  stepped(Math.round, ({ numbers }, x) => numbers.floor(x, 0.5));
  stepped(Math.trunc, ({ numbers }, x) => numbers.whole(x));
  stepped(Math.sign, ({ numbers }, x) => numbers.less(x, 0) || numbers.greater(x, 0));
  add(Math.random, ({ recorder }) =>
    recorder.refuse('it draws random numbers', 'Draw them once, outside the function'),
  );

  add(Number, ({ numbers }, _, args) =>
    typeof args[0] === 'object' ? numbers.scalar(args[0]) : Number(...args),
  );
  add(Number.parseFloat, (_, __, [x]) => (x instanceof Traced ? x : Number.parseFloat(x as string)));
  add(Number.parseInt, ({ numbers }, _, [x, radix]) =>
    Number.parseInt(numbers.whole(x) as string, radix as number),
  );
  add(Boolean, ({ numbers }, _, [x]) => numbers.truthy(x));
  add(Number.prototype.valueOf, (_, self) =>
    self instanceof Traced ? self : Number.prototype.valueOf.call(self),
  );
  for (const name of words('toFixed toPrecision toExponential toString toLocaleString')) {
    const native = methodOf(Number.prototype, name);
    add(native, ({ numbers }, self, args) => native.apply(numbers.text(self), args));
  }
  for (const native of [
    Number.isNaN,
    Number.isFinite,
    ...words('isNaN isFinite').map((name) => methodOf(globalThis, name)),
  ])
    add(native, ({ numbers }, _, [x]) => native(numbers.classed(x)));
  for (const native of [Number.isInteger, Number.isSafeInteger])
    add(native, ({ numbers }, _, [x]) => native(plain(x)) && native(numbers.pin(x)));
  add(
    Object.is,
    ({ numbers }, _, [a, b]) =>
      (numbers.same(a, b) || a === b || Number.isNaN(plain(a))) && Object.is(plain(a), plain(b)),
  );
}

function addArrays(add: Add): void {
  const method = (
    name: string,
    twin: (runtime: Caller, self: unknown[], args: unknown[], native: Callable) => unknown,
  ) => {
    const native = methodOf(Array.prototype, name);
    add(native, (runtime, self, args) =>
      twin(runtime, (isTyped(self) ? runtime.list(self) : self) as unknown[], args, native),
    );
  };
  for (const name of words('map flatMap forEach reduce reduceRight'))
    method(name, (runtime, self, [fn, ...rest], native) => native.call(self, runtime.callback(fn), ...rest));
  for (const name of words('filter find findIndex findLast findLastIndex some every'))
    method(name, (runtime, self, [fn, receiver], native) =>
      native.call(self, (...args: unknown[]) => runtime.numbers.truthy(runtime.call(receiver, fn, args))),
    );
  for (const name of words('slice at concat join with toReversed keys entries values'))
    method(name, (_, self, args, native) => native.apply(self, args));
  for (const name of words('shift unshift splice reverse fill copyWithin'))
    method(name, (runtime, self, args, native) => {
      runtime.willChange(self, args);
      return native.apply(self, args);
    });
  method('push', (runtime, self, args) => {
    const length = runtime.get(self, 'length') as number;
    for (let i = 0; i < args.length; i++) runtime.set(self, length + i, args[i]);
    if (!Array.isArray(self)) runtime.set(self, 'length', length + args.length);
    return length + args.length;
  });
  method('pop', ({ journal }, self, args, native) => {
    if (self.length) journal.noteWrite(self, self.length - 1);
    return native.apply(self, args);
  });
  for (const name of words('sort toSorted'))
    method(name, (runtime, self, [fn], native) => {
      if (name === 'sort') runtime.journal.noteAll(self);
      const { numbers } = runtime;
      const order = (a: unknown, b: unknown): number => {
        const gap = numbers.scalar(runtime.call(undefined, fn, [a, b]));
        return numbers.less(gap, 0) ? -1 : +numbers.greater(gap, 0);
      };
      return native.call(self, fn === undefined ? fn : order);
    });
  for (const name of words('indexOf lastIndexOf includes'))
    method(name, ({ numbers }, self, [wanted, ...rest], native) => {
      if (Number.isNaN(plain(wanted))) return native.call(Array.from(self, plain), NaN, ...rest);
      return native.call(
        Array.from(self, (element) => numbers.same(element, wanted)),
        true,
        ...rest,
      );
    });
  add(Array.from, (runtime, self, [source, fn, receiver]) =>
    Reflect.apply(Array.from, self, [runtime.list(source), runtime.callback(fn), receiver]),
  );
}

function addTypedArrays(add: Add): void {
  const TypedArray = Object.getPrototypeOf(Float64Array);
  /** Runs the ordinary array's method on a list of the elements. */
  const viaList = (names: string, finish: (runtime: Caller, self: Typed, result: unknown) => unknown) => {
    for (const name of words(names)) {
      add(methodOf(TypedArray.prototype, name), (runtime, self, args) => {
        const byValue = runtime.adopt((_, [a, b]) => runtime.numbers.subtract(a as Scalar, b as Scalar));
        const given = /sort/i.test(name) ? [args[0] ?? byValue] : args;
        return finish(
          runtime,
          self as Typed,
          runtime.call(runtime.typed.list(self as Typed), methodOf(Array.prototype, name), given),
        );
      });
    }
  };
  viaList('reduce reduceRight find findIndex findLast findLastIndex some every', (_, __, result) => result);
  viaList('indexOf lastIndexOf includes at join entries', (_, __, result) => result);
  viaList('map filter with toSorted toReversed', ({ typed }, self, list) =>
    typed.create(self.constructor, list as unknown[]),
  );
  viaList('fill sort reverse copyWithin', ({ typed }, self, list) => typed.fill(self, list as unknown[]));
  const { values, forEach, slice, set } = TypedArray.prototype as Typed;
  add(values, ({ typed }, self) => typed.values(self as Typed));
  add(forEach, (runtime, self, [fn, receiver]) =>
    forEach.call(self, (_, i) => runtime.call(receiver, fn, [runtime.get(self, i), i, self])),
  );
  add(slice, ({ typed }, self, args) =>
    typed.create((self as Typed).constructor, typed.list((self as Typed).subarray(...(args as number[])))),
  );
  add(
    set,
    (runtime, self, [source, offset]) =>
      void runtime.typed.fill(self as Typed, runtime.list(source), offset as number),
  );
  add(TypedArray.of, ({ typed }, kind, args) => typed.create(kind, args));
  add(TypedArray.from, (runtime, kind, args) =>
    runtime.typed.create(kind, runtime.call(Array, Array.from, args) as unknown[]),
  );
}

/** `structuredClone` for what may hold traced numbers. */
function clone(runtime: Caller, value: unknown): unknown {
  if (typeof value !== 'object' || !value || value instanceof Traced) return value;
  if (isTyped(value)) return runtime.typed.create(value.constructor, runtime.list(value));
  if (Array.isArray(value)) return value.map((element) => clone(runtime, element));
  if (value instanceof Map) return new Map(clone(runtime, [...value]) as [unknown, unknown][]);
  if (value instanceof Set) return new Set(clone(runtime, [...value]) as unknown[]);
  if (Object.prototype.toString.call(value) !== '[object Object]') return structuredClone(value);
  return Object.fromEntries(clone(runtime, Object.entries(value)) as [string, unknown][]);
}

function addObjects(add: Add): void {
  const { call, apply, bind } = Function.prototype;
  add(call, (runtime, fn, [self, ...args]) => runtime.call(self, fn, args));
  add(apply, (runtime, fn, [self, args]) => runtime.call(self, fn, runtime.list(args ?? [])));
  add(bind, (runtime, fn, [self, ...first]) =>
    runtime.adopt((_, args) => runtime.call(self, fn, [...first, ...args])),
  );
  add(Reflect.apply, (runtime, _, [fn, self, args]) => runtime.call(self, fn, runtime.list(args)));
  add(Reflect.construct, (runtime, _, [kind, args, target]) =>
    runtime.construct(kind, runtime.list(args), undefined, target),
  );
  add(globalThis.structuredClone, (runtime, _, [value]) => clone(runtime, value));
  add(methodOf(globalThis, 'eval'), ({ recorder }) => recorder.refuse('it calls eval'));

  const changing = (owner: object, names: string, changed: (self: unknown, args: unknown[]) => unknown) => {
    for (const native of words(names).map((name) => methodOf(owner, name)))
      add(native, (runtime, self, args) => {
        runtime.willChange(changed(self, args) as object, args);
        return native.apply(self, args);
      });
  };
  // These go a property at a time, since the target may have setters or be a proxy.
  add(Object.assign, (runtime, _, [target, ...sources]) => {
    for (const source of sources)
      for (const key of Reflect.ownKeys({ ...(source as object) }))
        runtime.set(target, key, runtime.get(source, key));
    return target;
  });
  add(Reflect.set, (runtime, _, [target, key, value]) => {
    runtime.set(target, key as PropertyKey, value);
    return true;
  });
  changing(Object, 'defineProperty defineProperties', (_, [target]) => target);
  changing(Reflect, 'defineProperty deleteProperty', (_, [target]) => target);
  changing(Map.prototype, 'set delete clear', (self) => self);
  changing(Set.prototype, 'add delete clear', (self) => self);
  // A frozen object could not be given its plain numbers back.
  for (const native of [Object.freeze, Object.seal]) add(native, (_, __, [object]) => object);
  const { set } = WeakMap.prototype;
  add(set, ({ journal }, self, [key, value]) => {
    const [map, object] = [self as WeakMap<object, unknown>, key as object];
    const old = map.get(object);
    journal.noteUndo(map.has(object) ? () => set.call(map, object, old) : () => map.delete(object));
    return set.call(map, object, value);
  });
  for (const { forEach } of [Map.prototype, Set.prototype])
    add(forEach, (runtime, self, [fn, receiver]) =>
      Reflect.apply(forEach, self, [runtime.callback(fn), receiver]),
    );
}

let twins: Map<unknown, Twin> | undefined;

/** The twin of a built-in function, if it needs one. */
export function twinOf(native: unknown): Twin | undefined {
  if (!twins) {
    const table = new Map<unknown, Twin>();
    for (const addAll of [addNumbers, addArrays, addTypedArrays, addObjects, addEffects])
      addAll((fn, twin) => table.set(fn, twin));
    twins = table;
  }
  return twins.get(native);
}
