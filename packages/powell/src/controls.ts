import { type ControlRules, mustBe, numeric, type Problem, whole } from '@optx/core/toolkit';
import { fullCount } from './full-quadratic.js';

/** The controls of `uobyqa`. Radii are in the units of `par`, after `parscale`. */
export interface PowellControl {
  /** The first radius of the trust region. Default: a fifth of each parameter's size. */
  rhobeg: number | undefined;
  /** Stop when the radius has come down to this. Default: `tolerance` decides. */
  rhoend: number | undefined;
}

/** The controls of `newuoa` and `bobyqa`. */
export interface LeastChangeControl extends PowellControl {
  /** The number of interpolation points, from n + 2 to (n + 1)(n + 2)/2 for n free parameters. Default: 2n + 1. */
  npt: number | undefined;
}

const radius = () => numeric(undefined, 'a finite number above 0', (value) => value > 0 && value < Infinity);

export const radiusRules = (): ControlRules<PowellControl> => ({ rhobeg: radius(), rhoend: radius() });

export const leastChangeRules = (): ControlRules<LeastChangeControl> => ({
  ...radiusRules(),
  npt: whole(undefined, 3),
});

/** Refuses controls that do not fit each other or the problem, before `fn` is called. */
export function refuseMisfits(problem: Problem): void {
  const n = problem.scaled.start.length;
  const { npt, rhobeg, rhoend } = problem.control as Partial<LeastChangeControl>;
  if (npt !== undefined && n > 0 && (npt < n + 2 || npt > fullCount(n))) {
    mustBe(
      'invalid-control',
      'control.npt',
      `from ${n + 2} to ${fullCount(n)} for ${n} free parameters`,
      npt,
    );
  }
  if (rhobeg && rhoend && rhoend > rhobeg)
    mustBe('invalid-control', 'control.rhoend', 'at most rhobeg', rhoend);
}
