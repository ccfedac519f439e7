/**
 * Minimisation under nonlinear constraints.
 * @module
 */
export type { SlsqpControl } from './descent.js';
export { type SlsqpFields, slsqp } from './slsqp.js';
