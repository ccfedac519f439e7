// The usual ends of a solver, which the check then settles.
import type { Outcome } from '../contract/requests.js';

/** The value has stopped falling by any amount that matters. */
export const VALUE_SETTLED: Outcome = { status: 'converged', reason: 'value-settled' };

/** The gradient has passed the method's test. */
export const SMALL_GRADIENT: Outcome = { status: 'converged', reason: 'gradient-small' };

/** The steps have become too short to matter. */
export const SMALL_STEP: Outcome = { status: 'converged', reason: 'step-small' };

/** The value is as low as the user asked for, so there is nothing to check. */
export const GOOD_ENOUGH: Outcome = {
  status: 'converged',
  reason: 'target',
  message: 'The value reached control.abstol.',
};

/** The method cannot go on, and has no reason to think that it is at a minimum. */
export const NO_PROGRESS: Outcome = { status: 'stalled', reason: 'no-progress' };
