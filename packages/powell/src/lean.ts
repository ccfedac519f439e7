/**
 * The calls of `@optx/powell` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import type { LeastChangeControl, PowellControl } from './controls.js';
import { bobyqaMethod, newuoaMethod, uobyqaMethod } from './solvers.js';

export type { LeastChangeControl, PowellControl } from './index.js';

/** `uobyqa`, unchecked. */
export const uobyqa: Solver<PowellControl> = /* @__PURE__ */ defineLeanMethod(uobyqaMethod);

/** `newuoa`, unchecked. */
export const newuoa: Solver<LeastChangeControl> = /* @__PURE__ */ defineLeanMethod(newuoaMethod);

/** `bobyqa`, unchecked. */
export const bobyqa: Solver<LeastChangeControl> = /* @__PURE__ */ defineLeanMethod(bobyqaMethod);
