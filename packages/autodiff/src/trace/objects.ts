// Reads and writes of properties, as rewritten code makes them.
import type { Callable } from '../template.js';
import { Arithmetic } from './arithmetic.js';
import type { Copies } from './copies.js';
import { Journal } from './journal.js';
import { holds, nodeModule } from './natives.js';
import { holdsTraced, plain, type Recorder, Traced } from './recorder.js';
import { elementOf, isTyped, TypedArrays } from './typed.js';

type Fields = Record<PropertyKey, unknown>;
type Accessors = Record<'__lookupGetter__' | '__lookupSetter__', (key: PropertyKey) => Callable | undefined>;

/** The shape of a destructuring pattern; see rewrite/patterns.ts. */
type Shape = 0 | undefined | Shape[] | { [key: PropertyKey]: Shape };

/** The key of a private member of a class that was defined outside the copy. */
class PrivateName {
  constructor(
    readonly name: string,
    /** The function that uses it, or the class that is being constructed. */
    readonly user: Callable,
  ) {}
}

type Key = PropertyKey | Traced | PrivateName;

/** A property that can be assigned like a variable. */
class Reference {
  constructor(
    private readonly objects: Objects,
    private readonly object: unknown,
    private readonly key: Key,
  ) {}

  get value(): unknown {
    const value = this.objects.get(this.object, this.key);
    // A getter may have used the place in which the caller holds this reference.
    this.objects.held = this;
    return value;
  }

  set value(value: unknown) {
    this.objects.set(this.object, this.key, value);
  }
}

// Far quicker than walking the prototypes for a descriptor.
const getterOf = (object: unknown, key: PropertyKey) =>
  (Object.prototype as Accessors).__lookupGetter__.call(object, key);
const setterOf = (object: unknown, key: PropertyKey) =>
  (Object.prototype as Accessors).__lookupSetter__.call(object, key);

function isEmpty(record: object): boolean {
  for (const _ in record) return false;
  return true;
}

/** Whether an object is a small record with no getter, which a pattern can read as it is. */
function isPlainData(object: object): boolean {
  if (Object.getPrototypeOf(object) !== Object.prototype) return false;
  const keys = Object.getOwnPropertyNames(object);
  return keys.length <= 8 && !keys.some((key) => getterOf(object, key));
}

/** The half of the runtime that deals with data. The other half makes the calls. */
export abstract class Objects {
  /** A value that rewritten code needs twice. */
  held: unknown = undefined;
  readonly plain = plain;
  readonly journal = new Journal();
  readonly numbers: Arithmetic;
  readonly typed: TypedArrays;
  /** A stand-in for the private members of each object. The real ones are never written. */
  private readonly privateMembers = new Map<unknown, Fields>();
  /** What has been written to each proxy. Its traps are not rewritten, so they must not see it. */
  private readonly overlays = new Map<unknown, Map<PropertyKey, unknown>>();
  /** Only Node can tell. */
  private readonly isProxy = nodeModule('node:util')?.types.isProxy;
  private lastWritten: unknown = undefined;

  constructor(
    readonly recorder: Recorder,
    protected readonly copies: Copies,
  ) {
    this.numbers = new Arithmetic(recorder, (object) => this.unwrap(object));
    this.typed = new TypedArrays(recorder, this.numbers, this.journal);
  }

  abstract call(self: unknown, fn: unknown, args: unknown[], site?: string): unknown;

  get(object: unknown, given: Key, receiver = object): unknown {
    if (typeof given === 'object') {
      if (given instanceof Traced) return this.get(object, this.numbers.pin(given));
      if (given instanceof PrivateName)
        return this.get(this.privates(object), this.privateKey(object, given), object);
    }
    if (this.overlays.size) {
      const [overlay, key] = [this.overlays.get(object), typeof given === 'number' ? String(given) : given];
      if (overlay?.has(key)) return overlay.get(key);
    }
    if (typeof given === 'number' || given === 'length') {
      if (Array.isArray(object)) return given === 'length' ? object.length : elementOf(object, given);
      if (isTyped(object)) return given === 'length' ? object.length : this.typed.read(object, given);
    }
    if (object instanceof Traced) return (object.value as unknown as Fields)[given];
    const hasNoGetters = object === Math || (Array.isArray(object) && object.constructor === Array);
    const getter = hasNoGetters ? undefined : getterOf(object, given);
    if (getter) return this.call(receiver, getter, []);
    const value = (object as Fields)[given];
    return typeof value === 'number' && isTyped(object)
      ? (this.typed.read(object, Number(given)) ?? value)
      : value;
  }

  set(object: unknown, given: Key, value: unknown, receiver = object): void {
    if (given instanceof PrivateName) {
      this.set(this.privates(object), this.privateKey(object, given), value, object);
      return;
    }
    const key = this.numbers.pin(given);
    if (object !== this.lastWritten && this.isProxy?.(object)) {
      this.writeOverlay(object, key, value);
      return;
    }
    this.lastWritten = object;
    const isElement = typeof key === 'number' && (Array.isArray(object) || isTyped(object));
    const setter = isElement ? undefined : setterOf(object, key);
    if (setter) this.call(receiver, setter, [value]);
    else if (isTyped(object) && typeof key !== 'symbol' && Number(key) >= 0)
      this.typed.write(object, Number(key), value);
    else {
      if (key === 'length' && Array.isArray(object)) this.journal.noteAll(object);
      else this.journal.noteWrite(object as object, key);
      // It may be a proxy. This passes by its `set` trap, which is the one that a reactive store watches.
      if (!this.isProxy && typeof value === 'object') this.defineOwn(object as object, key, value);
      else (object as Fields)[key] = value;
    }
  }

