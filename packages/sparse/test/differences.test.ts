import { defineLeanMethod, randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { compress, findStructure, MatrixReader, patternOf, SparseDifferences } from '../src/index.js';

/** Runs `routine` within a solve whose vector function is `fn`, and gives its answer and the calls that it made. */
function within(start, fn, routine, options) {
  let answer = null;
  const { counts } = defineLeanMethod({
    name: 'probe',
    bounds: true,
    controls: {},
    prepare: (_, recorder) => recorder,
    *solve(context, x, _value, _control, recorder) {
      const read = (returned, _, out) => out.set(returned) ?? 0;
      const evaluate = (at, out) => recorder.call({ user: fn, counter: 'fn', read }, at, out);
      answer = yield* routine(context, { firstLength: 1e3, evaluate }, x, Float64Array.from(fn(start)));
      return { status: 'converged', reason: 'done' };
    },
  })(start, () => 0, options);
  return { answer, calls: counts.fn - 1 };
}

const zeros = (n) => new Array(n).fill(0);
const productsOf = (lists) => (x) => lists.map((list) => list.reduce((product, j) => product * x[j], 1));
const structureOf = (lists, n) =>
  compress(lists.length, n, { rows: lists.flatMap((list, i) => list.map(() => i)), columns: lists.flat() })
    .structure;

test.each([
  [30, 3, 50],
  [2000, 4, 160],
  [5000, 10, 400],
])('finds %i columns of %i entries a row, all hidden at the start, within %i calls', (n, perRow, most) => {
  const random = randomStream(n);
  const lists = zeros(n).map(() => zeros(perRow).map(() => Math.floor(random() * n)));
  const { answer, calls } = within(zeros(n), productsOf(lists), findStructure);
  expect(answer).toEqual(structureOf(lists, n));
  expect(calls).toBeLessThanOrEqual(most);
});

test('finds a long row among short ones, and tells a dense Jacobian in six calls', () => {
  const lists = [...zeros(3000).map((_, j) => [j]), zeros(60).map((_, k) => 47 * k)];
  expect(within(zeros(3000).fill(1), productsOf(lists), findStructure).answer).toEqual(
    structureOf(lists, 3000),
  );
  const dense = (x) => x.map((v) => v + x.reduce((a, b) => a + b));
  expect(within(zeros(200), dense, findStructure)).toEqual({ answer: undefined, calls: 6 });
});

test('differences a band in as many calls as it is wide, and adds an entry that it was not told of', () => {
  const lists = zeros(199).map((_, j) => [j, j + 1]);
  const start = zeros(200).map((_, j) => j + 1);
  const told = (context, source, x, values) =>
    new SparseDifferences(source, structureOf(lists, 200)).jacobian(context, x, values, 1e-11);
  const band = within(start, productsOf(lists), told, { upper: start });
  expect(band.calls).toBe(3);
  const wider = lists.with(7, [7, 8, 150]);
  const { answer } = within(start, productsOf(wider), told);
  expect(answer.structure).toEqual(structureOf(wider, 200));
  const { rows, columns } = patternOf(answer.structure);
  const products = productsOf(wider)(start);
  for (const [k, slope] of answer.values.entries())
    expect((slope * start[columns[k]]) / products[rows[k]]).toBeCloseTo(1, 6);
});

test('reads rows and triplets alike into the units of the solver, and names a faulty entry', () => {
  // biome-ignore lint/correctness/useYield: it needs no calls
  const reader = function* ({ problem }) {
    return new MatrixReader(problem, 'jacobian(x)');
  };
  const { answer } = within([1, 1, 1], (x) => x, reader, { fixed: [1], control: { parscale: [2, 1, 4] } });
  const fromRows = answer.read([[1, 5, 0], Float64Array.of(0, 5, 3)], 2);
  const fromTriplets = answer.read({ rows: [1, 0, 1, 0], columns: [2, 0, 2, 1], values: [1, 1, 2, 5] }, 2);
  expect([...fromRows.values]).toEqual([2, 12]);
  expect(fromTriplets.values).toEqual(fromRows.values);
  expect(fromTriplets.structure).toBe(fromRows.structure);
  const good = { rows: [0, 1], columns: [0, 1], values: [1, 1] };
  expect(() => answer.read({ ...good, rows: [0, 2] }, 2)).toThrow(
    /rows\[1\] must be a whole number from 0 to 1/,
  );
  expect(() => answer.read({ ...good, columns: [0.5, 1] }, 2)).toThrow(/columns\[0\]/);
  expect(() => answer.read({ ...good, values: [1, '1'] }, 2)).toThrow(/values\[1\] must be a number/);
  expect(() => answer.read({ ...good, values: [1] }, 2)).toThrow(/values must be an array of length 2/);
});
