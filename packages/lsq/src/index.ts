/**
 * Nonlinear least squares, with bounds and robust losses.
 * @module
 */
export {
  type LeastSquaresOptions,
  type LeastSquaresResult,
  leastSquares,
  leastSquaresAsync,
  type ResidualFunction,
} from './least-squares.js';
export type { LeastSquaresControl } from './levenberg-marquardt.js';
export { type Loss, type LossName, readLoss } from './loss.js';
