/**
 * Powell's trust-region methods, which need no derivatives.
 * @module
 */
export type { LeastChangeControl, PowellControl } from './controls.js';
export { bobyqa, newuoa, uobyqa } from './solvers.js';
