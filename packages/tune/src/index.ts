/**
 * Tuning in few calls, over real, logarithmic, whole and categorical parameters.
 * @module
 */
export type { History, Trial } from './history.js';
export {
  type Choice,
  choice,
  integer,
  type Literal,
  logUniform,
  type ParOf,
  type Range,
  type Space,
  uniform,
} from './space.js';
export { type TrialFunction, type TuneOptions, type TuneProgress, type TuneResult, tune } from './tune.js';
export { type Best, type Tuner, type TunerOptions, tuner } from './tuner.js';
