import { randomStream, shuffle } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { analyze } from '../src/index.js';
import { matrixOf } from './support.js';

const range = (n) => Array.from({ length: n }, (_, i) => i);

const analyzeGraph = (n, edges) =>
  analyze(
    matrixOf(
      n,
      edges.map(([i, j]) => [Math.max(i, j), Math.min(i, j), 1]),
    ).structure,
  );

/** Eliminates by the definition: each node's neighbours are joined. Gives the neighbours of each node at its turn. */
function eliminate(n, edges, next) {
  const neighbours = range(n).map(() => new Set());
  for (const [i, j] of edges) {
    if (i === j) continue;
    neighbours[i].add(j);
    neighbours[j].add(i);
  }
  const left = new Set(range(n));
  return range(n).map((step) => {
    const node = next(step, left, neighbours);
    left.delete(node);
    for (const i of neighbours[node]) {
      neighbours[i].delete(node);
      for (const j of neighbours[node]) if (i !== j) neighbours[i].add(j);
    }
    return [...neighbours[node]];
  });
}

const columnsFor = (n, edges, order) => eliminate(n, edges, (step) => order[step]);
const leastDegree = (_, left, neighbours) =>
  [...left].reduce((best, i) => (neighbours[i].size < neighbours[best].size ? i : best));

const randomEdges = (n, count, random) =>
  range(count).map(() => [random(), random()].map((u) => Math.floor(u * n)));

test('the order is a permutation, and the panels hold every entry that elimination makes', () => {
  const random = randomStream(1);
  for (let trial = 0; trial < 40; trial++) {
    const n = 1 + Math.floor(random() * 120);
    const edges = randomEdges(n, Math.floor(3 * n * random()), random);
    const { order, panelOf, panels } = analyzeGraph(n, edges);
    expect([...order].sort((a, b) => a - b)).toEqual(range(n));
    const missing = columnsFor(n, edges, order).flatMap((nodes, step) => {
      const rows = panels.rows.subarray(panels.starts[panelOf[step]], panels.starts[panelOf[step] + 1]);
      return nodes.filter((node) => !rows.includes(order.indexOf(node)));
    });
    expect(missing).toEqual([]);
  }
});

test('a forest gets no fill, however it is numbered', () => {
  const random = randomStream(2);
  for (const n of [1, 2, 30, 500]) {
    const names = range(n);
    shuffle(names, random);
    const edges = range(n)
      .filter((i) => i > 0 && random() < 0.95)
      .map((i) => [names[i], names[Math.floor(random() * i)]]);
    expect(columnsFor(n, edges, analyzeGraph(n, edges).order).flat()).toHaveLength(edges.length);
  }
});

test('approximate degrees leave at most a tenth more entries than exact ones', () => {
  const random = randomStream(3);
  for (const perNode of [1.5, 2, 3, 5]) {
    const n = 200;
    const edges = randomEdges(n, perNode * n, random);
    const entries = columnsFor(n, edges, analyzeGraph(n, edges).order).flat().length;
    expect(entries).toBeLessThan(1.1 * eliminate(n, edges, leastDegree).flat().length);
  }
});

test('rows that meet every other come last', () => {
  const n = 400;
  const edges = range(n).flatMap((i) => [
    [i, (i + 1) % n],
    [i, 7],
    [i, 200],
  ]);
  expect([...analyzeGraph(n, edges).order.slice(-2)].sort((a, b) => a - b)).toEqual([7, 200]);
});
