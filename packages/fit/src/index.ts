/**
 * Curve fits and maximum likelihood, with standard errors, intervals and predictions.
 * @module
 */
export { type ConfintOptions, confint, confintAsync } from './confint.js';
export { type CurveFitOptions, curveFit, curveFitAsync, type VectorFitOptions } from './curve-fit.js';
export { derive } from './derive.js';
export { formatFit } from './format.js';
export { type Domain, type LogLikelihood, type MleOptions, mle, mleAsync } from './mle.js';
export { type BandOptions, predict, predictAsync } from './predict.js';
export type * from './types.js';
