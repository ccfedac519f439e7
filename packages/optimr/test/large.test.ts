import { solveAsync } from '@optx/core';
import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { STIFF, smoother, string } from '../../../tooling/problems/stiff.mjs';
import { auto, optimr } from '../src/index.js';

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const methodsOf = ({ stages }) => stages.map(({ method }) => method);

test.each(STIFF)(
  '$name goes to sparse Newton steps, and is solved in few gradients',
  ({ make, size, least }) => {
    const { start, fn, gr, options } = make(size);
    const result = optimr(start, fn, { ...options, gr });
    expect([result.status, ...methodsOf(result)]).toEqual(['converged', 'L-BFGS-B', 'sparseNewton']);
    expect(result.value / least).toBeCloseTo(1, 10);
    expect(result.counts.gr).toBeLessThan(400);

    const again = optimr(result.par, fn, { ...options, gr });
    expect(again.converged).toBe(true);
    expect(again.counts.gr).toBeLessThan(2 * result.counts.gr);
  },
);

test('the units of the parameters and of the value do not matter', () => {
  const { start, fn, gr } = smoother(400);
  const units = list(400, (i) => 10 ** ((i % 7) - 3));
  const plain = (x) => x.map((at, i) => at * units[i]);
  const result = optimr(start, (x) => 1e-9 * fn(plain(x)), {
    gr: (x) => gr(plain(x)).map((slope, i) => 1e-9 * slope * units[i]),
  });
  expect(result.converged).toBe(true);
  expect((1e9 * result.value) / optimr(start, fn, { gr }).value).toBeCloseTo(1, 9);
  expect(result.counts.gr).toBeLessThan(600);
});

/** Stiff springs along the edges of a shuffled path, each parameter weakly drawn to its own target. */
function network(n) {
  const random = randomStream(5);
  const order = list(n, (i) => [random(), i])
    .sort((a, b) => a[0] - b[0])
    .map(([, i]) => i);
  const edges = order.slice(1).map((to, k) => [order[k], to]);
  const fn = (x) =>
    sum(x.map((at, i) => (at - Math.sin(i)) ** 2)) + sum(edges.map(([a, b]) => 1e6 * (x[a] - x[b]) ** 2));
  function gr(x) {
    const slopes = x.map((at, i) => 2 * (at - Math.sin(i)));
    for (const [a, b] of edges) {
      slopes[a] += 2e6 * (x[a] - x[b]);
      slopes[b] -= 2e6 * (x[a] - x[b]);
    }
    return slopes;
  }
  const entries = [
    ...list(n, (i) => [i, i, 2]),
    ...edges.flatMap(([a, b]) => [
      [a, a, 2e6],
      [b, b, 2e6],
      [a, b, -2e6],
      [b, a, -2e6],
    ]),
  ];
  const [rows, columns, values] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  const sparsity = { rows: edges.map(([a]) => a), columns: edges.map(([, b]) => b) };
  return { start: list(n, Math.cos), fn, gr, hess: () => ({ rows, columns, values }), sparsity };
}

test('a structure with no stencil is found, and sparsity or hess saves the search', () => {
  const { start, fn, gr, hess, sparsity } = network(1500);
  const [found, told, exact] = [{}, { sparsity }, { hess }].map((more) => optimr(start, fn, { gr, ...more }));
  for (const result of [found, told, exact]) {
    expect([result.status, methodsOf(result).at(-1)]).toEqual(['converged', 'sparseNewton']);
    expect(result.value / exact.value).toBeCloseTo(1, 10);
  }
  expect(found.counts.gr).toBeLessThan(800);
  expect(told.counts.gr).toBeLessThan(100);
  expect(exact.counts.hess).toBeGreaterThan(0);
});

test('a dense method takes triplets too, and wrong ones are refused', () => {
  const { start, fn, gr, hess } = network(8);
  expect(optimr(start, fn, { gr, hess }).value).toBeCloseTo(optimr(start, fn, { gr }).value, 9);
  const outside = () => ({ rows: [0], columns: [8], values: [1] });
  expect(() => optimr(start, fn, { gr, hess: outside })).toThrow(/hess\(x\) must be 8 rows, or/);
  expect(() =>
    optimr(
      list(200, () => 0),
      sum,
      { sparsity: { rows: [200], columns: [0] } },
    ),
  ).toThrow(/sparsity.rows\[0\]/);
});

test('learning that a Hessian is dense takes a few gradients', () => {
  const n = 500;
  const total = (x) => sum(x.map((at, i) => at * Math.cos(i)));
  const fn = (x) => 1 + sum(x.map((at, i) => (i + 1) * (at - 1) ** 2)) + total(x) ** 2;
  const gr = (x, _, pull = 2 * total(x)) => x.map((at, i) => 2 * (i + 1) * (at - 1) + pull * Math.cos(i));
  let [before, most] = [0, 0];
  const onIteration = ({ counts }) => {
    most = Math.max(most, counts.gr - counts.fn - before);
    before = counts.gr - counts.fn;
  };
  const result = optimr(
    list(n, () => 0),
    fn,
    { gr, onIteration },
  );
  expect([result.status, ...methodsOf(result)]).toEqual(['converged', 'L-BFGS-B']);
  expect(result.iterations).toBeGreaterThan(50);
  expect(most).toBeLessThan(6);
});

test('the way to a singular minimum of 0 ends soon after the value is within the tolerance', () => {
  const n = 2000;
  const term = (x, i) => (i >= 0 && i < n - 2 ? x[i] + x[i + 1] + x[n - 1] : 0);
  const fn = (x) => sum(list(n, (i) => term(x, i) ** 4));
  function gr(x) {
    const slopes = list(n, (i) => 4 * (term(x, i) ** 3 + term(x, i - 1) ** 3));
    slopes[n - 1] = sum(list(n, (i) => 4 * term(x, i) ** 3));
    return slopes;
  }
  const result = optimr(
    list(n, (i) => Math.cos(i * i)),
    fn,
    { gr },
  );
  expect(result.converged).toBe(true);
  expect(result.value).toBeLessThan(1e-10);
  expect(result.counts.gr).toBeLessThan(700);
});

test('the turn to sparse Newton steps gives the same bits under the async driver', async () => {
  const { start, fn, gr, options } = string(300);
  const later = await solveAsync(auto, start, async (x) => fn(x), {
    ...options,
    gr: async (x) => gr(x),
    concurrency: 3,
  });
  expect(methodsOf(later)).toContain('sparseNewton');
  expect(later.par).toEqual(optimr(start, fn, { ...options, gr }).par);
});

test('thousands of one-sided bounds do not carry off the objective of interior', () => {
  const { start, fn, gr, options } = string(2000);
  let highest = 0;
  const watched = (x) => {
    highest = Math.max(highest, x[1000]);
    return gr(x);
  };
  const result = optimr(start, fn, {
    ...options,
    gr: watched,
    method: 'interior',
    control: { curvature: 'differences' },
  });
  expect(result.value / STIFF[2].least).toBeCloseTo(1, 9);
  expect(highest).toBeLessThan(2);
});
