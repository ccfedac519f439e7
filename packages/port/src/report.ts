// PORT's codes and messages, and R's names for the fields of the result.

import type { Result } from '@optx/core';
import type { Context } from '@optx/core/toolkit';
import { NAN_GRADIENT, type PortState } from './state.js';

/** What nlminb adds to a result. */
export interface NlminbFields {
  /** R's name for `value`. */
  objective: number;
  /** Calls of `fn`, differences apart; and calls of the gradient or, without one, those spent on differences. */
  evaluations: { function: number; gradient: number };
  /** PORT's return code. It is from 3 to 6 exactly when the run converged. */
  portCode: number;
  /** PORT's message, followed by what to try after a failure. */
  message: string;
}

/** PORT's return codes. */
export const CODE = {
  x: 3,
  relative: 4,
  both: 5,
  absolute: 6,
  singular: 7,
  false: 8,
  evaluationLimit: 9,
  iterationLimit: 10,
  stopped: 11,
  badValue: 63,
  badGradient: 65,
} as const;

const MESSAGES: Readonly<Record<number, string>> = {
  3: 'X-convergence',
  4: 'relative convergence',
  5: 'both X-convergence and relative convergence',
  6: 'absolute function convergence',
  7: 'singular convergence',
  8: 'false convergence',
  9: 'function evaluation limit reached without convergence',
  10: 'iteration limit reached without convergence',
  11: 'stopped from outside',
  63: 'fn cannot be computed at initial par',
  65: 'gr cannot be computed at initial par',
};

/** The code for how the run ended, in which the check has the last word over the method's `claim`. */
function codeOf({ status, reason }: Result<unknown>, claim: number): number {
  switch (status) {
    case 'converged':
      if (reason === 'target') return CODE.absolute;
      return claim >= CODE.x && claim <= CODE.both ? claim : CODE.relative;
    case 'bad-start':
      if (reason === 'control-out-of-range') return claim;
      return reason === 'value-not-finite' ? CODE.badValue : CODE.badGradient;
    case 'limit':
      if (reason === 'maxSeconds') return CODE.stopped;
      return reason === 'maxit' ? CODE.iterationLimit : CODE.evaluationLimit;
    case 'stopped':
      return CODE.stopped;
    default:
      return status === 'unbounded' || reason === 'plateau' || claim === CODE.singular
        ? CODE.singular
        : CODE.false;
  }
}

/** The extra fields of a result. */
export function report(context: Context, result: Result<unknown>, state: PortState): NlminbFields {
  const { fn, gr, differences } = result.counts;
  const portCode = codeOf(result, state.code);
  const text = MESSAGES[portCode];
  const nanGradient = result.warnings.find(({ code }) => code === NAN_GRADIENT);
  const advice = result.converged
    ? ''
    : `. ${nanGradient ? `${nanGradient.message}. ` : ''}${result.message}`;
  const gradients = context.problem.options.gr === true ? fn : gr;
  return {
    objective: result.value,
    evaluations: { function: fn - differences, gradient: context.exactGradient ? gradients : differences },
    portCode,
    message: text ? `${text} (${portCode})${advice}` : result.message,
  };
}
