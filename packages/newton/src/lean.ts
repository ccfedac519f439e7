/**
 * The calls of `@optx/newton` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type MlaControl, mlaMethod } from './mla.js';
import { type NlmControl, nlmMethod } from './nlm.js';
import { type SnewtmControl, snewtmMethod } from './snewtm.js';
import { type SnewtonControl, snewtonMethod } from './snewton.js';
import { sparseNewtonMethod } from './sparse/sparse-newton.js';
import { type TrustNewtonControl, trustNewtonMethod } from './trust-newton.js';

export type { MlaControl, NlmControl, SnewtmControl, SnewtonControl, TrustNewtonControl } from './index.js';

/** `mla`, unchecked. */
export const mla: Solver<MlaControl> = /* @__PURE__ */ defineLeanMethod(mlaMethod);

/** `nlm`, unchecked. */
export const nlm: Solver<NlmControl> = /* @__PURE__ */ defineLeanMethod(nlmMethod);

/** `snewtm`, unchecked. */
export const snewtm: Solver<SnewtmControl> = /* @__PURE__ */ defineLeanMethod(snewtmMethod);

/** `snewtonm`, unchecked. */
export const snewtonm: Solver<SnewtmControl> = snewtm;

/** `snewton`, unchecked. */
export const snewton: Solver<SnewtonControl> = /* @__PURE__ */ defineLeanMethod(snewtonMethod);

/** `sparseNewton`, unchecked. */
export const sparseNewton: Solver<unknown, unknown, 'sparsity'> =
  /* @__PURE__ */ defineLeanMethod(sparseNewtonMethod);

/** `trustNewton`, unchecked. */
export const trustNewton: Solver<TrustNewtonControl> = /* @__PURE__ */ defineLeanMethod(trustNewtonMethod);
