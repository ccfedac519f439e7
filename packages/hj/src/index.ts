/**
 * Hooke and Jeeves's pattern search, in two variants.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type HjkbControl, hjkbMethod } from './hjkb.js';
import { type HjnControl, hjnMethod } from './hjn.js';

export type { HjkbControl } from './hjkb.js';
export type { HjnControl } from './hjn.js';

/** Hooke and Jeeves's pattern search with halving steps and a random order of the axes, set by `control.seed`. */
export const hjkb: Solver<HjkbControl> = /* @__PURE__ */ defineMethod(hjkbMethod);

/** Hooke and Jeeves's pattern search. It needs only values, and takes bounds. */
export const hjn: Solver<HjnControl> = /* @__PURE__ */ defineMethod(hjnMethod);
