/**
 * The calls of `@optx/vm` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type BfgsControl, bfgsMethod } from './bfgs.js';
import { type NvmControl, nvmMethod, unboundedNvmMethod } from './nvm.js';
import { type UcminfControl, ucminfMethod } from './ucminf.js';

export type { BfgsControl, NvmControl, UcminfControl } from './index.js';

/** `BFGS`, unchecked. */
export const BFGS: Solver<BfgsControl> = /* @__PURE__ */ defineLeanMethod(/* @__PURE__ */ bfgsMethod());

/** `nvm`, unchecked. */
export const nvm: Solver<NvmControl> = /* @__PURE__ */ defineLeanMethod(/* @__PURE__ */ nvmMethod());

/** `Rvmmin`, unchecked. */
export const Rvmmin: Solver<NvmControl> = nvm;

/** `Rvmminb`, unchecked. */
export const Rvmminb: Solver<NvmControl> = nvm;

/** `Rvmminu`, unchecked. */
export const Rvmminu: Solver<NvmControl> = /* @__PURE__ */ defineLeanMethod(
  /* @__PURE__ */ unboundedNvmMethod(),
);

/** `ucminf`, unchecked. */
export const ucminf: Solver<UcminfControl> = /* @__PURE__ */ defineLeanMethod(/* @__PURE__ */ ucminfMethod());
