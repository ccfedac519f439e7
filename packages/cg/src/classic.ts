// Classical conjugate gradients, restarted every n steps: Nash (1979), Compact Numerical Methods for
// Computers, Algorithm 22.
import { fraction, type Method, nonNegative, numeric, oneOf, positive } from '@optx/core/toolkit';
import { descend, type Variant } from './descent.js';
import type { SearchControl } from './search.js';

/** The controls of CG. */
export interface CgControl extends SearchControl {
  /** The update: 1 Fletcher-Reeves, 2 Polak-Ribière, 3 Beale-Sorenson. Default 1. */
  type: 1 | 2 | 3;
  /** Stop when an iteration lowers the value by at most `reltol`·(|value| + `reltol`). Default 0: off. */
  reltol: number;
  /** Stop when the value is at most this. Default −Infinity. */
  abstol: number;
  /** The relative step of forward differences. Default: chosen by the driver. */
  ndeps: number | undefined;
}

const BETA: Record<CgControl['type'], Variant['beta']> = {
  1: ({ gg, lastGg }) => gg / lastGg,
  2: ({ gy, lastGg }) => gy / lastGg,
  3: ({ gy, dy }) => gy / dy,
};

export const cgMethod: Method<CgControl> = {
  name: 'CG',
  family: 'gradient',
  uses: 'gradient',
  bounds: false,
  instead: { bounds: 'ncg' },
  patience: { maxit: 100, maxfeval: 1.4, leastCalls: 150_000 },
  controls: {
    type: /* @__PURE__ */ oneOf(1, [1, 2, 3]),
    acctol: /* @__PURE__ */ fraction(1e-4),
    stepredn: /* @__PURE__ */ fraction(0.2),
    reltol: /* @__PURE__ */ nonNegative(0),
    abstol: /* @__PURE__ */ numeric(-Infinity),
    ndeps: /* @__PURE__ */ positive(undefined),
  },
  differenceStep: ({ ndeps }) => ndeps,
  solve(context, x, start, control) {
    const { type, reltol, abstol } = control;
    return descend(context, x, start, control, {
      beta: BETA[type],
      cycle: context.n,
      stop: (_gradient, value, fall) =>
        value <= abstol ? 'target' : fall <= reltol * (Math.abs(value) + reltol) && 'value-settled',
    });
  },
};
