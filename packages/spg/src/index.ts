/**
 * The spectral projected gradient method, for a box or any convex set that has a cheap projection.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod, verify } from '@optx/core/toolkit';
import { verifyProjected } from './check.js';
import type { SpgControl } from './descent.js';
import { spgMethod } from './spg.js';

export type { SpgControl };

/** The spectral projected gradient method. It keeps five vectors, and needs about one gradient an iteration. */
export const spg: Solver<SpgControl, unknown, 'project'> = /* @__PURE__ */ defineMethod(
  spgMethod,
  (context, round, set) => (set ? verifyProjected(context, round, set) : verify(context, round)),
);
