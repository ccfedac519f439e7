/**
 * Conjugate gradient methods, for smooth problems too large for anything but a few vectors.
 * @module
 */
export { CG, type CgControl } from './classic.js';
export { type NcgControl, ncg, Rcgmin, Rcgminb, Rcgminu } from './ncg.js';
export type { SearchControl } from './search.js';
