/**
 * Searches for the lowest of many minima, by populations of points.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type CmaesControl, cmaesMethod } from './cmaes.js';
import { deMethod } from './de.js';
import type { PopulationControl } from './restarts.js';

export type { CmaesControl } from './cmaes.js';
export type { PopulationControl } from './restarts.js';

/** The covariance matrix adaptation evolution strategy, with active updates and BIPOP restarts. */
export const cmaes: Solver<CmaesControl> = /* @__PURE__ */ defineMethod(/* @__PURE__ */ cmaesMethod());

/** Differential evolution that adapts its own rates (SHADE), with restarts. */
export const de: Solver<PopulationControl> = /* @__PURE__ */ defineMethod(/* @__PURE__ */ deMethod());
