// No traced number reaches code that has not been rewritten, and code of other realms and bundlers is followed.
import { EventEmitter } from 'node:events';
import { runInNewContext } from 'node:vm';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { gradient } from '../src/index.js';

afterEach(() => vi.restoreAllMocks());
const withoutNode = () => vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);

const watched = (target, see) =>
  new Proxy(target, {
    set(object, key, value) {
      see(value);
      return Reflect.set(object, key, value);
    },
  });

/** Each makes a way to report a value to `see`. */
const REPORTS = {
  'a timer': (see) => (value) => setTimeout(() => see(value)).unref(),
  "a timer's argument": (see) => (value) => setTimeout(see, 0, value),
  setImmediate: (see) => (value) => setImmediate(see, value),
  nextTick: (see) => (value) => process.nextTick(see, value),
  'a microtask': (see) => (value) => queueMicrotask(() => see(value)),
  'a promise': (see) => (value) => Promise.resolve(value).then(see),
  'a chain of promises': (see) => {
    const ready = Promise.resolve();
    return (value) => ready.then(() => value).then(see);
  },
  'an await': (see) => (value) =>
    (async () => {
      await null;
      see(value);
    })(),
  'an emitter': (see) => {
    const emitter = new EventEmitter().on('value', see);
    return (value) => emitter.emit('value', value);
  },
  'a listener that reads the state': (see) => {
    const state = { value: 0 };
    const emitter = new EventEmitter().on('tick', () => see(state.value));
    return (value) => {
      state.value = value;
      emitter.emit('tick');
    };
  },
  'an event': (see) => {
    const target = new EventTarget();
    target.addEventListener('value', ({ detail }) => see(detail));
    return (value) => target.dispatchEvent(new CustomEvent('value', { detail: value }));
  },
  'a proxy': (see) => {
    const state = watched({ value: 0 }, see);
    return (value) => {
      state.value = value;
    };
  },
  'a list behind a proxy': (see) => {
    const history = watched([], see);
    return (value) => history.push(value);
  },
  'a setter under Object.assign': (see) => {
    const view = Object.defineProperty({}, 'value', { set: (value) => see(value) });
    return (value) => Object.assign(view, { value });
  },
};

async function seenBy(make, run) {
  const seen = [];
  const report = make((value) => seen.push(value));
  run((x) => {
    report(x * x);
    return x * x;
  });
  await new Promise((resolve) => setTimeout(resolve, 5));
  expect(new Set(seen.map((value) => typeof value))).toEqual(new Set(['number']));
}

test.each(Object.entries(REPORTS))('progress by %s gets plain numbers, and the slope is exact', (_, make) =>
  seenBy(make, (fn) => expect(gradient(fn)(3)).toBe(6)),
);

test('a generator from outside gets no traced number', () => {
  const make = (see) => {
    const sink = (function* () {
      for (;;) see(yield);
    })();
    sink.next();
    return (value) => sink.next(value);
  };
  return seenBy(make, (fn) => expect(() => gradient(fn)(3)).toThrow(/sink.next/));
});

test('what is written to a proxy can be read back, with or without Node', () => {
  const seen = [];
  const state = watched({ k: 0 }, (value) => seen.push(typeof value));
  const fn = (k) => {
    state.k = k;
    return state.k ** 2;
  };
  expect(gradient(fn)(3)).toBe(6);
  withoutNode();
  expect(gradient(fn, { scope: () => [state] })(3)).toBe(6);
  expect(new Set(seen)).toEqual(new Set(['number']));
});

describe('in another realm', () => {
  test.each([
    [
      'its globals and built-in functions',
      '(p) => p.concat(data).map(Math.exp).reduce((a, b) => a * b) / Math.E',
      [1],
    ],
    [
      'its own arrays',
      '([a]) => [a, 3].map((v) => Math.max(v, -1)).reduce((s, v) => s * v) + Float64Array.of(a)[0]',
      [4],
    ],
    ["an arrow's this", 'class M { k = 3; make() { return ([a]) => this.k * a; } } new M().make()', [3]],
  ])('%s', (_, code, slopes) => expect(gradient(runInNewContext(code, { data: [1] }))([0])).toEqual(slopes));
});

test.each([
  ['lib["default"]', 'lib["default"][0]'],
  ['lib.nested.data', 'lib.nested.data[0]'],
  ['lib_default()', 'lib_default()[0]'],
  ['lib_default().length, lib_default()[0]', 'lib_default()[0] * lib_default().length'],
  ['(0, lib.triple)', '(0, lib.triple)(1)'],
])('scope lists an import that a bundler has written as %s', (listed, use) => {
  const lib = Object.freeze({ default: [3], nested: { data: [3] }, triple: (x) => 3 * x });
  const [fn, scope] = new Function('lib', 'lib_default', `return [(x) => x * ${use}, () => [${listed}]]`)(
    lib,
    () => [3],
  );
  withoutNode();
  expect(gradient(fn, { scope })(1)).toBe(3);
});

test('a subclass may reuse a private name', () => {
  class Base {
    #k = 3;
    #twice(u) {
      return 2 * u;
    }
    f(u) {
      return this.#k * this.#twice(u);
    }
  }
  class Derived extends Base {
    #k = 5;
    #twice(u) {
      return u + u + 1;
    }
    g(u) {
      return this.#k * this.#twice(this.f(u));
    }
  }
  const model = new Derived();
  expect([gradient((a) => model.g(a))(1), gradient((a) => new Derived().g(a))(1)]).toEqual([60, 60]);
});
