/**
 * Objectives and optimizers as objects, with one interface for any algorithm.
 * @module
 */
export {
  Optimizer,
  type OptimizerDictionary,
  type OptimizerKey,
  optimizerDictionary,
  type RKey,
} from './dictionary.js';
export { Objective } from './objective.js';
export type * from './objective-types.js';
export type { Optimizable, RunArguments } from './optimizer.js';
export type * from './optimizer-types.js';
export {
  ParameterSpaces,
  type ToInterpretation,
  type ToOptimization,
  type Transformed,
} from './parameter-spaces.js';
