// The tests that a table makes: of the start before its runs, and of each answer after.
import { type CheckOptions, kktchk, type OptchkResult, optchk } from '@optx/checks';
import { type ObjectiveFunction, OptxError, type Warning } from '@optx/core';
import { flatten, layoutOf, nameAt, readBounds } from '@optx/core/toolkit';
import type { Row } from '../types.js';
import type { Plan } from './plan.js';
import type { Check } from './replay.js';

/** The options of a table that a check takes too. */
export function checkOptions({ shared }: Plan): Record<string, unknown> {
  const { gr, hess, lower, upper, fixed, bdmsk } = shared;
  const { maximize, fnscale, parscale } = shared.control as Record<string, unknown>;
  return { gr, hess, lower, upper, fixed, bdmsk, control: { maximize, fnscale, parscale } };
}

const withControl = (options: Record<string, unknown>, more: object): CheckOptions =>
  ({ ...options, control: { ...(options.control as object), ...more } }) as CheckOptions;

/** The tests of the start and the derivatives. As in R, a start outside the bounds fails them. */
export const startTests =
  (start: unknown): Check<OptchkResult> =>
  (fn, options) => {
    const layout = layoutOf(start);
    const { lower, upper } = readBounds(layout, options);
    const outside = flatten(layout, start).findIndex((x, i) => x < lower[i] || x > upper[i]);
    if (outside >= 0) {
      const fault = `The start of ${nameAt(layout, outside)} is outside its bounds`;
      throw new OptxError('invalid-par', `${fault}; move it, or set control.starttests to false.`);
    }
    return optchk(start as number[], fn as ObjectiveFunction, options as CheckOptions);
  };

/** The warnings of the start's tests, if they were made. It throws if one failed. */
export function passed(tests: OptchkResult | undefined): Warning[] {
  if (tests && !tests.ok)
    throw new OptxError('invalid-return', `${tests.message} Correct it, or set control.starttests to false.`);
  return tests?.warnings ?? [];
}

/** The KKT tests of a row, if they are wanted and apply: they know bounds, but no other constraints. */
export function kktTests(
  { control, shared }: Plan,
  row: Row<unknown>,
): Check<Pick<Row, 'kkt1' | 'kkt2'>> | undefined {
  const { kkt, kkttol, kkt2tol, kkt2chol } = control;
  // The tests' calls are not counted, so they must not follow a limit on calls or time.
  const interrupted = row.status === 'stopped' || row.reason === 'maxSeconds' || row.reason === 'maxfeval';
  if (!kkt || row.status === 'error' || interrupted || !Number.isFinite(row.value)) return undefined;
  if (shared.eq || shared.ineq || shared.linear || shared.project || shared.integer) return undefined;
  return (fn, options) => {
    const { kkt1, kkt2 } = kktchk(
      row.par as number[],
      fn as ObjectiveFunction,
      withControl(options, { kkttol, kkt2tol, kkt2chol }),
    );
    return { kkt1, kkt2 };
  };
}
