// What both entries export: the curves, and the ways to make more.
export { biexponential, exponential, powerLaw } from './decays.js';
export type { GroupedModelFit, GroupedModelOptions, ModelFit } from './fit-model.js';
export { type FormulaOptions, formula } from './formula/formula.js';
export type { CurveModel, ModelStart, Points } from './model.js';
export { gaussian, lorentzian, pseudoVoigt } from './peaks.js';
export { constant, line, polynomial } from './polynomials.js';
export { asymmetricHill, gompertz, hill, logistic, michaelisMenten } from './sigmoids.js';
export { sumOf } from './sum.js';
export { dampedSine, sine } from './waves.js';
