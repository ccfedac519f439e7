// A likelihood may be level where it meets a bound, as it is in a standard deviation of 0. A solver then stops just
// short of the bound, where the parameter would seem undetermined.
import type { Result } from '@optx/core';
import { flatten, pack } from '@optx/core/toolkit';
import { interiorOf, type Parameters } from './parameters.js';
import type { Steps } from './steps.js';

// A bound is tried if no more than this fraction of the way from the start is left. Under constraints the move must be
// too short to break one.
const NEARLY_THERE = 1e-2;
const TOO_SHORT_TO_MATTER = 1e-8;
// A loss of this much log-likelihood, or of this fraction of a smaller one, is none.
const NO_LOSS = 1e-7;

/** Moves each parameter of `result` that is as good on its bound to that bound, and returns the flat estimate. */
export function* snapToBounds(
  result: Result<unknown>,
  { layout, point: start, lower, upper }: Parameters,
  logLik: (point: Float64Array) => Steps<number>,
  isConstrained: boolean,
): Steps<Float64Array> {
  let point = flatten(layout, result.par);
  for (const j of interiorOf(result.bdmsk)) {
    const isLower = point[j] - lower[j] < upper[j] - point[j];
    const bound = (isLower ? lower : upper)[j];
    const left = Math.abs((point[j] - bound) / (start[j] - bound));
    if (!(left < (isConstrained ? TOO_SHORT_TO_MATTER : NEARLY_THERE))) continue;
    const moved = point.slice().fill(bound, j, j + 1);
    const value = yield* logLik(moved);
    if (!(Math.abs(value - result.value) <= NO_LOSS * Math.min(1, Math.abs(value)))) continue;
    point = moved;
    Object.assign(result, { par: pack(layout, point), value }).bdmsk[j] = isLower ? -3 : -1;
  }
  return point;
}
