// Nelder and Mead (1965), Comput. J. 7, 308, with the controls of Nash (1979), Compact Numerical
// Methods, Algorithm 19. Departures: the first simplex follows each parameter's size, not the largest,
// and a simplex that ends flat is rebuilt.
import {
  fraction,
  GOOD_ENOUGH,
  type Method,
  nonNegative,
  numeric,
  positive,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
import { INSTEAD, LARGEST, PATIENCE, type StopTest, spread, valuesAgree } from './engine.js';
import { searchWithRestarts } from './restarts.js';

// Nash's share of a parameter's size.
const FIRST_STEP = 0.1;

/** The controls of `nelderMead`. */
export interface NelderMeadControl {
  /** The reflection factor. Default: 1. */
  alpha: number;
  /** The contraction and shrink factor. Default: 0.5. */
  beta: number;
  /** The expansion factor. Default: 2. */
  gamma: number;
  /** Stop when the values differ by at most reltol·(|f₀| + reltol). Default: `tolerance` decides. */
  reltol: number | undefined;
  /** Stop when the value is at most this. Default: −Infinity. */
  abstol: number;
}

export const nelderMeadMethod: Method<NelderMeadControl> = {
  name: 'Nelder-Mead',
  family: 'direct search',
  uses: 'values',
  bounds: false,
  maxSize: LARGEST,
  instead: INSTEAD,
  patience: PATIENCE,
  controls: {
    alpha: /* @__PURE__ */ positive(1),
    beta: /* @__PURE__ */ fraction(0.5),
    gamma: /* @__PURE__ */ numeric(2, 'a number above 1', (value) => value > 1),
    reltol: /* @__PURE__ */ nonNegative(undefined),
    abstol: /* @__PURE__ */ numeric(-Infinity),
  },
  *solve(context, x, value, { alpha, beta, gamma, reltol, abstol }) {
    if (value <= abstol) return GOOD_ENOUGH;
    const agree: StopTest =
      reltol === undefined
        ? valuesAgree(context)
        : (simplex) => (spread(simplex) <= reltol * (Math.abs(value) + reltol) ? VALUE_SETTLED : undefined);
    const test: StopTest = (simplex) => (simplex[0].value <= abstol ? GOOD_ENOUGH : agree(simplex));
    const coefficients = { reflect: alpha, expand: gamma, contract: beta, shrink: beta };
    return yield* searchWithRestarts(context, { x, value }, FIRST_STEP, coefficients, test);
  },
};
