/**
 * Truncated Newton methods: Newton steps from differences of the gradient, with no matrix.
 * @module
 */
export { Rtnmin, type RtnminControl, tn, tnbc } from './rtnmin.js';
export { type TnewtControl, tnewt } from './tnewt.js';
