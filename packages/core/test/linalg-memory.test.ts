import { expect, test } from 'vitest';
import { createWorkspace, dot, fusedKernels, LimitedMemory, vectorKernels } from '../src/linalg.js';
import { jacobiPreconditioner } from '../src/search/stretches.js';

const N = 5;
const M = 3;
const ORIGIN = new Float64Array(N);
const wave = (k: number) => ORIGIN.map((_, i) => Math.sin((k + 1) * (i + 2)));
const pair = (k: number) => ({ s: wave(k), y: wave(k).map((value, i) => (1 + i) * value) });

function memoryOf(pairs) {
  const space = createWorkspace(2 * M * N);
  const memory = new LimitedMemory(space, { ...vectorKernels(space), ...fusedKernels(space) }, N, M);
  for (const { s, y } of pairs) memory.remember(ORIGIN, s, ORIGIN, y);
  return memory;
}

/** H·v by the definition, H ← (I − ρ·s·yᵀ)·H·(I − ρ·y·sᵀ) + ρ·s·sᵀ, from a diagonal. */
function byDefinition(pairs, diagonal, v) {
  if (pairs.length === 0) return v.map((value, i) => diagonal[i] * value);
  const { s, y } = pairs.at(-1);
  const along = dot(s, v) / dot(s, y);
  const inner = byDefinition(
    pairs.slice(0, -1),
    diagonal,
    v.map((value, i) => value - along * y[i]),
  );
  return inner.map((value, i) => value + (along - dot(y, inner) / dot(s, y)) * s[i]);
}

test.each([1, 2, 3, 7])('after %i pairs the recursion is the BFGS update by the last three', (count) => {
  const pairs = Array.from({ length: count }, (_, k) => pair(k));
  const { s, y } = pairs[count - 1];
  const out = new Float64Array(N);
  for (const given of [undefined, Float64Array.of(1, 2, 3, 4, 5)]) {
    const diagonal = given ?? ORIGIN.map(() => dot(s, y) / dot(y, y));
    memoryOf(pairs).descend(out, wave(9), given);
    for (const [i, value] of byDefinition(pairs.slice(-M), diagonal, wave(9)).entries())
      expect(-out[i]).toBeCloseTo(value, 12);
  }
});

test('a pair of negative curvature empties the memory', () => {
  const memory = memoryOf([pair(0), { s: wave(1), y: wave(1).map((value) => -value) }]);
  expect(memory.count).toBe(0);
});

test('the Jacobi preconditioner needs a diagonal with no zero', () => {
  expect(jacobiPreconditioner(Float64Array.of(2, 9, 9, -4), 2)).toEqual(Float64Array.of(0.5, 0.25));
  expect(jacobiPreconditioner(Float64Array.of(2, 9, 9, 0), 2)).toBeUndefined();
});
