/**
 * nlminb: trust-region minimisation with bounds, after the PORT library.
 * @module
 */
import { defineMethod } from '@optx/core/toolkit';
import { type Nlminb, nlminbMethod } from './nlminb.js';
import { takingScalars } from './scalar.js';

export type { NlminbControl } from './controls.js';
export type { Nlminb, NlminbOptions, ScalarNlminbOptions } from './nlminb.js';
export type { NlminbFields } from './report.js';

/** R's nlminb: a trust-region method with bounds, quasi-Newton or, given a Hessian, Newton. */
export const nlminb = /* @__PURE__ */ takingScalars(/* @__PURE__ */ defineMethod(nlminbMethod)) as Nlminb;
