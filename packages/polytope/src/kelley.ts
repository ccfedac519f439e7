// Kelley (1999), "Detection and remediation of stagnation in the Nelder-Mead algorithm using a sufficient
// decrease condition", SIAM J. Optim. 10, 43. Departures: the test is free of the units of f, and is
// made once in n + 1 steps, which keeps its cost near that of the steps.

import { norm } from '@optx/core/linalg';
import type { Outcome, Vertex } from '@optx/core/toolkit';
import type { StopTest } from './engine.js';
import { axialOffsets } from './first-simplex.js';
import { edgesOf, simplexGradient } from './shape.js';

// Kelley's share of the fall that the simplex gradient promises.
const SUFFICIENT_DECREASE = 1e-4;

export const STAGNATED: Outcome = { status: 'stalled', reason: 'no-progress' };

const meanValue = (simplex: Vertex[]) => simplex.reduce((sum, { value }) => sum + value, 0) / simplex.length;

/** Fires when the mean value has fallen by too little for the simplex's slope and size. */
export function stagnationTest(): StopTest {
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
export function orientedOffsets(simplex: Vertex[]) {
  const gradient = simplexGradient(simplex);
  const step = Math.min(...edgesOf(simplex).map(norm)) / 2;
  return axialOffsets((i) => (gradient[i] > 0 ? -step : step));
}
