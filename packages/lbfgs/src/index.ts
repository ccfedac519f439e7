/**
 * Limited-memory quasi-Newton methods, for smooth problems of any size.
 * @module
 */
import type { Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type LbfgsControl, lbfgsMethod } from './lbfgs.js';
import { type LbfgsbControl, lbfgsbMethod } from './lbfgsb.js';

export type { LbfgsControl } from './lbfgs.js';
export type { LbfgsbControl } from './lbfgsb.js';

/** Limited-memory BFGS without bounds. It keeps 2·`m` + 5 vectors. */
export const lbfgs: Solver<LbfgsControl> = /* @__PURE__ */ defineMethod(lbfgsMethod);

/** Limited-memory BFGS with bounds. It keeps about 2·`lmm` + 9 vectors, so it suits any number of parameters. */
export const lbfgsb: Solver<LbfgsbControl> = /* @__PURE__ */ defineMethod(lbfgsbMethod);

/** An alias of {@link lbfgsb}. In R the two names are releases of one code. */
export const lbfgsb3c: Solver<LbfgsbControl> = lbfgsb;
