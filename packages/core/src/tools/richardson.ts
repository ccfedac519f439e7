// Difference quotients along one line, with Richardson's extrapolation (1911, Phil. Trans. A 210, 307)
// and the error estimate of Ridders (1982, Adv. Eng. Software 4, 75).

import type { Routine } from '../contract/requests.js';
import { EPSILON, zeros } from '../math/vectors.js';

/** Gives the values of a function at a distance `t` along a line. */
export type Sampler = (t: number) => Routine<Float64Array>;

/** Which quotients to take. */
export interface Stencil {
  /** The first or the second derivative. */
  order: 1 | 2;
  /** Whether it uses both sides. Otherwise the sign of `step` gives the side. */
  central: boolean;
  /** The longest step. */
  step: number;
  /** How many steps, each half the last. */
  levels: number;
}

/** A derivative of each of a function's values. */
export interface Estimate {
  stencil: Stencil;
  values: Float64Array;
  /** The likely error of each. */
  errors: Float64Array;
  /** The most that rounding the samples adds to an error. */
  rounding: number;
  /** What errors are small against. At a minimum, where the slope is 0, it is the slope one step away. */
  magnitude: number;
}

// The [place, weight] of each sample, in steps: by order, one-sided and then central.
// biome-ignore format: a table
const WEIGHTS = {
  1: [[[0, -1], [1, 1]], [[-1, -0.5], [1, 0.5]]],
  2: [[[0, 4], [0.5, -8], [1, 4]], [[-1, 1], [0, -2], [1, 1]]],
};

/** The largest absolute element. */
export const largest = (vector: Float64Array): number =>
  vector.reduce((most, element) => Math.max(most, Math.abs(element)), 0);

/** Removes one power of the step from a row of quotients, whose error shrinks by `gain` from each to the next. */
const extrapolate = (row: Float64Array[], gain: number): Float64Array[] =>
  row.slice(1).map((finer, k) => finer.map((value, j) => value + (value - row[k][j]) / (gain - 1)));

/**
 * Differentiates what `sample` gives. `known` holds the samples so far, by distance.
 * If a sample is not finite, it gives up and returns that sample's distance.
 */
export function* richardson(
  sample: Sampler,
  known: Map<number, Float64Array>,
  stencil: Stencil,
): Routine<Estimate | number> {
  const { order, central, levels } = stencil;
  let row: Float64Array[] = [];
  let first: Float64Array | undefined;
  let roundings: Float64Array = zeros(0);
  let spread = 0;
  for (let step = stencil.step; row.length < levels; step /= 2) {
    let quotient: Float64Array | undefined;
    for (const [place, weight] of WEIGHTS[order][+central]) {
      const t = place * step;
      const values = known.get(t) ?? (yield* sample(t));
      known.set(t, values);
      if (!values.every(Number.isFinite)) return t;
      first ??= values;
      if (!quotient) [quotient, roundings] = [zeros(values.length), zeros(values.length)];
      for (let j = 0; j < values.length; j++) {
        // The weights add up to 0, so taking the first sample off changes nothing but the rounding.
        const change = values[j] - first[j];
        quotient[j] += (weight * change) / step ** order;
        roundings[j] += EPSILON * Math.abs((weight * values[j]) / step ** order);
        spread = Math.max(spread, Math.abs(change));
      }
    }
    row.push(quotient as Float64Array);
  }

  let [coarser] = row;
  for (let m = 1; m < levels; m++) {
    [coarser] = row;
    // A central quotient's error holds only even powers of the step.
    row = extrapolate(row, (central ? 4 : 2) ** m);
  }
  const [values] = row;
  return {
    stencil,
    values,
    errors: values.map((value, j) => Math.abs(value - coarser[j]) + roundings[j]),
    rounding: largest(roundings),
    magnitude: Math.max(largest(values), order === 1 ? spread / Math.abs(2 * stencil.step) : 0),
  };
}
