/**
 * Vector and matrix kernels, in WebAssembly SIMD for large problems and in JavaScript for small ones,
 * with the same bits from both. A solver makes one workspace, takes its arrays from it, and binds the
 * sets of kernels that it needs; a bundle holds only those sets.
 *
 * ```text
 * const space = createWorkspace(2 * n);
 * const { dot, axpy } = vectorKernels(space);
 * const x = space.take(n);
 * const y = space.take(n);
 * ```
 *
 * @module
 */
export {
  type CholeskyKernels,
  cholesky,
  choleskyKernels,
  solveLower,
  solveLowerTransposed,
} from './linalg/cholesky.js';
export { FactoredBfgs, multiplyLowerTransposed, shiftNeeded } from './linalg/factor.js';
export { type FusedKernels, fusedKernels } from './linalg/fused.js';
export { type GramKernels, gramKernels } from './linalg/gram.js';
export { LimitedMemory } from './linalg/limited-memory.js';
export { type MatrixKernels, matrixKernels } from './linalg/matrix.js';
export { type PanelKernels, panelKernels } from './linalg/panel.js';
export { norm, type QrKernels, qrKernels } from './linalg/qr.js';
export { type SymmetricKernels, symmetricKernels } from './linalg/symmetric.js';
export { axpy, dot, type VectorKernels, vectorKernels } from './linalg/vector.js';
export { createWorkspace, type Workspace } from './linalg/workspace.js';
