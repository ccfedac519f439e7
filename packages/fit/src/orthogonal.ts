// Errors in x: orthogonal distance regression, as in Boggs, Byrd and Schnabel (1987), SIAM J. Sci. Stat. Comput. 8,
// 1052. Each observation's true x is solved for apart, so the search is over the parameters alone.
import { clone, EPSILON, zeros } from '@optx/core/toolkit';
import type { Data } from './data.js';
import type { Steps } from './steps.js';

// The step of the slope in x, as a fraction of x's error.
const SLOPE_STEP = 1e-3;
// A move in x of fewer standard deviations ends the iteration. The error left in the distance is about its square.
const SETTLED = 1e-7;
const MOST_STEPS = 30;

/** The signed distance from each observation to the curve, in standard deviations, by Newton's method in x. */
export function* distancesToCurve(
  { x: given, y, factors, xSigma = [] }: Data,
  heightsAt: (xs: number[]) => Steps<Float64Array>,
): Steps<Float64Array> {
  const x = given as number[];
  const placesOf = (shifts: Float64Array): number[] => x.map((at, i) => at + shifts[i] * xSigma[i]);
  function* missesAt(places: number[]): Steps<Float64Array> {
    return (yield* heightsAt(places)).map((height, i) => (height - y[i]) * factors[i]);
  }
  const shifts = zeros(x.length);
  const caution = zeros(x.length).fill(1);
  const misses = yield* missesAt(x);
  const signs = misses.map(Math.sign);
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const places = placesOf(shifts);
    const [ahead, behind] = [1, -1].map((sign) =>
      places.map(
        (at, i) => at + sign * (xSigma[i] && Math.max(SLOPE_STEP * xSigma[i], 4 * EPSILON * Math.abs(at))),
      ),
    );
    const [above, below] = [yield* missesAt(ahead), yield* missesAt(behind)];
    const trial = clone(shifts);
    for (let i = 0; i < x.length; i++) {
      const step = (ahead[i] - behind[i]) / 2 / xSigma[i];
      // At the edge of the model's domain, one side serves.
      const slope = ((above[i] - below[i]) / 2 || above[i] - misses[i] || misses[i] - below[i]) / step || 0;
      const secondOrder = (misses[i] * (above[i] - 2 * misses[i] + below[i])) / step ** 2 || 0;
      const curvature = Math.max(1 + slope ** 2 + secondOrder, (1 + slope ** 2) / 4);
      const move = (caution[i] * (misses[i] * slope + shifts[i])) / curvature;
      if (Math.abs(move) * Math.sqrt(curvature) > SETTLED) trial[i] -= move;
    }
    if (trial.every((shift, i) => shift === shifts[i])) break;
    const reached = placesOf(trial);
    const tried = yield* missesAt(reached);
    for (let i = 0; i < x.length; i++) {
      // The shift that rounding left, which matters on Unix times.
      const shift = (reached[i] - x[i]) / xSigma[i] || 0;
      if (tried[i] ** 2 + shift ** 2 < misses[i] ** 2 + shifts[i] ** 2)
        [misses[i], shifts[i]] = [tried[i], shift];
      else caution[i] /= 4;
    }
  }
  return misses.map((miss, i) => signs[i] * Math.hypot(miss, shifts[i]));
}
