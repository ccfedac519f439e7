import { createCheckpoint } from '../src/index.js';

export const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
export const slope = ([x, y]) => [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)];
export const START = [-1.2, 1];

/** A result, or a table of them, without its times. */
export const timeless = (result) => (result.rows ? result.rows.map(timeless) : { ...result, seconds: 0 });

/** A store in memory, with a checkpoint on it. */
export function memory(text = '', options = undefined) {
  const store = {
    text,
    read: () => store.text,
    append(added) {
      store.text += added;
    },
    replace(all) {
      store.text = all;
    },
  };
  return Object.assign(store, { checkpoint: createCheckpoint(store, options) });
}

export const CRASH = new Error('crash');

/** Counts the finished calls of all the functions that it wraps. After `most` of them, every call throws. */
export function meter(most = Infinity) {
  const wrap = (user) =>
    Object.defineProperty(
      (...args) => {
        if (wrap.calls >= most) throw CRASH;
        wrap.calls++;
        return user(...args);
      },
      'length',
      { value: user.length },
    );
  wrap.calls = 0;
  return wrap;
}

/** Web Storage in memory, which holds `quota` characters. */
export function webStorage(quota = Infinity) {
  const items = new Map();
  const setItem = (key, value) => {
    if ([...new Map(items).set(key, value).values()].join('').length > storage.quota)
      throw new DOMException('over quota', 'QuotaExceededError');
    items.set(key, value);
  };
  const storage = {
    items,
    quota,
    setItem,
    getItem: (key) => items.get(key) ?? null,
    removeItem: (key) => items.delete(key),
  };
  return storage;
}
