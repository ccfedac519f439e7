/**
 * Exact derivatives of plain JavaScript functions.
 * @module
 */
export { autodiff, type Differentiable } from './autodiff.js';
export type { AutodiffOptions } from './subject.js';
export { sumOver } from './sum-over.js';
export { gradient, hessian, jacobian } from './tools.js';
