// The truncated Newton method of S. G. Nash (1984), SIAM J. Numer. Anal. 21, 770, with the truncation test of
// Nash and Sofer (1990), Oper. Res. Lett. 9, 219.
import { type Method, whole } from '@optx/core/toolkit';
import { truncatedNewton } from './truncated-newton.js';

/** The controls of Rtnmin. */
export interface RtnminControl {
  /** The most conjugate gradient steps in one iteration, which R calls `maxit`. Default 50. */
  maxInner: number;
}

// The inner iteration ends when a step lowers the model by less than this share of the average step.
const TRUNCATION = 0.5;

export const rtnminMethod: Method<RtnminControl> = {
  name: 'Rtnmin',
  aliases: ['tn', 'tnbc'],
  family: 'Newton',
  uses: 'gradient',
  bounds: true,
  patience: { maxit: 2 },
  controls: { maxInner: /* @__PURE__ */ whole(50, 1) },
  controlAliases: { maxfun: 'maxfeval' },
  solve: (context, x, value, { maxInner }) =>
    truncatedNewton(context, x, value, {
      pairs: 2,
      diagonal: true,
      innerSteps: Math.min(maxInner, context.n),
      restart: true,
      enough: ({ steps, lastFall, fall }) => steps * lastFall <= TRUNCATION * fall,
    }),
};
