/**
 * Truncated Newton methods: Newton steps from differences of the gradient, with no matrix.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type RtnminControl, rtnminMethod } from './rtnmin.js';
import { type TnewtControl, tnewtMethod } from './tnewt.js';

export type { RtnminControl } from './rtnmin.js';
export type { TnewtControl } from './tnewt.js';

/** Nash's truncated Newton method, with bounds. It forms no matrix, and keeps 15 vectors. */
export const Rtnmin: Solver<RtnminControl> = /* @__PURE__ */ defineMethod(rtnminMethod);

/** An alias of {@link Rtnmin}. */
export const tn: Solver<RtnminControl> = Rtnmin;

/** An alias of {@link Rtnmin}. */
export const tnbc: Solver<RtnminControl> = Rtnmin;

/** Dembo and Steihaug's truncated Newton method, with bounds. It forms no matrix, and keeps 19 vectors. */
export const tnewt: Solver<TnewtControl> = /* @__PURE__ */ defineMethod(tnewtMethod);
