import { expect, test } from 'vitest';
import { Objective, ParameterSpaces } from '../src/bare.js';

const bowl = () =>
  new Objective(({ x, y, a }) => a * x ** 2 + x * y[0] + y[1] ** 3, {
    target: { x: 'scalar', y: 2 },
    fixed: { a: 2 },
  });
const gradient = ({ x, y, a }) => [2 * a * x + y[0], x, 3 * y[1] ** 2];
const hessian = ({ y, a }) => [
  [2 * a, 1, 0],
  [1, 0, 0],
  [0, 0, 6 * y[1]],
];
const withCode = (code) => expect.objectContaining({ code });

test('cuts the flat vector in the order of the targets, and takes a record too', () => {
  expect(bowl().split([1, 2, 3])).toEqual({ x: 1, y: [2, 3] });
  expect(bowl().evaluate([1, 2, 3])).toBe(31);
  expect(bowl().evaluate({ y: [2, 3], x: 1 }, { negate: true, fixed: { a: 0 } })).toBe(-29);
  expect(bowl().npar).toEqual({ x: 1, y: 2 });
  expect(String(bowl())).toContain('x (1), y (2)');
});

test.each([
  ['a short point', (o) => o.evaluate([1, 2]), /length 3/],
  ['a missing value', (o) => o.evaluate([1, NaN, 3]), /y\[0\]/],
  ['an unknown argument', (o) => o.getArgument('b'), /"b"/],
  ['to overwrite when told not to', (o) => o.setArgument({ a: 1 }, { overwrite: false }), /"a" has a value/],
  ['to fix a target', (o) => o.setArgument({ x: 1 }), /is a target/],
  ['a gradient that was not set', (o) => o.evaluateGradient([1, 2, 3]), /setGradient/],
  ['a negative limit', (o) => Object.assign(o, { seconds: -1 }), /seconds/],
  [
    'a removed argument, by name',
    (o) => o.evaluate([1, 2, 3]) && o.removeArgument('a').evaluate([1, 2, 3]),
    /"a"/,
  ],
  ['a target of length 0', () => new Objective(() => 0, { target: { x: 0 } }), /target\.x/],
])('refuses %s', (_, act, message) => expect(() => act(bowl())).toThrow(message));

test('counts a default of f as a fixed argument', () => {
  const root = new Objective(({ x, k = 3 }) => k * Math.sqrt(x), { target: { x: 'scalar' } });
  expect(root.evaluate([4])).toBe(6);
  expect(root.evaluate([-4])).toBeNaN();
});

test("throws f's exception again, with a prefix and as the cause", () => {
  const cause = new Error('boom');
  const broken = new Objective(
    () => {
      throw cause;
    },
    { target: { x: 1 } },
  );
  expect(() => broken.evaluate([1])).toThrow(
    expect.objectContaining({ cause, message: 'Function evaluation threw an error: boom' }),
  );
  expect(broken.evaluateHessianNumeric([1])).toEqual([[NaN]]);
  expect(broken.warnings[0].message).toContain('boom');
});

test('numerical derivatives agree with calculus, negated too', () => {
  const at = { x: 1, y: [2, 3], a: 2 };
  const near = (x) => (Array.isArray(x) ? x.map(near) : expect.closeTo(-x, 6));
  const all = {
    gradientAsAttribute: true,
    gradientNumeric: true,
    hessianAsAttribute: true,
    hessianNumeric: true,
  };
  expect(bowl().evaluate([1, 2, 3], { ...all, hessianAttributeName: 'H', negate: true })).toEqual({
    value: -31,
    gradient: near(gradient(at)),
    H: near(hessian(at)),
  });
  expect(bowl().evaluate([1, 2, 3], { gradientAsAttribute: true })).toEqual({ value: 31 });
});

test("a derivative's own arguments win, and a wrong shape gives NaN", () => {
  expect(
    bowl()
      .setGradient(gradient, { fixed: { a: 0 } })
      .evaluateGradient([1, 2, 3]),
  ).toEqual([2, 1, 27]);
  expect(
    bowl()
      .setGradient(() => [1])
      .evaluateGradient([1, 2, 3]),
  ).toEqual([NaN, NaN, NaN]);
});

test('O1: the function and its derivatives share one set of fixed arguments', () => {
  const sloped = bowl().setGradient(gradient).setArgument({ a: 5 });
  expect([sloped.gradientSpecified, sloped.hessianSpecified]).toEqual([true, false]);
  expect(sloped.evaluateGradient([1, 2, 3])[0]).toBe(12);
  expect(bowl().setHessian(hessian).setArgument({ a: 5 }).evaluateHessian([1, 2, 3])[0][0]).toBe(10);
});

test('O4: an evaluation that runs out of time throws a typed error', async () => {
  expect(() => Object.assign(bowl(), { seconds: 0 }).evaluate([1, 2, 3])).toThrow(withCode('time-limit'));
  const endless = new Objective(() => new Promise(() => {}), { target: { x: 1 }, seconds: 0.01 });
  await expect(endless.evaluateAsync([1])).rejects.toThrow(withCode('time-limit'));
});

test('a clone changes alone, and verbose reports to log', () => {
  const lines = [];
  const first = new Objective(({ x, a }) => a * x, {
    target: { x: 'scalar' },
    fixed: { a: 1 },
    verbose: true,
    log: (line) => lines.push(line),
  });
  expect(first.clone().setArgument({ a: 2 }).evaluate([3])).toBe(6);
  expect(first.evaluate([3])).toBe(3);
  expect(lines).toEqual(['Set a.']);
});

test('ParameterSpaces flattens by default, and names what is wrong', () => {
  const spaces = new ParameterSpaces({ m: 4, none: 0, s: 1 }).o2i({ m: (v) => [v.slice(0, 2), v.slice(2)] });
  const record = {
    m: [
      [1, 2],
      [3, 4],
    ],
    none: [],
    s: [5],
  };
  expect(spaces.switch([1, 2, 3, 4, 5])).toEqual(record);
  expect(spaces.switch({ s: 5, m: record.m })).toEqual([1, 2, 3, 4, 5]);
  expect(spaces.switch(record, 'i')).toBe(record);
  expect(String(spaces)).toContain('m: [0..3]');
  expect(() => spaces.switch([1, 2])).toThrow(/length 5/);
  expect(() => spaces.switch({ ...record, z: 1 })).toThrow(/"z"/);
  expect(() => spaces.o2i({ z: Math.exp })).toThrow(/"z"/);
  expect(() =>
    spaces
      .clone()
      .i2o({ s: () => [1, 2] })
      .switch(record),
  ).toThrow(/^s in the/);
  expect(spaces.switch(record)).toHaveLength(5);
});
