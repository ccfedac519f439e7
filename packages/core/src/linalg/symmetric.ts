import { SYMMETRIC_BINARY } from './binaries.generated.js';
import { sumInFours } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/** What a dense quasi-Newton method needs, on an n × n matrix stored in full. */
export interface SymmetricKernels {
  /** out = A·x. `out` must not be `x`. */
  multiply(out: Float64Array, a: Float64Array, x: Float64Array): void;
  /** A += u·vᵀ + v·uᵀ, which keeps A exactly symmetric. With v = c·u/2 it adds c·u·uᵀ. */
  rankTwo(a: Float64Array, u: Float64Array, v: Float64Array): void;
}

const twins: SymmetricKernels = {
  multiply(out, a, x) {
    const n = out.length;
    for (let i = 0; i < n; i++) out[i] = sumInFours(a, i * n, x, 0, n);
  },
  rankTwo(a, u, v) {
    const n = u.length;
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) a[i * n + j] += u[i] * v[j] + v[i] * u[j];
  },
};

/** The kernels for symmetric matrices in `space`. */
export const symmetricKernels = (space: Workspace): SymmetricKernels =>
  bindKernels(space, SYMMETRIC_BINARY, twins);
