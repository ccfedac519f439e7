/**
 * Simplex searches, which use only the values of the objective.
 * @module
 */
export { type AnmsControl, anms } from './anms.js';
export { type NelderMeadControl, nelderMead } from './nelder-mead.js';
export { type NlnmControl, nlnm } from './nlnm.js';
export { type NmkbControl, nmkb } from './nmkb.js';
export { type PracmanmControl, pracmanm } from './pracmanm.js';
export { type SubplexControl, subplex } from './subplex.js';
