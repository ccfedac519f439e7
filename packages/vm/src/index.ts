/**
 * Variable metric (BFGS) methods.
 * @module
 */
export { BFGS, type BfgsControl } from './bfgs.js';
export { type NvmControl, nvm, Rvmmin, Rvmminb, Rvmminu } from './nvm.js';
export { type UcminfControl, ucminf } from './ucminf.js';
