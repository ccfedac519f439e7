import { afterEach, describe, expect, test, vi } from 'vitest';
import * as binaries from '../src/linalg/binaries.generated.js';
import * as linalg from '../src/linalg.js';

// Every remainder of the unrolled loops and tiles, and one long case.
const SIZES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 37];
const SHAPES = SIZES.flatMap((rows) => SIZES.map((columns) => [rows, columns]));

/** A workspace on one path, with a source of arrays that are the same on both. */
function bench(simd: boolean) {
  const space = linalg.createWorkspace(20_000, simd);
  let state = 1;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return state / 2 ** 30 - 1;
  };
  const random = (length: number) => {
    const array = space.take(length);
    for (let i = 0; i < length; i++) array[i] = next();
    return array;
  };
  return { space, random };
}

/** Runs `work` on both paths, requires the same bits, and returns them. */
function onBothPaths(work) {
  const [fast, twin] = [true, false].map((simd) => {
    const { space, random } = bench(simd);
    const outputs = work(space, random);
    expect(space.memory !== undefined).toBe(simd);
    return outputs;
  });
  expect(fast).toEqual(twin);
  return fast;
}

const sum = (n: number, term: (i: number) => number) =>
  Array.from({ length: n }, (_, i) => term(i)).reduce((a, b) => a + b, 0);

// Sums of up to 37 terms of size about 1.
function expectEach(actual: ArrayLike<number>, expected: (i: number) => number) {
  const errors = Array.from(actual, (value, i) => Math.abs(value - expected(i)));
  expect(Math.max(...errors)).toBeLessThan(1e-12);
}

describe('both paths give the same bits, and the right answer', () => {
  test.each(SIZES)('vectors of %i', (n) => {
    onBothPaths((space, random) => {
      const { dot, axpy, combine } = linalg.vectorKernels(space);
      const { axpyDot, subtractDot, scale, multiplyEach, maxAbs } = linalg.fusedKernels(space);
      const [x, y, out, guard] = [n, n, n, 4].map(random);
      const untouched = guard.slice();
      const product = dot(x, y);
      expectEach([product], () => sum(n, (i) => x[i] * y[i]));
      const crossed = subtractDot(out, x, y, x);
      expectEach(out, (i) => x[i] - y[i]);
      expect(crossed).toBe(dot(out, x));
      scale(out, 0.3, x);
      expectEach(out, (i) => 0.3 * x[i]);
      multiplyEach(out, x, y);
      expectEach(out, (i) => x[i] * y[i]);
      combine(out, 0.3, x, -1.7, y);
      axpy(out, 0.4, y);
      const squares = axpyDot(out, 0.6, x, out);
      expectEach(out, (i) => 0.9 * x[i] - 1.3 * y[i]);
      expect(squares).toBe(dot(out, out));
      expect(maxAbs(x)).toBe(Math.max(...x.map(Math.abs)));
      x[0] = NaN;
      expect(maxAbs(x)).toBe(Math.max(0, ...x.slice(1).map(Math.abs)));
      expect(guard).toEqual(untouched);
      return [product, squares, out];
    });
  });

  test.each(SIZES)('symmetric matrices of %i', (n) => {
    onBothPaths((space, random) => {
      const { multiply, rankTwo } = linalg.symmetricKernels(space);
      const [u, v, x, out, a] = [n, n, n, n, n * n].map(random);
      const before = a.slice();
      rankTwo(a, u, v);
      multiply(out, a, x);
      expectEach(out, (i) => sum(n, (j) => (before[i * n + j] + u[i] * v[j] + v[i] * u[j]) * x[j]));
      return [a, out];
    });
  });

  test('rectangular products', () => {
    for (const [m, n] of SHAPES) {
      onBothPaths((space, random) => {
        const { multiply, addRows } = linalg.matrixKernels(space);
        const [a, x, products, square] = [m * n, n, m, m * m].map(random);
        const before = x.slice();
        multiply(products, a, x);
        expectEach(products, (i) => sum(n, (j) => a[i * n + j] * x[j]));
        addRows(x, a, products);
        expectEach(x, (j) => before[j] + sum(m, (i) => a[i * n + j] * products[i]));
        linalg.gramKernels(space).gram(square, a, m, n);
        expectEach(square, (k) => sum(n, (j) => a[Math.floor(k / m) * n + j] * a[(k % m) * n + j]));
        return [products, x, square];
      });
    }
  });

  test.each(SIZES)('Cholesky of %i, and its solves', (n) => {
    onBothPaths((space, random) => {
      const [root, a, x] = [n * n, n * n, n].map(random);
      linalg.gramKernels(space).gram(a, root, n, n);
      for (let i = 0; i < n; i++) a[i * n + i] += 1;
      const [matrix, b] = [a.slice(), x.slice()];
      expect(linalg.choleskyKernels(space).cholesky(a, n)).toBe(n);
      expectEach(matrix, (k) => sum(n, (j) => a[Math.floor(k / n) * n + j] * a[(k % n) * n + j]));
      linalg.solveLower(a, x);
      linalg.solveLowerTransposed(a, x);
      expectEach(b, (i) => sum(n, (j) => matrix[i * n + j] * x[j]));
      return [a, x];
    });
  });

  test('Cholesky names the first pivot that is not positive', () => {
    const outcome = onBothPaths((space) => {
      const a = space.take(9);
      a.set([1, 2, 0, 2, 1, 0, 0, 0, 1]);
      return [linalg.choleskyKernels(space).cholesky(a, 3), a[4]];
    });
    expect(outcome).toEqual([1, 1 - 2 * 2]);
  });

  test('QR of tall, wide and rank-deficient matrices', () => {
    for (const [height, width] of SHAPES) {
      onBothPaths((space, random) => {
        const { factor, applyQ, applyQt } = linalg.qrKernels(space);
        const [columns, r, b] = [height * width, width * width, height].map(random);
        if (width === 5) columns.fill(0, height, 2 * height);
        const a = columns.slice();
        factor(columns, r, height, width);
        for (let j = 0; j < width; j++) {
          b.set(a.subarray(j * height, (j + 1) * height));
          applyQt(columns, b, width);
          expectEach(b, (i) => (i <= j ? r[i * width + j] : 0));
          applyQ(columns, b, width);
          expectEach(b, (i) => a[j * height + i]);
        }
        return [columns, r, b];
      });
    }
  });
});

