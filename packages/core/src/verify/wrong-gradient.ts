// Finds a component of the user's gradient that the values contradict.

import type { Context } from '../contract/context.js';
import type { Outcome, Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { refreshNoise } from '../derivatives/noise.js';
import { unevenShare } from '../math/random.js';
import { clone, zeros } from '../math/vectors.js';

// As a share of each parameter's size.
const STEP = 1e-6;

/** Compares the gradient with differences at the best point. It halves the range of suspects, so it suits any n. */
export function* findWrongGradient(context: Context): Routine<Outcome | undefined> {
  if (!context.exactGradient) return undefined;
  const { n, lower, upper } = context;
  const x = clone(context.best.x);
  const { value } = context.best;
  const gradient = zeros(n);
  const direction = zeros(n);
  yield context.gradient(x, value, gradient);
  yield* refreshNoise(context, x, value);

  /** By how much the gradient misses the change in value over parameters `from` to `to`, and the miss to allow. */
  function* compare(from: number, to: number): Routine<{ miss: number; allowed: number }> {
    let claimed = 0;
    direction.fill(0);
    for (let i = from; i < to; i++) {
      const length = STEP * Math.max(Math.abs(x[i]), 0.01 * context.size(x, i)) * (1 + unevenShare(i));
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
    // The share of the second difference spares kinks; the last term, a function that is singular at a bound.
    const allowed =
      0.1 * Math.abs(actual) + Math.abs(second) * (central ? 0.6 : 10) + 100 * context.noise(value);
    return { miss: Number.isNaN(claimed) ? Infinity : Math.abs(claimed - actual) || 0, allowed };
  }

  let from = 0;
  let to = n;
  let worst = n === 1 ? yield* compare(0, 1) : { miss: 0, allowed: 0 };
  while (to - from > 1) {
    const middle = (from + to) >> 1;
    const left = yield* compare(from, middle);
    const right = yield* compare(middle, to);
    [worst, from, to] = left.miss >= right.miss ? [left, from, middle] : [right, middle, to];
  }
  if (!(worst.miss > worst.allowed) || Math.abs(gradient[from]) === Infinity) return undefined;
  const message = `The gradient for ${context.problem.nameOf(from)} disagrees with the values of fn. Test it with grchk, or leave gr out.`;
  return { status: 'stalled', reason: 'wrong-gradient', message, checked: true };
}
