import { VECTOR_BINARY } from './binaries.generated.js';
import { sumInFours } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/** What every gradient method needs. The vectors of a call have one length, and may be the same. */
export interface VectorKernels {
  /** xᵀy. */
  dot(x: Float64Array, y: Float64Array): number;
  /** y += a·x. */
  axpy(y: Float64Array, a: number, x: Float64Array): void;
  /** out = a·x + b·y. */
  combine(out: Float64Array, a: number, x: Float64Array, b: number, y: Float64Array): void;
}

/** xᵀy in JavaScript, for code that has no workspace. */
export function dot(x: Float64Array, y: Float64Array): number {
  return sumInFours(x, 0, y, 0, x.length);
}

/** y += a·x in JavaScript, for code that has no workspace. */
export function axpy(y: Float64Array, a: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += a * x[i];
}

const twins: VectorKernels = {
  dot,
  axpy,
  combine(out, a, x, b, y) {
    for (let i = 0; i < out.length; i++) out[i] = a * x[i] + b * y[i];
  },
};

/** The vector kernels for the arrays of `space`. */
export function vectorKernels(space: Workspace): VectorKernels {
  const kernels = bindKernels(space, VECTOR_BINARY, twins);
  space.isFinite = (x) => kernels.dot(x, x) < Infinity;
  return kernels;
}
