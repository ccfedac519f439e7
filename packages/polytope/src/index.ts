/**
 * Simplex searches, which use only the values of the objective.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type AnmsControl, anmsMethod } from './anms.js';
import { type NelderMeadControl, nelderMeadMethod } from './nelder-mead.js';
import { type NlnmControl, nlnmMethod } from './nlnm.js';
import { type NmkbControl, nmkbMethod } from './nmkb.js';
import { type PracmanmControl, pracmanmMethod } from './pracmanm.js';
import { type SubplexControl, subplexMethod } from './subplex.js';

export type { AnmsControl } from './anms.js';
export type { NelderMeadControl } from './nelder-mead.js';
export type { NlnmControl } from './nlnm.js';
export type { NmkbControl } from './nmkb.js';
export type { PracmanmControl } from './pracmanm.js';
export type { SubplexControl } from './subplex.js';

/** Nelder-Mead with coefficients that adapt to the number of parameters. It takes no bounds. */
export const anms: Solver<AnmsControl> = /* @__PURE__ */ defineMethod(anmsMethod);

/** The simplex method of Nelder and Mead. It needs only values, and takes no bounds. */
export const nelderMead: Solver<NelderMeadControl> = /* @__PURE__ */ defineMethod(nelderMeadMethod);

/** Nelder-Mead that clips its trial points to the bounds. */
export const nlnm: Solver<NlnmControl> = /* @__PURE__ */ defineMethod(nlnmMethod);

/** Nelder-Mead with Kelley's restarts. It takes bounds by a change of variables. */
export const nmkb: Solver<NmkbControl> = /* @__PURE__ */ defineMethod(nmkbMethod);

/** Nelder-Mead with O'Neill's restarts. It takes no bounds. */
export const pracmanm: Solver<PracmanmControl> = /* @__PURE__ */ defineMethod(pracmanmMethod);

/** Nelder-Mead on small groups of parameters in turn, for more parameters than one simplex can handle. */
export const subplex: Solver<SubplexControl> = /* @__PURE__ */ defineMethod(subplexMethod);
