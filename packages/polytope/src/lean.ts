/**
 * The calls of `@optx/polytope` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type AnmsControl, anmsMethod } from './anms.js';
import { type NelderMeadControl, nelderMeadMethod } from './nelder-mead.js';
import { type NlnmControl, nlnmMethod } from './nlnm.js';
import { type NmkbControl, nmkbMethod } from './nmkb.js';
import { type PracmanmControl, pracmanmMethod } from './pracmanm.js';
import { type SubplexControl, subplexMethod } from './subplex.js';

export type {
  AnmsControl,
  NelderMeadControl,
  NlnmControl,
  NmkbControl,
  PracmanmControl,
  SubplexControl,
} from './index.js';

/** `anms`, unchecked. */
export const anms: Solver<AnmsControl> = /* @__PURE__ */ defineLeanMethod(anmsMethod);

/** `nelderMead`, unchecked. */
export const nelderMead: Solver<NelderMeadControl> = /* @__PURE__ */ defineLeanMethod(nelderMeadMethod);

/** `nlnm`, unchecked. */
export const nlnm: Solver<NlnmControl> = /* @__PURE__ */ defineLeanMethod(nlnmMethod);

/** `nmkb`, unchecked. */
export const nmkb: Solver<NmkbControl> = /* @__PURE__ */ defineLeanMethod(nmkbMethod);

/** `pracmanm`, unchecked. */
export const pracmanm: Solver<PracmanmControl> = /* @__PURE__ */ defineLeanMethod(pracmanmMethod);

/** `subplex`, unchecked. */
export const subplex: Solver<SubplexControl> = /* @__PURE__ */ defineLeanMethod(subplexMethod);
