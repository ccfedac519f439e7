// Nelder-Mead with the test for stagnation and the oriented restart of Kelley (1999), SIAM J. Optim. 10, 43.
// Departures: the test is made once in n + 1 steps, which keeps its cost at that of a step; it is free of
// the units of f; and when the restarts are used up the search goes on without the test.
import type { Solver } from '@optx/core';
import {
  defineSolver,
  flag,
  nonNegative,
  type Outcome,
  STANDARD_COEFFICIENTS,
  type Vertex,
  whole,
  zeros,
} from '@optx/core/kit';
import { norm } from '@optx/core/linalg';
import { LARGEST, PATIENCE, type StopTest, search, spread, VALUE_SETTLED, valuesAgree } from './engine.js';
import { axialOffsets, regularOffsets, resumedShare, simplexAround } from './first-simplex.js';
import { edgesOf, simplexGradient } from './shape.js';
import { unboundedSpace } from './unbounded-space.js';

// In sizes.
const FIRST_EDGE = 0.5;
// Of the first edge, how far inside its bounds the search starts.
const MARGIN = 0.1;
// Kelley's share of the fall that the simplex gradient promises.
const SUFFICIENT_DECREASE = 1e-4;

const STAGNATED: Outcome = { status: 'stalled', reason: 'no-progress' };

/** The controls of `nmkb`. */
export interface NmkbControl {
  /** Stop when the values differ by at most this. Default: `tolerance` decides. */
  tol: number | undefined;
  /** The most restarts after stagnation. Default: 3. */
  restartsMax: number;
  /** Whether the first simplex is regular, rather than along the axes. Default: true. */
  regsimp: boolean;
}

const meanValue = (simplex: Vertex[]) => simplex.reduce((sum, { value }) => sum + value, 0) / simplex.length;

/** Fires when the mean value has fallen by too little for the simplex's slope and size. */
function stagnationTest(): StopTest {
  let steps = 0;
  let lastMean = Infinity;
  return (simplex) => {
    if (++steps % simplex.length !== 0) return undefined;
    const fall = lastMean - meanValue(simplex);
    lastMean = meanValue(simplex);
    const promised = norm(simplexGradient(simplex)) * Math.max(...edgesOf(simplex).map(norm));
    return fall < SUFFICIENT_DECREASE * promised ? STAGNATED : undefined;
  };
}

/** A small simplex along the axes, each step downhill by the simplex gradient. */
function orientedOffsets(simplex: Vertex[]) {
  const gradient = simplexGradient(simplex);
  const step = Math.min(...edgesOf(simplex).map(norm)) / 2;
  return axialOffsets((i) => (gradient[i] > 0 ? -step : step));
}

/** Nelder-Mead with Kelley's restarts. It takes bounds by a change of variables. */
export const nmkb: Solver<NmkbControl> = /* @__PURE__ */ defineSolver<NmkbControl>({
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
  *solve(task, x, value, { tol, restartsMax, regsimp }) {
    const edge = FIRST_EDGE * resumedShare(task, x);
    const space = unboundedSpace(task, x, MARGIN * edge);
    const origin = { x: zeros(task.n), value };
    if (!space.isAtStart) origin.value = yield space.value(origin.x);
    const agree: StopTest =
      tol === undefined
        ? valuesAgree(task, space)
        : (simplex) => (spread(simplex) <= tol ? VALUE_SETTLED : undefined);

    let simplex = yield* simplexAround(
      space,
      origin,
      regsimp ? regularOffsets(task.n, () => edge) : axialOffsets(() => edge),
    );
    for (let restarts = 0; ; restarts++) {
      const stagnates = restarts < restartsMax ? stagnationTest() : undefined;
      const test: StopTest = (simplex) => agree(simplex) ?? stagnates?.(simplex);
      const outcome = yield* search(task, simplex, STANDARD_COEFFICIENTS, test, space);
      if (outcome !== STAGNATED) return outcome;
      simplex = yield* simplexAround(space, simplex[0], orientedOffsets(simplex));
    }
  },
});
