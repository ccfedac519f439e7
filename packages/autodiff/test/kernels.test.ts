// The kernels against their twin, the exact replay, and against calculus.
import { randomStream } from '@optx/core/toolkit';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Differentiator, gradientOf } from '../src/differentiator.js';
import { gradient, hessian, jacobian, sumOver } from '../src/index.js';
import { readSource } from '../src/subject.js';
import { expectClose } from './reference.js';

const vector = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const sum = (values) => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => sum(a.map((v, i) => v * b[i]));

function groupedTape(fn, x) {
  const subject = {
    ...readSource(fn, {}),
    data: [],
    shape: (flat) => [...flat],
    evaluate: (call, par) => call(par),
  };
  const differentiator = new Differentiator(subject);
  differentiator.derive(x, gradientOf());
  const tape = differentiator.tapeAt(x);
  tape.use(Infinity);
  expect(tape.graph.kernels).toBeDefined();
  return tape;
}

const random = randomStream(27);
const spread = (from, to) => vector(2001, () => 10 ** (from + (to - from) * random()));
const signed = (list) => list.map((x, i) => (i % 2 ? x : -x));

test.each([
  ['exp', [...signed(spread(-20, 2.84)), 0, -1e4, 709.7]],
  ['log', [...spread(-300, 300), ...signed(spread(-15, -0.5)).map((x) => 1 + x), 1]],
  ['log1p', [...spread(-300, 300), ...spread(-20, -1e-9).map((x) => -x), 0]],
  ['tanh', [...signed(spread(-300, 2.5)), ...signed(spread(-2, 1)), 0, 1e9]],
  ['sqrt', spread(-300, 300)],
  ['abs', signed(spread(-300, 300))],
])('%s and its slope are right to a few roundings over their whole range', (name, points) => {
  const x = Float64Array.from(points);
  const tape = groupedTape(
    (p) => p.map(Math[name]),
    x.map(() => 0.5),
  );
  const [quick, exact] = ['quick', 'exact'].map((mode) => {
    expect(tape.replay(x, mode).isRounded).toBe(mode === 'quick');
    return [x.map((_, i) => tape.output(i)), tape.gradient()];
  });
  const worst = (part) => Math.max(...quick[part].map((v, i) => Math.abs(v / exact[part][i] - 1) || 0));
  expect(worst(0)).toBeLessThan(4 * Number.EPSILON);
  // The twin's own slope of tanh loses two digits to 1 − y².
  expect(worst(1)).toBeLessThan((name === 'tanh' ? 200 : 4) * Number.EPSILON);
});

const rows = vector(67, (i) => vector(5, (j) => Math.sin(i * i + 3 * j + 1)));
const TERMS = {
  logistic: (w, row) => Math.log1p(Math.exp(dot(w, row))),
  extremes: (w, row) =>
    Math.max(dot(w, row), w[0] * w[1]) ** 2 + Math.min(w[2], row[0]) * Math.abs(w[3] - row[1]),
  'a side that is NaN': (w, row) => {
    const eta = dot(w, row);
    return eta > 0 ? Math.sqrt(eta) * Math.log(eta + 1) : eta * eta;
  },
  'operations without a kernel': (w, row) =>
    Math.sin(w[0] * row[0]) * Math.atan2(w[1], 2 + row[1]) +
    (2 + w[2]) ** row[2] / Math.hypot(w[3], w[4], row[3]),
  network: (w, row) => (Math.tanh(dot(w, row)) * w[0] + Math.tanh(w[1] * row[2]) / w[4]) ** 2,
};
const points = vector(8, () => vector(5, () => 0.2 + random()).map((v, i) => (i % 2 ? -v : v)));

describe.each(Object.entries(TERMS))('%s', (_, term) => {
  const terms = (w) => rows.map((row) => term(w, row));
  const total = (w) => sum(terms(w));
  const recurrence = (w) => {
    let y = 0;
    return rows.map((row) => (y = 0.5 * y * w[0] + term(w, row) + 0.1 * Math.cos(y)));
  };

  // A new tool's first call is exact, and a kept one soon moves to the kernels.
  test.each([
    ['gradient', gradient, total],
    ['Hessian', hessian, total],
    ['Jacobian by rows', jacobian, terms],
    ['Jacobian by columns', jacobian, recurrence],
  ])('a kept %s is that of a new recording', (_, tool, fn) => {
    const kept = tool(fn, { frozen: true });
    for (const w of points) kept(w);
    for (const w of points.slice(0, 2)) expectClose(kept(w), tool(fn)(w), 1e-12);
  });

  test.each([gradient, hessian])('sumOver has the derivatives of the plain sum: %#', (tool) => {
    const summed = tool((w) => sumOver(rows, (row) => term(w, row)) ** 2, { maxOperations: 150 });
    for (const w of points.slice(0, 2)) expectClose(summed(w), tool((w) => total(w) ** 2)(w), 1e-12);
  });
});

test('a tie and a change of branch are seen on the kernels', () => {
  const slopes = gradient(
    (p) => sum(rows.map(([k]) => Math.abs(p[0]) * Math.exp(k * p[1]) + [1, 2][+(p[1] > 1)] * p[1])),
    { frozen: true },
  );
  for (let i = 1; i < 9; i++) slopes([i, 0]);
  expect([slopes([0, 0]), slopes([0, 2])]).toEqual([
    [0, 67],
    [0, 134],
  ]);
});

afterEach(() => vi.unstubAllGlobals());

test('without WebAssembly the twins serve', () => {
  const fn = (w) =>
    sumOver(rows, (row) => TERMS.network(w, row)) + sum(rows.map((row) => TERMS.logistic(w, row)));
  const expected = points.map(gradient(fn));
  vi.stubGlobal('WebAssembly', undefined);
  expectClose(points.map(gradient(fn)), expected, 1e-12);
});
