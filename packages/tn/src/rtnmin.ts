// The truncated Newton method of S. G. Nash (1984), SIAM J. Numer. Anal. 21, 770, with the truncation test of
// Nash and Sofer (1990), Oper. Res. Lett. 9, 219.
import type { Solver } from '@optx/core';
import { defineSolver, whole } from '@optx/core/kit';
import { truncatedNewton } from './truncated-newton.js';

/** The controls of Rtnmin. */
export interface RtnminControl {
  /** The most conjugate gradient steps in one iteration, which R calls `maxit`. Default 50. */
  maxInner: number;
}

// The inner iteration ends when a step lowers the model by less than this share of the average step.
const TRUNCATION = 0.5;

/** Nash's truncated Newton method, with bounds. It forms no matrix, and keeps 15 vectors. */
export const Rtnmin: Solver<RtnminControl> = /* @__PURE__ */ defineSolver<RtnminControl>({
  name: 'Rtnmin',
  aliases: ['tn', 'tnbc'],
  family: 'Newton',
  uses: 'gradient',
  bounds: true,
  patience: { maxit: 2 },
  controls: { maxInner: /* @__PURE__ */ whole(50, 1) },
  controlAliases: { maxfun: 'maxfeval' },
  solve: (task, x, value, { maxInner }) =>
    truncatedNewton(task, x, value, {
      pairs: 2,
      diagonal: true,
      innerSteps: Math.min(maxInner, task.n),
      restart: true,
      enough: ({ steps, lastFall, fall }) => steps * lastFall <= TRUNCATION * fall,
    }),
});

/** An alias of {@link Rtnmin}. */
export const tn: Solver<RtnminControl> = Rtnmin;

/** An alias of {@link Rtnmin}. */
export const tnbc: Solver<RtnminControl> = Rtnmin;
