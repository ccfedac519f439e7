// The step tools and numerical gradients that users call.
export type { Approximation } from './approximations.js';
export { type BacktrackingOptions, backtracking } from './backtracking.js';
export { type BmchkOptions, type BmchkResult, bmchk } from './bmchk.js';
export { bmstep } from './bmstep.js';
export {
  type GradientOptions,
  grback,
  grcentral,
  grfwd,
  grnd,
  grpracma,
  type NumericalGradient,
} from './gradients.js';
