/**
 * The calls of `@optx/hj` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type HjkbControl, hjkbMethod } from './hjkb.js';
import { type HjnControl, hjnMethod } from './hjn.js';

export type { HjkbControl, HjnControl } from './index.js';

/** `hjkb`, unchecked. */
export const hjkb: Solver<HjkbControl> = /* @__PURE__ */ defineLeanMethod(hjkbMethod);

/** `hjn`, unchecked. */
export const hjn: Solver<HjnControl> = /* @__PURE__ */ defineLeanMethod(hjnMethod);
