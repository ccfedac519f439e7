// Which of this realm's built-in functions is one of another realm, such as Jest's.
import type { Callable } from '../template.js';
import { HOLDERS, nativesOf } from '../trace/natives.js';

type Fields = Record<PropertyKey, unknown>;

const OTHERS = 'Math Number Boolean Function Promise console isNaN isFinite eval';

const allOf = (global: Fields): Map<string, unknown> =>
  nativesOf(global, `${HOLDERS} ${OTHERS}`, [['typed', Object.getPrototypeOf(global.Float64Array)]]);

/** The global object of the realm whose `Function` this is, unless that realm forbids asking. */
function globalOf(maker: unknown): Fields | undefined {
  try {
    return (maker as FunctionConstructor)('return this')();
  } catch {
    return undefined;
  }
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
