/**
 * The calls of `@optx/cg` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type CgControl, cgMethod } from './classic.js';
import { type NcgControl, ncgMethod, type RcgminuSolver, rcgminuMethod } from './ncg.js';

export type { CgControl, NcgControl, RcgminuSolver, SearchControl } from './index.js';

/** `CG`, unchecked. */
export const CG: Solver<CgControl> = /* @__PURE__ */ defineLeanMethod(cgMethod);

/** `ncg`, unchecked. */
export const ncg: Solver<NcgControl> = /* @__PURE__ */ defineLeanMethod(ncgMethod);

/** `Rcgmin`, unchecked. */
export const Rcgmin: Solver<NcgControl> = ncg;

/** `Rcgminb`, unchecked. */
export const Rcgminb: Solver<NcgControl> = ncg;

/** `Rcgminu`, unchecked. */
export const Rcgminu = /* @__PURE__ */ defineLeanMethod(rcgminuMethod) as RcgminuSolver;
