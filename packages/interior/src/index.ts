/**
 * Large problems under constraints.
 * @module
 */
import { verifyConstrained } from '@optx/constraints';
import type { ConstraintOption, Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import type { InteriorControl } from './descent.js';
import { type InteriorFields, interiorMethod } from './interior.js';

export type { InteriorControl, InteriorFields };

/** An interior-point method, for large smooth problems with `eq`, `ineq`, `linear` and bounds. */
export const interior: Solver<InteriorControl, InteriorFields, ConstraintOption> =
  /* @__PURE__ */ defineMethod(/* @__PURE__ */ interiorMethod(), verifyConstrained);
