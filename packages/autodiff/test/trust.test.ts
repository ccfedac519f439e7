import assert from 'node:assert';
import { EventEmitter } from 'node:events';
import { format } from 'node:util';
import { describe, expect, test } from 'vitest';
import { autodiff, gradient, hessian, jacobian } from '../src/index.js';
import spring, { stiffen } from './library.js';
import { differences, expectClose } from './reference.js';

const refusal = (text) =>
  expect.objectContaining({ code: 'no-autodiff', message: expect.stringContaining(text) });

describe('at a special point', () => {
  test.each([
    ['softplus from max and abs', (z) => Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z))), 0.5, 0.25],
    ['a skipped zero', (x) => (x === 0 ? 0 : 3 * x + x * x), 3, 2],
    ['a zero that is falsy', (x) => (x ? 3 * x : 0), 3, 0],
    ['sign times size', (x) => Math.sign(x) * Math.abs(x), 1, 0],
    ['nested clamps that add up to x', (x) => Math.max(Math.max(x, 0), 0) + Math.min(x, 0), 1, 0],
    ['a kink, as the mean of its sides', (x) => Math.abs(x) + x, 1, 0],
    ['a jump, from the side that holds the point', (x) => (x > 0 ? 1 + 5 * x : 2 * x), 2, 0],
    ['an unused sqrt', (x) => (x > 1 ? Math.sqrt(x) : x) + 0 * Math.sqrt(x * x), 1, 0],
    ['powers of zero', (x) => x ** 0 + x ** 1 + x ** 2 + x ** 3 + 0 ** (x + 2), 1, 2],
    ['an overflow that does no harm', (x) => x + 1 / (1 + Math.exp(1000 - x)), 1, undefined],
  ])('%s', (_, fn, slope, bend) => {
    expect(gradient(fn)(0)).toBeCloseTo(slope, 14);
    if (bend !== undefined) expect(hessian(fn)(0)[0][0]).toBeCloseTo(bend, 14);
  });

  test('a squared distance has slope 0 where the points meet', () => {
    expect(gradient(([x, y]) => Math.hypot(x, y) ** 2 + Math.sqrt(x * x + y * y) ** 2)([0, 0])).toEqual([
      0, 0,
    ]);
  });

  test('sqrt has an infinite slope at 0', () => expect(gradient(Math.sqrt)(0)).toBe(Infinity));

  test.each([
    ['zero times infinity', (x) => Math.sqrt(x) ** 2],
    ['a limit that is filled in by hand', (x) => (x === 0 ? Math.log(3) : (3 ** x - 1) / x)],
  ])('%s is refused there, and only there', (_, fn) => {
    const slope = gradient(fn);
    expect(() => slope(0)).toThrow(refusal('at this point'));
    expectClose(
      slope(0.5),
      differences(([x]) => fn(x), [0.5]),
    );
  });

  test('a cache of the last point does not hide the slope', () => {
    let [last, value] = [NaN, NaN];
    const cached = (x) => {
      if (x !== last) [last, value] = [x, x ** 3];
      return value;
    };
    cached(2);
    expect(gradient(cached)(2)).toBe(12);
  });
});

describe('a change in the data is noticed', () => {
  test('when it leaves the value as it was', () => {
    const data = [2];
    let k = 1;
    const slope = gradient((x) => k * data[0] * x);
    expect(slope(0)).toBe(2);
    data[0] = 5;
    expect(slope(0)).toBe(5);
    k = 2;
    expect(slope(0)).toBe(10);
  });

  test('in another module', () => {
    const slope = gradient((x) => spring(x));
    expect(slope(1)).toBe(4);
    stiffen(3);
    expect(slope(1)).toBe(6);
    stiffen(2);
  });
});

