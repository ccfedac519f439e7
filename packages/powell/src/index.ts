/**
 * Powell's trust-region methods, which need no derivatives.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import type { LeastChangeControl, PowellControl } from './controls.js';
import { bobyqaMethod, newuoaMethod, uobyqaMethod } from './solvers.js';

export type { LeastChangeControl, PowellControl } from './controls.js';

/**
 * A trust region on a full quadratic model, for a few parameters without bounds:
 * Powell (2002), "UOBYQA: unconstrained optimization by quadratic approximation", Math. Prog. 92, 555.
 */
export const uobyqa: Solver<PowellControl> = /* @__PURE__ */ defineMethod(uobyqaMethod);

/**
 * A trust region on a quadratic model of about 2n + 1 points, without bounds: Powell (2006), "The NEWUOA
 * software for unconstrained optimization without derivatives", in Large-Scale Nonlinear Optimization, 255.
 */
export const newuoa: Solver<LeastChangeControl> = /* @__PURE__ */ defineMethod(newuoaMethod);

/**
 * The successor of `newuoa` that takes bounds: Powell (2009), "The BOBYQA algorithm for bound
 * constrained optimization without derivatives", report DAMTP 2009/NA06.
 */
export const bobyqa: Solver<LeastChangeControl> = /* @__PURE__ */ defineMethod(bobyqaMethod);
