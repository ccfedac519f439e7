// Signs that parameters have run away along a valley to infinity, which levels out and so can pass for a minimum.
import type { Context } from '../contract/context.js';
import { type Candidate, isSurprise, isWeak, observedCurvature, type Walk } from './probes.js';

// In multiples of a parameter's size at the start.
const SUSPECT = 100;
const RUNAWAY = 1000;
const ESCAPED = 1e9;
const OVERFLOWING = 1e100;
// A valley that is level over this share of a parameter is wide.
const WIDE = 1e-4;
// More relative noise than a plain sum has, and more than the residuals of real data have.
const CANCELLATION = 1e-14;
const HEAVY_CANCELLATION = 1e-11;
// What doubling a parameter must add to the value, as a share of it: this much for each time that the parameter
// has grown, but no more than LEAST_GRIP.
const GRIP_PER_GROWTH = 1e-9;
const LEAST_GRIP = 1e-3;

const growthOf = ({ context, x }: Candidate, i: number): number =>
  Math.abs(x[i]) / context.size(context.start, i);

/** The most that any parameter has grown among those that a walk mainly moves. */
function growthAlong(candidate: Candidate, { line }: Walk): number {
  const moves = (rate: number, i: number): boolean =>
    10 * Math.abs(rate) * line.unit > Math.abs(candidate.x[i]);
  return (line.direction as Float64Array).reduce(
    (most, rate, i) => (moves(rate, i) ? Math.max(most, growthOf(candidate, i)) : most),
    0,
  );
}

/** Whether a parameter is so large that derivatives by it underflow. */
export function overflows({ start }: Context, x: Float64Array): boolean {
  for (let i = 0; i < x.length; i++) {
    if (Math.abs(x[i]) > OVERFLOWING && Math.abs(x[i]) > OVERFLOWING * Math.abs(start[i])) return true;
  }
  return false;
}

/** Whether the value all but ignores a parameter that has grown far, in some direction. */
export function isInsensitive(candidate: Candidate, walks: Walk[]): boolean {
  const { context, x, value } = candidate;
  if (!x.some((_, i) => growthOf(candidate, i) > RUNAWAY)) return false;
  return walks.some((path) => {
    const growth = growthAlong(candidate, path);
    // A level line may be a true redundancy, which deserves more benefit of the doubt.
    if (path.sides.some(({ end }) => end === 'level')) {
      const cancels =
        context.noise(value) > HEAVY_CANCELLATION * Math.abs(value) && !context.isAllButZero(value);
      return growth > (cancels ? RUNAWAY ** 2 : ESCAPED);
    }
    const needed =
      Math.min(GRIP_PER_GROWTH * growth, LEAST_GRIP) * Math.min(Math.abs(value), context.startValue - value);
    return growth > RUNAWAY && isWeak(path) && (observedCurvature(path) * path.line.unit ** 2) / 2 < needed;
  });
}

/** Whether a bent valley is wide and its parameters have grown far. */
export const leadsAway = (candidate: Candidate, valley: Walk, isLevel: boolean): boolean =>
  Math.abs(valley.sides[0].step) > WIDE * valley.line.unit &&
  growthAlong(candidate, valley) > (isLevel ? RUNAWAY : SUSPECT);

/** Whether a walk surprised where parameters have run so far out that they cancel, and rounding may hide a fall. */
export function isLostInRounding(candidate: Candidate, path: Walk): boolean {
  const { context, x, value } = candidate;
  if (!path.sides.some(isSurprise)) return false;
  // A fall that only the widened tolerance of a late round excuses is no less suspect than noise.
  const stillFalls = !context.negligible((value - context.best.value) / 10, value);
  const growth = stillFalls || context.noise(value) > CANCELLATION * Math.abs(value) ? RUNAWAY : ESCAPED;
  return !context.isAllButZero(value) && x.some((_, i) => growthOf(candidate, i) > growth);
}
