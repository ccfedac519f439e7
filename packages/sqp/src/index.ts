/**
 * Minimisation under nonlinear constraints.
 * @module
 */
import type { ConstraintOption, Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { verifyConstrained } from './certificate.js';
import type { SlsqpControl } from './descent.js';
import { type SlsqpFields, slsqpMethod } from './slsqp.js';

export type { SlsqpControl, SlsqpFields };

/** Sequential least-squares quadratic programming, for smooth problems with `eq`, `ineq` and bounds. */
export const slsqp: Solver<SlsqpControl, SlsqpFields, ConstraintOption> = /* @__PURE__ */ defineMethod(
  slsqpMethod,
  verifyConstrained,
);
