// Which built-in functions may be handed a traced number, and which of another realm, such as Jest's, they are.
import { globalOf } from '../rewrite/reader.js';
import type { Callable } from '../template.js';

type Fields = Record<PropertyKey, unknown>;

/** These only hold what they are given, or ask it for a value. Any other might keep it or pass it on. */
const HOLDERS = 'Object Reflect Array Map Set WeakMap WeakSet String JSON Error TypeError RangeError Proxy';
const OTHERS = 'Math Number Boolean Function Promise console isNaN isFinite eval';

/** The functions of these globals in a realm, under their paths. */
function nativesOf(global: Fields, names: string, owners: [string, unknown][] = []): Map<string, unknown> {
  const natives = new Map<string, unknown>();
  for (const [name, owner] of [...names.split(' ').map((name) => [name, global[name]]), ...owners]) {
    natives.set(name as string, owner);
    for (const [i, holder] of [Object(owner), Object(Object(owner).prototype)].entries())
      for (const key of Reflect.ownKeys(holder))
        natives.set(`${name} ${i} ${String(key)}`, Object.getOwnPropertyDescriptor(holder, key)?.value);
  }
  return natives;
}

const allOf = (global: Fields): Map<string, unknown> =>
  nativesOf(global, `${HOLDERS} ${OTHERS}`, [['typed', Object.getPrototypeOf(global.Float64Array)]]);

let holders: Set<unknown> | undefined;

/** Whether a built-in function of this realm can take a traced number without letting it escape. */
export function isHolder(native: unknown): boolean {
  holders ??= new Set(nativesOf(globalThis as Fields, HOLDERS).values());
  return holders.has(native);
}

/** For each other realm's `Function`, this realm's function for each of its own. */
const realms = /* @__PURE__ */ new WeakMap<object, Map<unknown, unknown>>();

/** This realm's counterpart of a built-in function. */
export function localOf(native: Callable): unknown {
  const maker = native.constructor;
  if (maker === Function || typeof maker !== 'function') return native;
  if (!realms.has(maker)) {
    const [foreign, local] = [globalOf(maker) ?? {}, globalThis as Fields];
    const locals = allOf(local);
    const paths = foreign.Float64Array ? [...allOf(foreign)] : [];
    realms.set(maker, new Map(paths.map(([path, fn]) => [fn, locals.get(path)])));
  }
  return realms.get(maker)?.get(native) ?? native;
}

interface NodeModules {
  'node:util': { types: { isProxy(value: unknown): boolean } };
  'node:events': { prototype: object };
  'node:timers': object;
  'node:vm': { runInThisContext(code: string): Record<symbol, unknown> };
  'node:inspector': { Session: new () => unknown };
}

/** One of Node's modules. It is asked for at run time, so that a bundler for browsers sees no import. */
export function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): NodeModules[Name] } };
  return process?.getBuiltinModule?.(name);
}
