// Which built-in functions may be handed a traced number.

type Fields = Record<PropertyKey, unknown>;

/** These only hold what they are given, or ask it for a value. Any other might keep it or pass it on. */
export const HOLDERS =
  'Object Reflect Array Map Set WeakMap WeakSet String JSON Error TypeError RangeError Proxy';

/** The functions of these globals in a realm, under their paths. */
export function nativesOf(
  global: Fields,
  names: string,
  owners: [string, unknown][] = [],
): Map<string, unknown> {
  const natives = new Map<string, unknown>();
  for (const [name, owner] of [...names.split(' ').map((name) => [name, global[name]]), ...owners]) {
    natives.set(name as string, owner);
    for (const [i, holder] of [Object(owner), Object(Object(owner).prototype)].entries())
      for (const key of Reflect.ownKeys(holder))
        natives.set(`${name} ${i} ${String(key)}`, Object.getOwnPropertyDescriptor(holder, key)?.value);
  }
  return natives;
}

let holders: Set<unknown> | undefined;

/** Whether a built-in function of this realm can take a traced number without letting it escape. */
export function isHolder(native: unknown): boolean {
  holders ??= new Set(nativesOf(globalThis as Fields, HOLDERS).values());
  return holders.has(native);
}

/** Whether `fn` is one of an object's own methods or accessors. */
export const holds = (owner: object, fn: unknown): boolean =>
  Reflect.ownKeys(owner).some((key) =>
    Object.values(Object.getOwnPropertyDescriptor(owner, key) ?? {}).includes(fn),
  );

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
