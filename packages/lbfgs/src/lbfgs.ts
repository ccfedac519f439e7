// L-BFGS: Liu and Nocedal (1989), Math. Prog. 45, 503. The two-loop recursion and a Moré-Thuente search.
import { fraction, type Method, nonNegative, whole } from '@optx/core/toolkit';
import { pairCount } from './controls.js';
import { descend } from './descent.js';

/** The controls of lbfgs. */
export interface LbfgsControl {
  /** How many pairs of steps and gradient changes to keep. Default 6. */
  m: number;
  /** Stop when ‖gradient‖ ≤ `epsilon`·max(1, ‖x‖). Default 0, which leaves the decision to `tolerance`. */
  epsilon: number;
  /** The share of the promised fall that a step must achieve. Default 1e-4. */
  ftol: number;
  /** The share of the slope that may remain after a step. Default 0.9. */
  gtol: number;
  /** The most evaluations in one line search. Default 20. */
  maxLinesearch: number;
}

export const lbfgsMethod: Method<LbfgsControl> = {
  name: 'lbfgs',
  family: 'quasi-Newton',
  uses: 'gradient',
  bounds: false,
  instead: { bounds: 'L-BFGS-B' },
  patience: { maxit: 4 },
  controls: {
    m: /* @__PURE__ */ pairCount(6),
    epsilon: /* @__PURE__ */ nonNegative(0),
    ftol: /* @__PURE__ */ fraction(1e-4),
    gtol: /* @__PURE__ */ fraction(0.9),
    maxLinesearch: /* @__PURE__ */ whole(20, 1),
  },
  controlAliases: { maxIterations: 'maxit' },
  solve: (context, start, value, { m, epsilon, ftol, gtol, maxLinesearch }) =>
    descend(context, start, value, {
      pairs: m,
      search: { decrease: ftol, curvature: gtol, maxTrials: maxLinesearch },
      stop: ({ x, gradient, kernels: { dot } }) =>
        epsilon > 0 && dot(gradient, gradient) <= epsilon ** 2 * Math.max(1, dot(x, x))
          ? 'gradient-small'
          : undefined,
    }),
};
