/**
 * Curves that find their own starting values, their sums, and formulas from text.
 * @module
 */
export { biexponential, exponential, powerLaw } from './decays.js';
export { type FitModelOptions, fitModel, type ModelFit } from './fit-model.js';
export { type FormulaOptions, formula } from './formula/formula.js';
export type { CurveModel, ModelStart, Points } from './model.js';
export { gaussian, lorentzian, pseudoVoigt } from './peaks.js';
export { constant, line, polynomial } from './polynomials.js';
export { gompertz, hill, logistic, michaelisMenten } from './sigmoids.js';
export { sumOf } from './sum.js';
export { dampedSine, sine } from './waves.js';
