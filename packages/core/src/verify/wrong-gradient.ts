// Finds a component of the user's gradient that the values contradict.
import type { Context } from '../contract/context.js';
import type { Outcome, Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { refreshNoise } from '../derivatives/noise.js';
import { unevenShare } from '../math/random.js';
import { clone, zeros } from '../math/vectors.js';

// Of each parameter's size: the step, and how much longer the one is that must confirm a miss.
const STEP = 1e-6;
const LONGER = 300;

/** Compares the gradient with differences at the best point. It halves the range of suspects, so it suits any n. */
export function* findWrongGradient(context: Context): Routine<Outcome | undefined> {
  if (!context.exactGradient) return undefined;
  const { n, lower, upper } = context;
  const x = clone(context.best.x);
  const { value } = context.best;
  const gradient = zeros(n);
  yield context.gradient(x, value, gradient);
  yield* refreshNoise(context, x, value);

  /** By how much the gradient misses the change in value over parameters `from` to `to`, for each `factor` of the step. */
  function* compare(from: number, to: number, factor = 1): Routine<{ miss: number; allowed: number }> {
    const direction = zeros(n);
    let claimed = 0;
    for (let i = from; i < to; i++) {
      // A parameter that is said to matter at its own tiny magnitude must not be stepped across.
      const isSteep = STEP * Math.abs(gradient[i] * x[i]) > 1e4 * context.noise(value);
      const size = isSteep ? Math.abs(x[i]) : Math.max(Math.abs(x[i]), 0.01 * context.size(x, i));
      const length = factor * STEP * size * (1 + unevenShare(i));
      const room = Math.max(upper[i] - x[i], x[i] - lower[i]);
      direction[i] = Math.min(length, room / 2) * (room === upper[i] - x[i] ? 1 : -1);
      claimed += gradient[i] * direction[i];
    }
    const line = new Line(context, x, direction);
    const central = line.behind >= 1;
    const rise = (yield context.value(line.at(1), true)) - value;
    const other = (yield context.value(line.at(central ? -1 : 2), true)) - value;
    const second = central ? rise + other : other - 2 * rise;
    const actual = rise - second / 2;
    // The part of the second difference spares kinks; the larger one, a function that is singular at a bound.
    const allowed =
      0.1 * Math.abs(actual) + Math.abs(second) * (central ? 0.6 : 10) + 100 * context.noise(value);
    return { miss: Number.isNaN(claimed) ? Infinity : (claimed - actual) / factor || 0, allowed };
  }

  let [from, to] = [0, n];
  let worst = n === 1 ? yield* compare(0, 1) : { miss: 0, allowed: 0 };
  while (to - from > 1) {
    const middle = (from + to) >> 1;
    const left = yield* compare(from, middle);
    const right = yield* compare(middle, to);
    [worst, from, to] =
      Math.abs(left.miss) >= Math.abs(right.miss) ? [left, from, middle] : [right, middle, to];
  }
  if (!(Math.abs(worst.miss) > worst.allowed) || Math.abs(gradient[from]) === Infinity) return undefined;
  // A wrong slope misses in proportion to the step, and noise does not.
  const longer = yield* compare(from, to, LONGER);
  if (Math.abs(longer.miss - worst.miss) > Math.abs(worst.miss) / 2) return undefined;
  const message = `The gradient for ${context.problem.nameOf(from)} disagrees with the values of fn. Test it with grchk, or leave gr out.`;
  return { status: 'stalled', reason: 'wrong-gradient', message, checked: true };
}
