// Nelder-Mead with Kelley's restarts after stagnation, in coordinates that have no bounds.
// Departures: when those restarts are used up the search goes on, and a simplex that ends flat is rebuilt.
import {
  flag,
  type Method,
  nonNegative,
  STANDARD_COEFFICIENTS,
  VALUE_SETTLED,
  whole,
  zeros,
} from '@optx/core/toolkit';
import { LARGEST, PATIENCE, type StopTest, search, spread, valuesAgree } from './engine.js';
import { axialOffsets, regularOffsets, resumedShare, simplexAround } from './first-simplex.js';
import { orientedOffsets, STAGNATED, stagnationTest } from './kelley.js';
import { endedFlat, RESTART_STEP } from './restarts.js';
import { unboundedSpace } from './unbounded-space.js';

// In sizes.
const FIRST_EDGE = 0.5;
// Of the first edge, how far inside its bounds the search starts.
const MARGIN = 0.1;

/** The controls of `nmkb`. */
export interface NmkbControl {
  /** Stop when the values differ by at most this. Default: `tolerance` decides. */
  tol: number | undefined;
  /** The most restarts after stagnation. Default: 3. */
  restartsMax: number;
  /** Whether the first simplex is regular, rather than along the axes. Default: true. */
  regsimp: boolean;
}

export const nmkbMethod: Method<NmkbControl> = {
  name: 'nmkb',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  maxSize: LARGEST,
  instead: { size: 'L-BFGS-B' },
  patience: PATIENCE,
  controls: {
    tol: /* @__PURE__ */ nonNegative(undefined),
    restartsMax: /* @__PURE__ */ whole(3),
    regsimp: /* @__PURE__ */ flag(true),
  },
  *solve(context, x, value, { tol, restartsMax, regsimp }) {
    const edge = FIRST_EDGE * resumedShare(context, x);
    const space = unboundedSpace(context, x, MARGIN * edge);
    const origin = { x: zeros(context.n), value };
    if (!space.isAtStart) origin.value = yield space.value(origin.x);
    const agree: StopTest =
      tol === undefined
        ? valuesAgree(context, space)
        : (simplex) => (spread(simplex) <= tol ? VALUE_SETTLED : undefined);

    let simplex = yield* simplexAround(
      space,
      origin,
      regsimp ? regularOffsets(context.n, () => edge) : axialOffsets(() => edge),
    );
    for (let stagnations = 0; ; ) {
      const [start] = simplex;
      const stagnates = stagnations < restartsMax ? stagnationTest() : undefined;
      const test: StopTest = (simplex) => agree(simplex) ?? stagnates?.(simplex);
      const outcome = yield* search(context, simplex, STANDARD_COEFFICIENTS, test, space);
      if (outcome === STAGNATED) stagnations++;
      else if (!endedFlat(space, start, simplex, agree)) return outcome;
      const offsets = outcome === STAGNATED ? orientedOffsets(simplex) : axialOffsets(() => RESTART_STEP);
      simplex = yield* simplexAround(space, simplex[0], offsets);
    }
  },
};
