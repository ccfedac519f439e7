/**
 * The calls of `@optx/port` without the check of the answer, for a smaller bundle.
 * @module
 */
import { defineLeanMethod } from '@optx/core/toolkit';
import { type Nlminb, nlminbMethod } from './nlminb.js';
import { takingScalars } from './scalar.js';

export type { Nlminb, NlminbControl, NlminbFields, NlminbOptions, ScalarNlminbOptions } from './index.js';

/** `nlminb`, unchecked. */
export const nlminb = /* @__PURE__ */ takingScalars(/* @__PURE__ */ defineLeanMethod(nlminbMethod)) as Nlminb;
