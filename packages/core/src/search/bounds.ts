// What methods with an active set ask about the box.
import type { Context } from '../contract/context.js';

/** Whether parameter `i` is on a bound that a move at `rate` would cross. Pass minus its slope to ask if it is held. */
export const isBlocked = ({ lower, upper }: Context, x: Float64Array, i: number, rate: number): boolean =>
  rate < 0 ? x[i] <= lower[i] : rate > 0 && x[i] >= upper[i];

/** The longest step along `direction` that stays in the box. */
export function longestStep(
  { lower, upper, bounded }: Context,
  x: Float64Array,
  direction: Float64Array,
): number {
  let longest = Infinity;
  for (let i = 0; bounded && i < x.length; i++) {
    const rate = direction[i];
    if (rate !== 0) longest = Math.min(longest, ((rate > 0 ? upper[i] : lower[i]) - x[i]) / rate);
  }
  return longest;
}

/**
 * Sets `out` to x + step·direction, projected on the box, and returns whether it differs from `x`.
 * A parameter that the step takes to its bound lands on it exactly, whatever the rounding.
 */
export function takeStep(
  { lower, upper, bounded }: Context,
  out: Float64Array,
  x: Float64Array,
  step: number,
  direction: Float64Array,
): boolean {
  let moved = false;
  for (let i = 0; i < x.length; i++) {
    const move = step * direction[i];
    let next = x[i] + move;
    if (bounded && move !== 0) {
      const bound = move > 0 ? upper[i] : lower[i];
      if (Math.abs(move) >= Math.abs(bound - x[i]) * (1 - 1e-14)) next = bound;
    }
    moved ||= next !== x[i];
    out[i] = next;
  }
  return moved;
}

/** The fastest rate, in sizes, at which steepest descent moves a parameter that no bound holds. */
export function steepness(context: Context, x: Float64Array, gradient: Float64Array): number {
  let fastest = 0;
  for (let i = 0; i < x.length; i++) {
    if (!isBlocked(context, x, i, -gradient[i]))
      fastest = Math.max(fastest, Math.abs(gradient[i]) / context.size(x, i));
  }
  return fastest;
}