describe('what cannot be followed is refused', () => {
  const floats = new Float64Array(2);
  const bytes = new DataView(floats.buffer);
  let drift = 0;
  test.each([
    ['text', (p) => Number(p[0].toFixed(3)), 'p[0].toFixed(3)'],
    ['JSON', (p) => JSON.parse(JSON.stringify(p))[0], 'JSON.stringify(p)'],
    [
      'a caught escape',
      (p) => {
        try {
          return +`${p[0]}`;
        } catch {
          return 1;
        }
      },
      'turned into text',
    ],
    ['random numbers', (p) => p[0] + Math.random(), 'Math.random()'],
    [
      'bytes read behind its back',
      (p) => {
        floats[0] = p[0];
        return bytes.getFloat64(0, true) * p[0];
      },
      'hides how',
    ],
    ['state that drifts', (p) => p[0] * drift++, 'changes between calls'],
    ['an async function', async (p) => p[0], 'async'],
    ['no number', () => 'x', 'other than numbers'],
  ])('%s', (_, fn, text) => expect(() => gradient(fn)([1.5])).toThrow(refusal(text)));

  test('a tape past its size', () => {
    const long = (p) => Array.from({ length: 100 }, (_, i) => Math.sin(i + p[0]));
    expect(() => jacobian(long, { maxOperations: 50 })([1])).toThrow(refusal('more than 50 operations'));
  });

  test('and leaves no trace', () => {
    const kept = { list: [1, 2], map: new Map([['a', 1]]), set: new Set() };
    const before = structuredClone(kept);
    const fn = (p) => {
      kept.list.push(p[0]);
      kept.list.reverse();
      kept.map.set('a', p[0]);
      kept.set.add(p[0]);
      kept.extra = p[0];
      const text = `${p[0]}`;
      kept.list.reverse().pop();
      kept.map.set('a', 1);
      kept.set.clear();
      delete kept.extra;
      return text.length;
    };
    expect(() => gradient(fn)([1])).toThrow(refusal('text'));
    expect(kept).toStrictEqual(before);
  });
});

test("Node's own functions run as they are, and get no traced number", () => {
  const events = new EventEmitter();
  const heard = [];
  events.on('point', (p) => heard.push(p[0]));
  const timed = ([x]) => {
    assert(performance.now() > 0 && x > 0);
    process.stdout.write('');
    return x * x;
  };
  expect(gradient(timed)([3])).toEqual([6]);
  expect(gradient((p) => +events.emit('point', p) * p[0])([3])).toEqual([1]);
  expect(() => gradient((p) => format(p).length * p[0])([3])).toThrow(refusal("Node's own"));
  expect(heard.every((value) => typeof value === 'number')).toBe(true);
});

test("the function's own exception passes through", () => {
  const error = new RangeError('mine');
  expect(() =>
    gradient(() => {
      throw error;
    })([1]),
  ).toThrow(error);
});

test('par may be of any kind, and the gradient has its shape', () => {
  const fn = ({ a, deep: { rows, typed } }) => a * rows[1][0] + typed[1] ** 2;
  const par = { a: 2, deep: { rows: [[1], [3]], typed: Float64Array.of(4, 5) } };
  expect(gradient(fn)(par)).toEqual({ a: 3, deep: { rows: [[0], [2]], typed: Float64Array.of(0, 10) } });
  const first = gradient((p) => p[0] * p.length);
  expect([first([1]), first(Float64Array.of(1, 2))]).toEqual([[1], Float64Array.of(2, 0)]);
});

test('rows that share a long history are swept by columns, to the same result', () => {
  const path = ([a, b]) => {
    let y = 1;
    return Array.from({ length: 60 }, () => (y += 0.05 * Math.sin(a * y) - 0.01 * b * y));
  };
  expectClose(jacobian(path)([1.2, 0.7]), differences(path, [1.2, 0.7]));
});

test('autodiff(fn) is called as fn is, and serves inside another', () => {
  const inner = autodiff(function scale(x, k) {
    return this.unit * x * k;
  });
  expect([inner.name, inner.length, inner.call({ unit: 2 }, 3, 4)]).toEqual(['scale', 2, 24]);
  expect(gradient((x) => inner.call({ unit: 2 }, x, x))(3)).toBe(12);
});

test.each([
  [() => autodiff(3), /fn must be a function/],
  [() => autodiff(Math.sin, { scop: () => [] }), /Did you mean "scope"/],
  [() => autodiff(Math.sin, { scope: [] }), /scope must be a function that lists/],
  [() => autodiff(Math.sin, { maxOperations: 0 }), /maxOperations/],
  [() => gradient((p) => p)([1, 2]), /Use jacobian/],
  [() => gradient((p) => p[0])([NaN]), /par\[0\]/],
])('bad input is named: %#', (call, message) => expect(call).toThrow(message));
