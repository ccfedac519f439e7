// L-BFGS-B: Byrd, Lu, Nocedal and Zhu (1995), SIAM J. Sci. Comput. 16, 1190, in version 3.0 of
// Morales and Nocedal (2011), ACM TOMS 38(1), 7.
// With no finite bound the subspace is the whole space and the Cauchy point has no effect, so it is skipped.
import { clamp, EPSILON, type Method, nonNegative, positive, type WolfeConditions } from '@optx/core/toolkit';
import { BoxDirection } from './box-direction.js';
import { pairCount } from './controls.js';
import { type Descent, descend } from './descent.js';

/** The controls of L-BFGS-B. Its stopping tests are off at 0, which leaves the decision to `tolerance`. */
export interface LbfgsbControl {
  /** How many pairs of steps and gradient changes to keep. Default 5. */
  lmm: number;
  /** Stop when an iteration lowers the value by at most `factr`·ε·max(|value|, 1). Default 0. */
  factr: number;
  /** Stop when no component of the projected gradient is above this. Default 0. */
  pgtol: number;
  /** Stop when no parameter moves by more than `reltol`·|x| + `abstol`. Default 0. */
  reltol: number;
  /** See `reltol`. Default 0. */
  abstol: number;
  /** The relative step of forward differences. Default: chosen by the driver. */
  ndeps: number | undefined;
}

// The constants of the authors' code: Zhu, Byrd, Lu and Nocedal (1997), ACM TOMS 23, 550.
const SEARCH: WolfeConditions = { decrease: 1e-3, curvature: 0.9, maxTrials: 20 };

function ownTest(state: Descent, before: number, control: LbfgsbControl): string | undefined {
  const { x, trial: previous, gradient, value, context } = state;
  const { factr, pgtol, reltol, abstol } = control;
  const projected = (g: number, i: number): number =>
    clamp(-g, context.lower[i] - x[i], context.upper[i] - x[i]);
  if (pgtol > 0 && gradient.every((g, i) => Math.abs(projected(g, i)) <= pgtol)) return 'gradient-small';
  if (before === Infinity) return undefined;
  if (factr > 0 && before - value <= factr * EPSILON * Math.max(Math.abs(before), Math.abs(value), 1))
    return 'value-settled';
  if (reltol + abstol > 0 && x.every((at, i) => Math.abs(at - previous[i]) <= reltol * Math.abs(at) + abstol))
    return 'step-small';
  return undefined;
}

export const lbfgsbMethod: Method<LbfgsbControl> = {
  name: 'L-BFGS-B',
  aliases: ['lbfgsb', 'lbfgsb3c'],
  family: 'quasi-Newton',
  uses: 'gradient',
  bounds: true,
  patience: { maxit: 4 },
  controls: {
    lmm: /* @__PURE__ */ pairCount(5),
    factr: /* @__PURE__ */ nonNegative(0),
    pgtol: /* @__PURE__ */ nonNegative(0),
    reltol: /* @__PURE__ */ nonNegative(0),
    abstol: /* @__PURE__ */ nonNegative(0),
    ndeps: /* @__PURE__ */ positive(undefined),
  },
  differenceStep: ({ ndeps }) => ndeps,
  solve: (context, x, value, control) =>
    descend(context, x, value, {
      pairs: control.lmm,
      search: SEARCH,
      Box: context.bounded ? BoxDirection : undefined,
      stop: (state, before) => ownTest(state, before, control),
    }),
};