test('the norm neither overflows nor underflows', () => {
  for (const unit of [1e-200, 1, 1e200]) {
    expect(linalg.norm(Float64Array.of(3 * unit, 4 * unit)) / unit).toBeCloseTo(5, 14);
  }
});

describe('the workspace', () => {
  afterEach(() => vi.unstubAllGlobals());

  test('chooses its path by size', () => {
    expect(linalg.createWorkspace(20).memory).toBeUndefined();
    expect(linalg.createWorkspace(100_000).memory).toBeInstanceOf(WebAssembly.Memory);
  });

  test.each([true, false])('refuses to lend more than its size (simd: %s)', (simd) => {
    const space = linalg.createWorkspace(10, simd);
    space.take(10);
    expect(() => space.take(1)).toThrow(RangeError);
  });

  test.each([1, NaN, -Infinity])('tells whether a vector that ends in %d is finite', (last) => {
    const { space, random } = bench(true);
    linalg.vectorKernels(space);
    expect(space.isFinite(random(7).fill(last, 6))).toBe(Number.isFinite(last));
  });

  test('accepts an array from elsewhere', () => {
    const { space } = bench(true);
    expect(linalg.vectorKernels(space).dot(space.take(3).fill(2), Float64Array.of(1, 2, 3))).toBe(12);
  });

  function forbidden() {
    throw new Error('Refused by the content security policy');
  }
  test.each([
    ['missing', undefined],
    ['forbidden', { Memory: WebAssembly.Memory, Module: WebAssembly.Module, Instance: forbidden }],
  ])('falls back to JavaScript where WebAssembly is %s', (_, stub) => {
    vi.stubGlobal('WebAssembly', stub);
    const { space } = bench(true);
    const x = space.take(3).fill(2);
    expect(linalg.vectorKernels(space).dot(x, x)).toBe(12);
    expect(space.memory).toBeUndefined();
  });
});

describe('the compiled kernels', () => {
  test('are each within the 4 kB that a browser compiles on its main thread', () => {
    for (const binary of Object.values(binaries)) expect(binary.length / 2).toBeLessThan(4096);
  });
});

test.each([false, true])('a factorisation stops where it is interrupted, with SIMD %s', (simd) => {
  const n = 40;
  const space = linalg.createWorkspace(3 * n * n, simd);
  const [a, columns, r] = [0, 1, 2].map(() => space.take(n * n));
  for (let i = 0; i < n; i++) a[i * n + i] = columns[i * n + i] = 4;
  const diagonalOf = (matrix) => Array.from({ length: n }, (_, i) => Math.abs(matrix[i * n + i]));
  const reached = linalg.choleskyKernels(space).cholesky(a, n, () => true);
  expect(reached).toBeLessThan(n);
  expect(diagonalOf(a)).toEqual(Array(n).fill(4).fill(2, 0, reached));
  let asked = 0;
  linalg.qrKernels(space).factor(columns, r, n, n, () => ++asked > 5);
  expect(diagonalOf(r)).toEqual(Array(n).fill(0).fill(4, 0, 5));
});
