/**
 * The calls of `@optx/spg` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import type { SpgControl } from './descent.js';
import { spgMethod } from './spg.js';

export type { SpgControl } from './index.js';

/** `spg`, unchecked. */
export const spg: Solver<SpgControl, unknown, 'project'> = /* @__PURE__ */ defineLeanMethod(spgMethod);
