// Diagonal preconditioning for the methods that keep no matrix, whose speed depends on the parameters' units.

import type { Context } from '../contract/context.js';
import type { Outcome, Routine } from '../contract/requests.js';
import { LARGEST_DENSE } from '../problem/controls.js';

/** A stretch of a solve under one preconditioner. */
export interface Stretch {
  /** The start, to be copied. */
  x: Float64Array;
  /** The value at the start. */
  value: number;
  /** The inverse of the Hessian's diagonal, once it is known. */
  metric: Float64Array | undefined;
  /** The stretch ends as stalled when the solve has had this many iterations. */
  until: number;
}

/** How a stretch ended. It is `final` if a test that the user set has fired. */
export interface StretchOutcome extends Outcome {
  /** Whether no further stretch may follow. */
  final?: boolean;
}

// A well-scaled problem is solved within about 100 + 20n iterations. Each later stretch is twice as long.
const FIRST_ITERATIONS = 100;
const ITERATIONS_EACH = 20;
// On a plateau or along an endless valley, each new preconditioner would gain a little more.
const MOST_CONFIRMATIONS = 5;

/** The reciprocal of the size of each diagonal entry. There is none if an entry is 0 or not finite. */
export function jacobiPreconditioner(a: Float64Array, n: number): Float64Array | undefined {
  const inverse = new Float64Array(n).map((_, i) => 1 / Math.abs(a[i * n + i]));
  return inverse.every((entry) => entry > 0 && entry < Infinity) ? inverse : undefined;
}

/**
 * Runs a method in stretches. The first is the plain method. One that is slow is followed by another,
 * preconditioned by the curvatures measured where it ended. So is one that has come to rest, unless the
 * check is about to measure them anyway.
 */
export function* inStretches(
  context: Context,
  x: Float64Array,
  value: number,
  run: (stretch: Stretch) => Routine<StretchOutcome>,
): Routine<Outcome> {
  const { n } = context;
  // Measuring takes n gradients and a dense matrix.
  const measures = n <= LARGEST_DENSE;
  let confirmations = measures && context.confirms ? MOST_CONFIRMATIONS : 0;
  let claim: Outcome | undefined;
  for (let length = measures ? FIRST_ITERATIONS + ITERATIONS_EACH * n : Infinity; ; length *= 2) {
    const { lastDerivatives } = context.differences;
    const metric = lastDerivatives && jacobiPreconditioner(lastDerivatives.hessian, n);
    const until = context.iterations + length;
    const outcome = yield* run({ x, value, metric, until });
    if (outcome.final) return outcome;
    if (
      claim &&
      context.negligible(
        value - context.best.value,
        value,
        x,
        x.map((at, i) => at - context.best.x[i]),
      )
    ) {
      return claim.status === 'converged' ? claim : outcome;
    }
    claim = context.iterations < until ? outcome : undefined;
    if (claim && confirmations-- === 0) return claim;
    x.set(context.best.x);
    value = context.best.value;
    yield context.derivatives(x, value, new Float64Array(n), new Float64Array(n * n));
  }
}
