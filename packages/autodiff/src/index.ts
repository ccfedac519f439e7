/**
 * Exact derivatives of plain JavaScript functions.
 * @module
 */
export { autodiff } from './autodiff.js';
export type { AutodiffOptions } from './subject.js';
export { gradient, hessian, jacobian } from './tools.js';
