/**
 * Tests of an objective, its derivatives and its scaling before a solve, and of the answer after it.
 * @module
 */
export {
  type AxisDetails,
  type AxsearchControl,
  type AxsearchOptions,
  type AxsearchResult,
  axsearch,
} from './axsearch.js';
export { pdCheck } from './definite.js';
export {
  type DerivativeTestOptions,
  type GrchkResult,
  grchk,
  type HesschkResult,
  hesschk,
  type TestTolerance,
} from './derivative-tests.js';
export { type FnchkResult, fnchk } from './fnchk.js';
export { type GHgenControl, type GHgenResult, gHgen, gHgenb } from './ghgen.js';
export { type KktchkControl, type KktchkOptions, type KktchkResult, kktchk } from './kktchk.js';
export { type OptchkControl, type OptchkResult, optchk } from './optchk.js';
export { type ScalechkResult, scalechk } from './scalechk.js';
export type { CheckOptions, Finding } from './subject.js';
