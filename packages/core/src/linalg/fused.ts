import { FUSED_BINARY } from './binaries.generated.js';
import { axpy, dot } from './vector.js';
import { bindKernels, type Workspace } from './workspace.js';

/** Further vector kernels, for limited-memory and preconditioned methods. */
export interface FusedKernels {
  /** y += a·x, and returns the new yᵀz, in one pass. */
  axpyDot(y: Float64Array, a: number, x: Float64Array, z: Float64Array): number;
  /** out = x − y, and returns the new outᵀz, in one pass. */
  subtractDot(out: Float64Array, x: Float64Array, y: Float64Array, z: Float64Array): number;
  /** out = a·x. */
  scale(out: Float64Array, a: number, x: Float64Array): void;
  /** out[i] = x[i]·y[i]. */
  multiplyEach(out: Float64Array, x: Float64Array, y: Float64Array): void;
  /** The largest |x[i]|, passing over NaN. */
  maxAbs(x: Float64Array): number;
}

const twins: FusedKernels = {
  axpyDot(y, a, x, z) {
    axpy(y, a, x);
    return dot(y, z);
  },
  subtractDot(out, x, y, z) {
    for (let i = 0; i < out.length; i++) out[i] = x[i] - y[i];
    return dot(out, z);
  },
  scale(out, a, x) {
    for (let i = 0; i < out.length; i++) out[i] = a * x[i];
  },
  multiplyEach(out, x, y) {
    for (let i = 0; i < out.length; i++) out[i] = x[i] * y[i];
  },
  maxAbs(x) {
    let largest = 0;
    for (let i = 0; i < x.length; i++) if (Math.abs(x[i]) > largest) largest = Math.abs(x[i]);
    return largest;
  },
};

/** The fused kernels for the arrays of `space`. */
export const fusedKernels = (space: Workspace): FusedKernels => bindKernels(space, FUSED_BINARY, twins);
