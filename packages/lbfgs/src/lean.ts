/**
 * The calls of `@optx/lbfgs` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type LbfgsControl, lbfgsMethod } from './lbfgs.js';
import { type LbfgsbControl, lbfgsbMethod } from './lbfgsb.js';

export type { LbfgsbControl, LbfgsControl } from './index.js';

/** `lbfgs`, unchecked. */
export const lbfgs: Solver<LbfgsControl> = /* @__PURE__ */ defineLeanMethod(lbfgsMethod);

/** `lbfgsb`, unchecked. */
export const lbfgsb: Solver<LbfgsbControl> = /* @__PURE__ */ defineLeanMethod(lbfgsbMethod);

/** `lbfgsb3c`, unchecked. */
export const lbfgsb3c: Solver<LbfgsbControl> = lbfgsb;
