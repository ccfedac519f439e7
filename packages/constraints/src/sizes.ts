// The sizes of the parameters. A start of 0 says nothing of one, and a tiny start little, so where the slopes suggest
// a very different size, one call tests that against the bend.
import { type Context, clone, EPSILON, type Routine, zeros } from '@optx/core/toolkit';
import type { Constraints } from './constraints.js';
import { type Linearization, largest } from './point.js';

// A size that is wrong by less than this factor costs the solvers little.
const HARMLESS = 1e3;
// The probes must cost no more than a few iterations do.
const MOST_PROBES = 100;

/** Calls `visit` for each slope of parameter `j` that is not 0. The objective has the row m. */
function forEachSlope(
  { gradient, jacobian, c }: Linearization,
  j: number,
  visit: (row: number, slope: number) => void,
): void {
  const { starts, rows } = jacobian.structure;
  if (gradient[j]) visit(c.length, gradient[j]);
  for (let k = starts[j]; k < starts[j + 1]; k++) if (jacobian.values[k]) visit(rows[k], jacobian.values[k]);
}

/** How large each function is: its value, or if that is 0, the geometric mean of its changes over the sizes. */
function levelsOf(at: Linearization, sizes: Float64Array): Float64Array {
  const values = Float64Array.from([...at.c, at.value]);
  const [logs, counts] = [zeros(values.length), zeros(values.length)];
  sizes.forEach((size, j) => {
    forEachSlope(at, j, (row, slope) => {
      logs[row] += Math.log(Math.abs(slope) * size);
      counts[row]++;
    });
  });
  return values.map((value, row) => Math.abs(value) || Math.exp(logs[row] / counts[row]) || 0);
}

/** The distance over which parameter `j` bends some function as much as it tilts it, from one step of `length`. */
function* bendLength(
  context: Context,
  constraints: Constraints,
  at: Linearization,
  { j, length, levels, isTiny }: { j: number; length: number; levels: Float64Array; isTiny: boolean },
): Routine<number> {
  const x = clone(at.x);
  x[j] += context.upper[j] - x[j] >= x[j] - context.lower[j] ? length : -length;
  const probe = yield* constraints.evaluate(context, x);
  const step = x[j] - at.x[j];
  const slopes = zeros(levels.length);
  forEachSlope(at, j, (row, slope) => {
    slopes[row] = slope;
  });
  return slopes.reduce((least, slope, row) => {
    const change = row < at.c.length ? probe.c[row] - at.c[row] : probe.value - at.value;
    const bend = Math.abs(change - slope * step);
    // A slope near 0 is soon outweighed by any bend, which then counts only when it rivals the function's level.
    const level = Math.max(levels[row], isTiny ? (constraints.scale[row] ?? 0) : 0);
    const share = Math.max(Math.abs(slope * step) / bend, isTiny || !slope ? Math.sqrt(level / bend) : 0);
    return bend === 0 ? least : Math.min(least, Math.abs(step) * share || 0);
  }, Infinity);
}

/** The least size of each parameter, from the first point of a solve. */
export function* measureSizes(
  context: Context,
  constraints: Constraints,
  at: Linearization,
): Routine<Float64Array> {
  const { n, start, lower, upper } = context;
  // A start that is lost in rounding beside the others only stands in for 0.
  const negligible = 100 * EPSILON * largest(start);
  const isZero = (j: number): boolean => Math.abs(start[j]) <= negligible;
  const sizes = start.map((each, j) => (isZero(j) ? Math.min(1, upper[j] - lower[j]) : Math.abs(each)));
  const levels = levelsOf(at, sizes);
  const doubts: { j: number; length: number }[] = [];
  sizes.forEach((size, j) => {
    // The distances over which this parameter alone would change each function by its level.
    let [least, most] = [Infinity, 0];
    forEachSlope(at, j, (row, slope) => {
      least = Math.min(least, levels[row] / Math.abs(slope));
      most = Math.max(most, levels[row] / Math.abs(slope));
    });
    if (most === 0) return;
    // One function is enough to doubt a tiny start, but only as far as the size of a start of 0.
    const longer = Math.min(Math.max(least, Math.min(most, 1)), upper[j] - lower[j]);
    if (longer > HARMLESS * size * (longer > 1 ? n : 1)) doubts.push({ j, length: longer });
    else if (isZero(j)) {
      // The objective alone is enough to doubt a size of 1, unless its value may be a rounding error.
      const own = levels[at.c.length] / Math.abs(at.gradient[j]);
      const length = own > Math.sqrt(EPSILON) * size ? Math.min(own, most) : most;
      if (length < size / HARMLESS) doubts.push({ j, length });
    }
  });
  // Beyond that, a probe also stands for the next few doubts, as neighbours usually share their units.
  const stride = Math.ceil(doubts.length / MOST_PROBES);
  let bend = NaN;
  for (const [k, { j, length }] of doubts.entries()) {
    const isTiny = sizes[j] < length && length <= 1;
    if (k % stride === 0) bend = yield* bendLength(context, constraints, at, { j, length, levels, isTiny });
    // A size changes only as far as both lengths agree that it should.
    sizes[j] = [sizes[j], length, bend].sort((a, b) => a - b)[1];
  }
  return sizes;
}
