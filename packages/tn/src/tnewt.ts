// The truncated Newton method of Dembo and Steihaug (1983), Math. Prog. 26, 190, with the limited-memory BFGS
// preconditioner and the steepest-descent restarts of Lukšan's version.
// Departure: the paper's forcing term is min(1/k, ‖g‖). Only 1/k is kept, since ‖g‖ depends on the units.
import { flag, type Method, nonNegative } from '@optx/core/toolkit';
import { truncatedNewton } from './truncated-newton.js';

/** The controls of tnewt. Its stopping tests are off at 0, which leaves the decision to `tolerance`. */
export interface TnewtControl {
  /** Whether to precondition the inner iteration. Default true. */
  precond: boolean;
  /** Whether to go on by steepest descent after a failed search. Default true. */
  restart: boolean;
  /** Stop when no parameter moves by more than this share of itself. Default 0. */
  xtolRel: number;
  /** Stop when an iteration lowers the value by at most this share of it. Default 0. */
  ftolRel: number;
  /** Stop when an iteration lowers the value by at most this. Default 0. */
  ftolAbs: number;
}

// As many as L-BFGS-B keeps.
const PAIRS = 5;
// In exact arithmetic n inner steps suffice; the paper's test is given a few more for rounding.
const EXTRA_STEPS = 3;
// The first forcing term, 1/k, would accept any step.
const LOOSEST_FORCING = 0.5;

export const tnewtMethod: Method<TnewtControl> = {
  name: 'tnewt',
  family: 'Newton',
  uses: 'gradient',
  bounds: true,
  patience: { maxit: 2 },
  controls: {
    precond: /* @__PURE__ */ flag(true),
    restart: /* @__PURE__ */ flag(true),
    xtolRel: /* @__PURE__ */ nonNegative(0),
    ftolRel: /* @__PURE__ */ nonNegative(0),
    ftolAbs: /* @__PURE__ */ nonNegative(0),
  },
  controlAliases: { maxeval: 'maxfeval', stopval: 'target' },
  solve: (context, start, startValue, { precond, restart, xtolRel, ftolRel, ftolAbs }) =>
    truncatedNewton(context, start, startValue, {
      pairs: precond ? PAIRS : 0,
      diagonal: false,
      innerSteps: context.n + EXTRA_STEPS,
      restart,
      enough: ({ residualShare }, outer) => residualShare <= Math.min(1 / outer, LOOSEST_FORCING),
      stop({ x, trial: previous, value }, fall) {
        if (fall <= Math.max(ftolAbs, ftolRel * Math.abs(value))) return 'value-settled';
        return x.every((at, i) => Math.abs(at - previous[i]) <= xtolRel * Math.abs(at))
          ? 'step-small'
          : undefined;
      },
    }),
};
