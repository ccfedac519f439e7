/**
 * The state of `sparseNewton`, for the author of a strategy that weighs its cost before running it.
 * @module
 */
export { SparseCurvature } from './sparse/curvature.js';
