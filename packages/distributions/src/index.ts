/**
 * Log densities, tails, quantiles and special functions for likelihoods. They stay accurate far out in the tails and at
 * the limits of their parameters, and autodiff gives their exact derivatives.
 * @module
 */
export { binomial, negativeBinomial, poisson } from './counts.js';
export type { Distribution } from './distribution.js';
export { log1pExp, logSumExp } from './elementary.js';
export { lgamma } from './gamma-function.js';
export { erfc } from './gaussian.js';
export { extremeValue, logNormal, normal, studentT } from './location-scale.js';
export { type MultivariateNormal, multivariateNormal } from './multivariate.js';
export { beta, exponential, gamma, weibull } from './positive.js';
export { chiSquaredQuantile, chiSquaredSurvival, fQuantile, fSurvival } from './quantiles.js';
