/**
 * The Levenberg-Marquardt method on a function with many values, dense or sparse. `@optx/lsq` and `@optx/roots` are
 * built on it; to solve a problem, call those.
 * @module
 */
export {
  completeSquares,
  finishSquares,
  type JacobianFields,
  type JacobianOptions,
  type SquaresResult,
} from './squares/fields.js';
export { LeastNormNewton, type ResidualPoint } from './squares/least-norm.js';
export { type LeastSquaresControl, levenbergMarquardt } from './squares/levenberg-marquardt.js';
export { type Linearization, localSizes, times, vanishes } from './squares/linearization.js';
export { type Loss, type LossName, readLoss } from './squares/loss.js';
export { nextScale, robustScatter, suitableScale } from './squares/loss-scale.js';
export { LinearModel } from './squares/model.js';
export { approach, slideToNearest, wantsNearest } from './squares/nearest.js';
export { SumOfSquares } from './squares/sparse-sum.js';
export { DenseSumOfSquares } from './squares/sum-of-squares.js';
