/**
 * The calls of `@optx/global` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type CmaesControl, cmaesMethod } from './cmaes.js';
import { deMethod } from './de.js';
import type { PopulationControl } from './restarts.js';

export type { CmaesControl, PopulationControl } from './index.js';

/** `cmaes`, unchecked. */
export const cmaes: Solver<CmaesControl> = /* @__PURE__ */ defineLeanMethod(/* @__PURE__ */ cmaesMethod());

/** `de`, unchecked. */
export const de: Solver<PopulationControl> = /* @__PURE__ */ defineLeanMethod(/* @__PURE__ */ deMethod());
