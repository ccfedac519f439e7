// The adaptive Nelder-Mead simplex: Gao and Han (2012), Comput. Optim. Appl. 51, 259.
// Departure: the first simplex is regular in units of each parameter's size.
import { clamp, type Method, nonNegative, SMALL_STEP } from '@optx/core/toolkit';
import {
  adaptiveCoefficients,
  INSTEAD,
  isWithin,
  LARGEST,
  PATIENCE,
  type StopTest,
  search,
  valuesAgree,
} from './engine.js';
import { regularOffsets, resumedShare, simplexAround } from './first-simplex.js';

// The gentler moves of the adaptive coefficients do best from a large simplex.
const FIRST_EDGE = 0.5;

/** The controls of `anms`. */
export interface AnmsControl {
  /** Stop when the vertices differ by at most c·tol, with c = ‖x₀‖∞ held to [1, 10]. Default: `tolerance` decides. */
  tol: number | undefined;
}

export const anmsMethod: Method<AnmsControl> = {
  name: 'anms',
  family: 'direct search',
  uses: 'values',
  bounds: false,
  maxSize: LARGEST,
  instead: INSTEAD,
  patience: PATIENCE,
  controls: { tol: /* @__PURE__ */ nonNegative(undefined) },
  *solve(context, x, value, { tol }) {
    const share = FIRST_EDGE * resumedShare(context, x);
    const offsets = regularOffsets(context.n, (i) => share * context.size(x, i));
    const simplex = yield* simplexAround(context, { x, value }, offsets);
    const c = clamp(Math.max(...context.start.map(Math.abs)), 1, 10);
    const test: StopTest =
      tol === undefined
        ? valuesAgree(context)
        : () => (isWithin(simplex, () => c * tol) ? SMALL_STEP : undefined);
    return yield* search(context, simplex, adaptiveCoefficients(context.n), test);
  },
};
