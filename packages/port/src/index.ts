/**
 * nlminb: trust-region minimisation with bounds, after the PORT library.
 * @module
 */
export type { NlminbControl } from './controls.js';
export { type Nlminb, type NlminbOptions, nlminb } from './nlminb.js';
export type { NlminbFields } from './report.js';