  /** Call it before a built-in function changes any part of an object, with the arguments that it gets. */
  willChange(object: object, args: unknown[]): void {
    if (this.isProxy?.(object) && (holdsTraced(args) || this.overlays.has(object)))
      this.recorder.refuse(
        'a number that depends on the parameters goes into a proxy',
        'Keep it in a plain object',
      );
    this.journal.noteAll(object);
  }

  reference(object: unknown, key: Key): Reference {
    return new Reference(this, object, key);
  }

  remove(object: unknown, key: PropertyKey | Traced): boolean {
    if ((object ?? null) === null) return true;
    this.journal.noteAll(object as object);
    return delete (object as Fields)[this.numbers.pin(key)];
  }

  /** `super[key]` in `method`, which is a method or a class from outside the copy. */
  getSuper(receiver: object, key: Key, method: Callable): unknown {
    let home = receiver;
    while (!holds(home, method)) home = Object.getPrototypeOf(home);
    return this.get(Object.getPrototypeOf(home), key, receiver);
  }

  /** A variable from outside that a copy from the plugin assigns to. */
  variable(get: () => unknown, set: (value: unknown) => void): { value: unknown } {
    const { journal } = this;
    return {
      get value() {
        return get();
      },
      set value(value) {
        const old = get();
        set(value);
        journal.noteUndo(() => set(old));
      },
    };
  }

  privateName(name: string, user: Callable): PrivateName {
    return new PrivateName(name, user);
  }

  privates(object: unknown): Fields {
    if (!this.privateMembers.has(object)) {
      const members =
        this.copies.privatesOf(object as object, this) ??
        this.recorder.refuse(
          'the private members of an object are out of its sight',
          'Build with @optx/autodiff-plugin, or make them ordinary properties',
        );
      this.privateMembers.set(object, Object.create(null, members));
    }
    return this.privateMembers.get(object) as Fields;
  }

  /** Gives a new instance a field. */
  define(object: object, key: PropertyKey, part: 'value' | 'get' | 'set', value: unknown): void {
    const access = part === 'value' ? { value, writable: true } : { [part]: value };
    Object.defineProperty(object, key, { ...access, enumerable: true, configurable: true });
  }

  definePrivate(object: object, name: PrivateName, part: 'value' | 'get' | 'set', value: unknown): void {
    if (!this.privateMembers.has(object)) this.privateMembers.set(object, Object.create(null));
    this.define(this.privates(object), this.privateKey(object, name), part, value);
  }

  /** What a spread or a loop can iterate in the place of `value`. */
  iterable(value: unknown): Iterable<unknown> {
    if (Array.isArray(value)) return value;
    return {
      [Symbol.iterator]: () => {
        const iterator = this.call(value, this.get(value, Symbol.iterator), []) as Iterator<unknown>;
        if (Symbol.toStringTag in iterator) return iterator;
        // It is written by hand, so its steps must be rewritten too.
        const step = (name: string) => () =>
          this.call(iterator, this.get(iterator, name), []) as IteratorResult<unknown>;
        return { next: step('next'), return: iterator.return && step('return') };
      },
    };
  }

  /** The elements of an iterable, or of anything with a length. */
  list(value: unknown): unknown[] {
    if (isTyped(value)) return this.typed.list(value);
    return Array.from(
      Symbol.iterator in Object(value) ? this.iterable(value) : (value as ArrayLike<unknown>),
    );
  }

  /** What a pattern of this shape can take apart in the place of `value`. */
  view(value: unknown, shape: Shape): unknown {
    if (!shape || (value ?? null) === null) return value;
    if (Array.isArray(shape)) return shape.length ? this.viewEach(value, shape) : this.iterable(value);
    if (!this.overlays.size && isEmpty(shape) && isPlainData(value as object)) return value;
    // The proxy's own target is empty, since that of a frozen object could not answer with views.
    return new Proxy(
      {},
      {
        get: (_, key) => this.view(this.get(value, key), Object.hasOwn(shape, key) ? shape[key] : 0),
        ownKeys: () => Reflect.ownKeys(Object(value)),
        getOwnPropertyDescriptor: (_, key) => ({
          ...Object.getOwnPropertyDescriptor(value, key),
          configurable: true,
        }),
      },
    );
  }

  /** In a copy from the plugin, no two classes share a private name. */
  private privateKey(object: unknown, { name, user }: PrivateName): string {
    return this.copies.reader?.privateKey(object, name, user) ?? name;
  }

  private writeOverlay(proxy: unknown, key: PropertyKey, value: unknown): void {
    const overlay = this.overlays.get(proxy) ?? new Map<PropertyKey, unknown>();
    if (typeof key === 'number' && Array.isArray(proxy) && key >= (this.get(proxy, 'length') as number))
      overlay.set('length', key + 1);
    this.overlays.set(proxy, overlay.set(typeof key === 'number' ? String(key) : key, value));
  }

  private defineOwn(object: object, key: PropertyKey, value: unknown): void {
    const own = Object.getOwnPropertyDescriptor(object, key);
    if (own) Object.defineProperty(object, key, { value: own.writable ? value : own.value });
    else this.define(object, key, 'value', value);
  }

  private *viewEach(value: unknown, shapes: Shape[]): Generator<unknown> {
    let i = 0;
    for (const element of this.iterable(value)) yield this.view(element, shapes[i++]);
  }

  /** The number for which an object stands in arithmetic, or else the object. */
  private unwrap(object: object): unknown {
    if (object instanceof Date) return object;
    const convert = this.get(object, Symbol.toPrimitive);
    return convert
      ? this.call(object, convert, ['default'])
      : this.call(object, this.get(object, 'valueOf'), []);
  }
}
