/**
 * Limited-memory quasi-Newton methods, for smooth problems of any size.
 * @module
 */
export { type LbfgsControl, lbfgs } from './lbfgs.js';
export { type LbfgsbControl, lbfgsb, lbfgsb3c } from './lbfgsb.js';
