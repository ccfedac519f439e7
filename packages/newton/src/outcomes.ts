// The claims with which the methods of this package end.
import type { Outcome } from '@optx/core/kit';

export const SETTLED: Outcome = { status: 'converged', reason: 'value-settled' };
export const SMALL_GRADIENT: Outcome = { status: 'converged', reason: 'gradient-small' };
export const SMALL_STEP: Outcome = { status: 'converged', reason: 'step-small' };
export const STALLED: Outcome = { status: 'stalled', reason: 'no-progress' };
