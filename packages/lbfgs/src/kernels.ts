import type { FusedKernels, MatrixKernels, VectorKernels } from '@optx/core/linalg';

/** The kernels of the descent itself. */
export type Kernels = VectorKernels & FusedKernels;

/** Those, and the products with all pairs at once that bounds call for. */
export type BoxKernels = Kernels & MatrixKernels;
