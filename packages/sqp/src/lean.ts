/**
 * The calls of `@optx/sqp` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { ConstraintOption, Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import type { SlsqpControl } from './descent.js';
import { type SlsqpFields, slsqpMethod } from './slsqp.js';

export type { SlsqpControl, SlsqpFields } from './index.js';

/** `slsqp`, unchecked. */
export const slsqp: Solver<SlsqpControl, SlsqpFields, ConstraintOption> = /* @__PURE__ */ defineLeanMethod(
  /* @__PURE__ */ slsqpMethod(),
);
