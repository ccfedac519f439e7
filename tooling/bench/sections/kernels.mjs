import { load, microseconds, runSciPy } from '../tools.mjs';

export const title = 'Each SIMD kernel against OpenBLAS on one thread';

const LONG = 100_000;
const CALLS = 20;

// A kernel's arrays have these shapes on both sides. A factorisation's time includes copying its matrix afresh.
const KERNELS = [
  {
    name: 'dot, 100,000',
    shapes: [[LONG], [LONG]],
    ours: ({ dot }, x, y) => dot(x, y),
    native: 'blas.ddot(a, b)',
  },
  {
    name: 'axpy, 100,000',
    shapes: [[LONG], [LONG]],
    ours: ({ axpy }, x, y) => axpy(y, 1e-3, x),
    native: 'blas.daxpy(a, b, a=1e-3)',
  },
  {
    name: 'symmetric A·x, 500',
    shapes: [[500, 500], [500], [500]],
    ours: ({ multiply }, a, x, out) => multiply(out, a, x),
    native: 'blas.dsymv(1, a, b)',
  },
  {
    name: 'rank-two update, 500',
    shapes: [[500, 500], [500], [500]],
    ours: ({ rankTwo }, a, u, v) => rankTwo(a, u, v),
    native: 'blas.dsyr2(1, b, c, a=a, overwrite_a=1)',
  },
  {
    name: 'A·Aᵀ, 20 × 2,000',
    shapes: [
      [2000, 20],
      [20, 20],
    ],
    ours: ({ gram }, a, out) => gram(out, a, 20, 2000),
    native: 'blas.dsyrk(1, a, c=b, trans=1, overwrite_c=1)',
  },
  {
    name: 'A·Aᵀ, 400 × 400',
    shapes: [
      [400, 400],
      [400, 400],
    ],
    ours: ({ gram }, a, out) => gram(out, a, 400, 400),
    native: 'blas.dsyrk(1, a, c=b, trans=1, overwrite_c=1)',
  },
  {
    name: 'Cholesky, 400',
    shapes: [
      [400, 400],
      [400, 400],
    ],
    ours({ cholesky }, a, work) {
      work.set(a);
      if (cholesky(work, 400) < 400) throw new Error('The matrix is not positive definite');
    },
    native: 'np.copyto(b, a), lapack.dpotrf(b, lower=1, overwrite_a=1)',
  },
  {
    name: 'QR, 2,000 × 20',
    shapes: [
      [2000, 20],
      [2000, 20],
      [20, 20],
    ],
    ours({ factor }, a, work, r) {
      work.set(a);
      factor(work, r, 2000, 20);
    },
    native: 'np.copyto(b, a), lapack.dgeqrf(b, overwrite_a=1)',
  },
];

// Irregular entries, column after column. A heavy diagonal makes a square matrix positive definite.
const SCIPY = `
import json, timeit, numpy as np
from scipy.linalg import blas, lapack
def filled(shape):
    array = np.sin(np.arange(np.prod(shape), dtype=float) ** 2).reshape(shape, order='F')
    if len(shape) == 2: np.fill_diagonal(array, shape[0])
    return array
def microseconds(statement, shapes):
    names = dict(zip('abc', map(filled, shapes)), **globals())
    return 1e6 * min(timeit.repeat(statement, globals=names, number=${CALLS}, repeat=15)) / ${CALLS}
print(json.dumps([microseconds(*kernel) for kernel in ${JSON.stringify(KERNELS.map(({ native, shapes }) => [native, shapes]))}]))
`;

function filled(space, [height, width]) {
  const array = space.take(height * (width ?? 1));
  for (let i = 0; i < array.length; i++) array[i] = Math.sin(i * i);
  for (let j = 0; j < (width ?? 0); j++) array[j * height + j] = height;
  return array;
}

export async function* measure() {
  const linalg = await load('@optx/core/linalg');
  const native = runSciPy(SCIPY);
  for (const [k, { name, shapes, ours }] of KERNELS.entries()) {
    const space = linalg.createWorkspace(4 * LONG);
    const sets = ['vector', 'symmetric', 'gram', 'cholesky', 'qr'].map((set) =>
      linalg[`${set}Kernels`](space),
    );
    const kernels = Object.assign({}, ...sets);
    const arrays = shapes.map((shape) => filled(space, shape));
    const time = microseconds(() => ours(kernels, ...arrays), CALLS);
    if (!native) yield { what: name, value: time, unit: 'µs' };
    else
      yield {
        what: `${name}: ${time.toFixed(0)} µs over ${native[k].toFixed(0)} µs`,
        value: time / native[k],
        unit: 'times',
      };
  }
}
