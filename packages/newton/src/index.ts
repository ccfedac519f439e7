/**
 * Newton methods, for smooth functions whose Hessian is given or can be differenced.
 * @module
 */
export { type MlaControl, mla } from './mla.js';
export { type NlmControl, nlm } from './nlm.js';
export { type SnewtmControl, snewtm, snewtonm } from './snewtm.js';
export { type SnewtonControl, snewton } from './snewton.js';
export { type TrustNewtonControl, trustNewton } from './trust-newton.js';
