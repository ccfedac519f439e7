/**
 * The calls of `@optx/interior` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { ConstraintOption, Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import type { InteriorControl } from './descent.js';
import { type InteriorFields, interiorMethod } from './interior.js';

export type { InteriorControl, InteriorFields } from './index.js';

/** `interior`, unchecked. */
export const interior: Solver<InteriorControl, InteriorFields, ConstraintOption> =
  /* @__PURE__ */ defineLeanMethod(/* @__PURE__ */ interiorMethod());
