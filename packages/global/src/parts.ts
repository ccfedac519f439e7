/**
 * The populations of `cmaes` and `de`, one generation at a time, for a strategy that shares a budget among searches.
 * optimr's `'global'` method is built on them; to solve a problem, call that.
 * @module
 */
export { CovarianceAdaptation } from './adaptation.js';
export { PATIENCE, searchBudget } from './budget.js';
export { DifferentialEvolution } from './differential.js';
export { type Ending, Evolution, type Measure, type Population, valuesAt } from './population.js';
export { defaultSize } from './rates.js';
export { Space } from './space.js';
