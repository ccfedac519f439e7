/**
 * Variable metric (BFGS) methods.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type BfgsControl, bfgsMethod } from './bfgs.js';
import { type NvmControl, nvmMethod, unboundedNvmMethod } from './nvm.js';
import { type UcminfControl, ucminfMethod } from './ucminf.js';

export type { BfgsControl } from './bfgs.js';
export type { NvmControl } from './nvm.js';
export type { UcminfControl } from './ucminf.js';

/** The variable metric method as R's `optim` runs it. nvm is the same method with a longer memory, and bounds. */
export const BFGS: Solver<BfgsControl> = /* @__PURE__ */ defineMethod(/* @__PURE__ */ bfgsMethod());

/** Nash's variable metric method, with bounds: the first choice for a smooth function of up to some hundred parameters. */
export const nvm: Solver<NvmControl> = /* @__PURE__ */ defineMethod(/* @__PURE__ */ nvmMethod());

/** An alias of {@link nvm}. */
export const Rvmmin: Solver<NvmControl> = nvm;

/** An alias of {@link nvm}: R's name for the form with bounds. */
export const Rvmminb: Solver<NvmControl> = nvm;

/** {@link nvm} for problems without bounds, which it refuses. */
export const Rvmminu: Solver<NvmControl> = /* @__PURE__ */ defineMethod(/* @__PURE__ */ unboundedNvmMethod());

/** Nielsen's quasi-Newton method, with a soft line search and an adaptive bound on the step. */
export const ucminf: Solver<UcminfControl> = /* @__PURE__ */ defineMethod(/* @__PURE__ */ ucminfMethod());
