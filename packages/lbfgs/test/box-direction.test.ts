// The direction of L-BFGS-B against its definition, worked out with a dense matrix.

import {
  cholesky,
  createWorkspace,
  fusedKernels,
  LimitedMemory,
  solveLower,
  solveLowerTransposed,
  vectorKernels,
} from '@optx/core/linalg';
import { clamp, dot, randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { BoxDirection } from '../src/box-direction.js';

const N = 9;
const M = 3;
const ZERO = new Float64Array(N);
const times = (b, v) => v.map((_, i) => dot(b[i], v));

/** θI, updated by the BFGS formula with each pair. */
function denseMatrix(pairs) {
  const newest = pairs.at(-1);
  const theta = dot(newest.y, newest.y) / dot(newest.s, newest.y);
  let b = Array.from(ZERO, (_, i) => ZERO.map((_, j) => (i === j ? theta : 0)));
  for (const { s, y } of pairs) {
    const bs = times(b, s);
    b = b.map((row, i) =>
      row.map((entry, j) => entry - (bs[i] * bs[j]) / dot(s, bs) + (y[i] * y[j]) / dot(s, y)),
    );
  }
  return b;
}

/** The first minimum of the model along the projected path from 0, segment by segment. */
function cauchyPoint(b, g, { lower, upper }) {
  const stops = g.map((slope, i) => (slope > 0 ? lower[i] : upper[i]) / -slope);
  const at = (t) => g.map((slope, i) => (t < stops[i] ? -t * slope : slope > 0 ? lower[i] : upper[i]));
  let t = 0;
  for (const end of stops.toSorted()) {
    const d = g.map((slope, i) => (stops[i] > t ? -slope : 0));
    const further = Math.max(-(dot(g, d) + dot(at(t), times(b, d))) / dot(d, times(b, d)), 0);
    if (t + further < end) return at(t + further);
    t = end;
  }
  return at(t);
}

/** The model's minimum over the parameters that are free at `z`, projected on the box. */
function projectedMinimum(b, g, z, { lower, upper }) {
  const free = [...z.keys()].filter((i) => z[i] > lower[i] && z[i] < upper[i]);
  const reduced = Float64Array.from(free.flatMap((i) => free.map((j) => b[i][j])));
  const step = Float64Array.from(free, (i) => -g[i] - dot(b[i], z));
  cholesky(reduced, free.length);
  solveLower(reduced, step);
  solveLowerTransposed(reduced, step);
  return z.map((value, i) => clamp(value + (step[free.indexOf(i)] ?? 0), lower[i], upper[i]));
}

test.each([0.05, 0.5, 100])('it aims at the projected subspace minimum, in a box of about %d', (width) => {
  const random = randomStream(1);
  const draw = () => ZERO.map(() => 2 * random() - 1);
  const box = {
    n: N,
    lower: ZERO.map((_, i) => (i === 0 ? -Infinity : -width * random())),
    upper: ZERO.map((_, i) => (i === 1 && width < 1 ? 0 : width * random())),
  };
  const space = createWorkspace(2 * M * N + BoxDirection.size(N, M));
  const kernels = { ...vectorKernels(space), ...fusedKernels(space) };
  const memory = new LimitedMemory(space, kernels, N, M);
  const chooser = new BoxDirection(space, kernels, box, memory);
  const pairs = [];
  const direction = ZERO.slice();
  let g = draw();
  for (let k = 0; k < 40; k++) {
    const s = draw();
    pairs.push({ s, y: s.map((value, i) => value * (1 + i / 3 + random())) });
    memory.remember(ZERO, s, ZERO, pairs[k].y);
    // While the gradient stands, so mostly does the free set, whose products are then only updated.
    if (k % 4 === 0) g = draw();
    expect(chooser.choose(direction, ZERO, g)).toBe(true);
    const b = denseMatrix(pairs.slice(-M));
    const wanted = projectedMinimum(b, g, cauchyPoint(b, g, box), box);
    for (let i = 0; i < N; i++) expect(direction[i]).toBeCloseTo(wanted[i], 10);
  }
});
