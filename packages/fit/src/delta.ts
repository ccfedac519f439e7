// The delta method: the uncertainty of functions of the parameters.
import type { Awaitable } from '@optx/core';
import { addScaled, clamp, clone, dot, mustBe, pack } from '@optx/core/toolkit';
import { embed, parametersOf } from './parameters.js';
import { sourceIfAny } from './source.js';
import { type Steps, wait } from './steps.js';
import type { Estimate, Fit } from './types.js';

// A step is this fraction of the standard error or of the parameter, whichever is less...
const STEP = 1e-3;
// ...but at least this fraction of the other, or rounding would swamp it.
const LEAST_STEP = 1e-9;

// The step along an independent move, as a fraction of one standard error. Nearly collinear parameters are large beside
// their errors, so rounding would swamp a much shorter step.
const MOVE_STEP = 1e-2;
// When a squared correlation is this near 1, a sum over the covariance loses most of its digits to cancellation.
const COLLINEAR = 1e-8;

/** Independent moves of one standard error, over all parameters, if every one that is free has an error. */
function movesOf(fit: Fit<unknown>): Float64Array[] | undefined {
  const { deficiency, moves } = sourceIfAny(fit)?.uncertainty ?? {};
  if (deficiency || fit.bdmsk.some((code) => code < 0)) return undefined;
  return moves?.map((move) => embed(fit.bdmsk, move));
}

/** Whether two parameters move almost as one, as a line's do on Unix times. */
function isCollinear(moves: Float64Array[]): boolean {
  const rows = Array.from(moves[0] ?? [], (_, j) => Float64Array.from(moves, (move) => move[j]));
  return rows.some((a, j) =>
    rows.slice(0, j).some((b) => 1 - dot(a, b) ** 2 / (dot(a, a) * dot(b, b)) < COLLINEAR),
  );
}

/** The values of `quantities` at the estimate, and their variances: NaN where one depends on a parameter that has none. */
export function* propagate(
  fit: Fit<unknown>,
  quantities: (par: unknown) => Awaitable<number[]>,
): Steps<{ values: number[]; variances: number[] }> {
  const { layout, point, lower, upper } = parametersOf(fit);
  const { covariance } = fit;
  const values = yield* wait(quantities(pack(layout, point)));
  function* valuesAt(j: number, step: number): Steps<number[]> {
    const moved = clone(point);
    moved[j] = clamp(point[j] + step, lower[j], upper[j]);
    return yield* wait(quantities(pack(layout, moved)));
  }

  function* slopesIn(j: number): Steps<number[]> {
    const error = Math.sqrt(covariance[j][j]);
    const size = Math.abs(point[j]);
    const [ahead, behind] = [upper[j] - point[j], point[j] - lower[j]];
    if (error === 0) return values.map(() => 0);
    if (Number.isNaN(error)) {
      // All that matters is whether a quantity depends on this parameter.
      const moved = yield* valuesAt(j, (ahead >= behind ? STEP : -STEP) * Math.max(size, 1));
      return moved.map((value, i) => value - values[i]);
    }
    const wanted = Math.max(STEP * Math.min(error, size), LEAST_STEP * Math.max(error, size));
    const step = point[j] + Math.min(wanted, ahead, behind) - point[j];
    const [above, below] = [yield* valuesAt(j, step), yield* valuesAt(j, -step)];
    return above.map((value, i) => (value - below[i]) / (2 * step));
  }

  const moves = movesOf(fit);
  if (moves && isCollinear(moves)) {
    const variances = values.map(() => 0);
    for (const move of moves) {
      const at = (step: number): Awaitable<number[]> =>
        quantities(pack(layout, addScaled(clone(point), point, step, move)));
      const step = move.reduce(
        (most, part, j) =>
          Math.min(most, Math.min(upper[j] - point[j], point[j] - lower[j]) / 2 / Math.abs(part) || most),
        MOVE_STEP,
      );
      const [above, below] = [yield* wait(at(step)), yield* wait(at(-step))];
      for (const i of values.keys()) variances[i] += ((above[i] - below[i]) / (2 * step)) ** 2;
    }
    return { values, variances };
  }

  const slopes: number[][] = [];
  for (let j = 0; j < point.length; j++) slopes.push(yield* slopesIn(j));
  const variances = values.map((_, i) => {
    const active = [...slopes.keys()].filter((j) => slopes[j][i] !== 0);
    let sum = 0;
    for (const j of active) for (const k of active) sum += slopes[j][i] * covariance[j][k] * slopes[k][i];
    return Math.max(sum, 0);
  });
  return { values, variances };
}

/** A value with a symmetric interval. */
export function estimateOf(value: number, variance: number, critical: number): Estimate {
  const standardError = Math.sqrt(variance);
  return {
    value,
    standardError,
    lower: value - critical * standardError,
    upper: value + critical * standardError,
  };
}

/** The user's function of the parameters, held to giving a number. */
export function readQuantity(quantity: unknown): (par: unknown) => number {
  if (typeof quantity !== 'function')
    mustBe('invalid-argument', 'quantity', 'a function of the parameters', quantity);
  return (par) => {
    const value = quantity(par);
    return typeof value === 'number' ? value : mustBe('invalid-return', 'quantity(p)', 'a number', value);
  };
}
