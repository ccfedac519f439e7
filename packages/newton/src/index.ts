/**
 * Newton methods, for smooth functions whose Hessian is given or can be differenced.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod, verify } from '@optx/core/toolkit';
import { type MlaControl, mlaMethod } from './mla.js';
import { type NlmControl, nlmMethod } from './nlm.js';
import { type SnewtmControl, snewtmMethod } from './snewtm.js';
import { type SnewtonControl, snewtonMethod } from './snewton.js';
import { sparseNewtonMethod } from './sparse/sparse-newton.js';
import { type TrustNewtonControl, trustNewtonMethod } from './trust-newton.js';

export type { MlaControl } from './mla.js';
export type { NlmControl } from './nlm.js';
export type { SnewtmControl } from './snewtm.js';
export type { SnewtonControl } from './snewton.js';
export type { TrustNewtonControl } from './trust-newton.js';

/** The Marquardt-Levenberg algorithm of R's marqLevAlg: damped Newton steps with a line search. */
export const mla: Solver<MlaControl> = /* @__PURE__ */ defineMethod(mlaMethod);

/** R's nlm: a line-search method, quasi-Newton or, given a Hessian, Newton. */
export const nlm: Solver<NlmControl> = /* @__PURE__ */ defineMethod(nlmMethod);

/** Newton's method with Marquardt's damping, and bounds. */
export const snewtm: Solver<SnewtmControl> = /* @__PURE__ */ defineMethod(snewtmMethod);

/** An alias of {@link snewtm}. */
export const snewtonm: Solver<SnewtmControl> = snewtm;

/** Newton's method with a backtracking search and little else: for teaching, and for convex functions. */
export const snewton: Solver<SnewtonControl> = /* @__PURE__ */ defineMethod(snewtonMethod);

/** Newton's method on a sparse Hessian, with bounds: for thousands of parameters, however badly conditioned. */
export const sparseNewton: Solver<unknown, unknown, 'sparsity'> = /* @__PURE__ */ defineMethod(
  sparseNewtonMethod,
  (context, round, curvature) =>
    verify(context.with({ preconditioner: curvature.preconditioner(context) }), round),
);

/** A trust-region Newton method that scales itself: the most reliable on small, badly conditioned problems. */
export const trustNewton: Solver<TrustNewtonControl> = /* @__PURE__ */ defineMethod(trustNewtonMethod);
