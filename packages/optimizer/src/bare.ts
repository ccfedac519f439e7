/**
 * The classes without the dictionary. It imports no solver, so a bundle holds only those that you give it.
 * @module
 */
export { Objective } from './objective.js';
export type * from './objective-types.js';
export { type Optimizable, Optimizer, type RunArguments } from './optimizer.js';
export type * from './optimizer-types.js';
export {
  ParameterSpaces,
  type ToInterpretation,
  type ToOptimization,
  type Transformed,
} from './parameter-spaces.js';
