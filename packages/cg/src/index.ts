/**
 * Conjugate gradient methods, for smooth problems too large for anything but a few vectors.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type CgControl, cgMethod } from './classic.js';
import { type NcgControl, ncgMethod, type RcgminuSolver, rcgminuMethod } from './ncg.js';

export type { CgControl } from './classic.js';
export type { NcgControl, RcgminuSolver } from './ncg.js';
export type { SearchControl } from './search.js';

/** The conjugate gradient method of R's `optim`, without bounds. `ncg` is nearly always better. */
export const CG: Solver<CgControl> = /* @__PURE__ */ defineMethod(cgMethod);

/** Conjugate gradients with bounds. It keeps five vectors, the least of any gradient method here. */
export const ncg: Solver<NcgControl> = /* @__PURE__ */ defineMethod(ncgMethod);

/** An alias of {@link ncg}. */
export const Rcgmin: Solver<NcgControl> = ncg;

/** An alias of {@link ncg}. */
export const Rcgminb: Solver<NcgControl> = ncg;

/** {@link ncg} for problems without bounds. It refuses any. */
export const Rcgminu = /* @__PURE__ */ defineMethod(rcgminuMethod) as RcgminuSolver;
