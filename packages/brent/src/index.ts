/**
 * Minimisation in one dimension, by Brent's method.
 * @module
 */
export { type BrentControl, brent } from './brent.js';
export { minimizeScalar, minimizeScalarAsync, type ScalarOptions } from './scalar.js';
