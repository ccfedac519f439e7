/**
 * Minimisation under nonlinear constraints.
 * @module
 */
import { verifyConstrained } from '@optx/constraints';
import type { ConstraintOption, Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import type { SlsqpControl } from './descent.js';
import { type SlsqpFields, slsqpMethod } from './slsqp.js';

export type { SlsqpControl, SlsqpFields };

/** Sequential least-squares quadratic programming, for smooth problems with `eq`, `ineq`, `linear` and bounds. */
export const slsqp: Solver<SlsqpControl, SlsqpFields, ConstraintOption> = /* @__PURE__ */ defineMethod(
  /* @__PURE__ */ slsqpMethod(),
  verifyConstrained,
);
