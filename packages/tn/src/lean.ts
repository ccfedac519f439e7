/**
 * The calls of `@optx/tn` without the check of the answer, for a smaller bundle.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineLeanMethod } from '@optx/core/toolkit';
import { type RtnminControl, rtnminMethod } from './rtnmin.js';
import { type TnewtControl, tnewtMethod } from './tnewt.js';

export type { RtnminControl, TnewtControl } from './index.js';

/** `Rtnmin`, unchecked. */
export const Rtnmin: Solver<RtnminControl> = /* @__PURE__ */ defineLeanMethod(rtnminMethod);

/** `tn`, unchecked. */
export const tn: Solver<RtnminControl> = Rtnmin;

/** `tnbc`, unchecked. */
export const tnbc: Solver<RtnminControl> = Rtnmin;

/** `tnewt`, unchecked. */
export const tnewt: Solver<TnewtControl> = /* @__PURE__ */ defineLeanMethod(tnewtMethod);
