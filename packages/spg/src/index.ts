/**
 * The spectral projected gradient method, for a box or any convex set that has a cheap projection.
 * @module
 */
export type { SpgControl } from './descent.js';
export { spg } from './spg.js';
