// The line-search method of Schnabel, Koontz and Weiss (1985), ACM TOMS 11, 419: Newton's directions when there is
// a Hessian, factored BFGS when there is none, and cubic backtracking.
// Departures: the Hessian's perturbation comes from the pivots at which Cholesky's method fails; the BFGS update is
// damped, not skipped; and a secant model whose search fails is started afresh.
import {
  type Context,
  dot,
  findWrongGradient,
  flag,
  type Method,
  NO_PROGRESS,
  nonNegative,
  type Outcome,
  positive,
  type Routine,
  SMALL_GRADIENT,
  SMALL_STEP,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
import { LineSearch } from './backtrack.js';
import { type Directions, FactoredSecant, PerturbedNewton } from './nlm-directions.js';

/** The controls of nlm. R's `typsize` is another name for `parscale`, in whose units x is meant here. */
export interface NlmControl {
  /** Stop when each |gᵢ|·max(|xᵢ|, 1) is at most this share of max(|f|, fscale). Default 0. */
  gradtol: number;
  /** Stop when a step moves each parameter by at most this share of max(|xᵢ|, 1). Default 0. */
  steptol: number;
  /** The size of the value near the minimum, for `gradtol`. Default 1. */
  fscale: number;
  /** The good digits in the value, which set the step of forward differences. Default: all of them. */
  ndigit: number | undefined;
  /** The longest step. Default: only that no parameter moves by more than four times its size. */
  stepmax: number;
  /** Compare the gradient with differences before the first step. Default false. */
  checkAnalyticals: boolean;
}

function* solve(context: Context, x: Float64Array, value: number, control: NlmControl): Routine<Outcome> {
  const { gradtol, steptol, fscale, stepmax } = control;
  const wrongGradient = control.checkAnalyticals && (yield* findWrongGradient(context));
  if (wrongGradient) return wrongGradient;

  const model: Directions = context.problem.options.hess
    ? new PerturbedNewton(context)
    : new FactoredSecant(context);
  const search = new LineSearch(context, x, value);
  const { gradient } = model;
  const { step } = search;
  const size = (i: number): number => Math.max(Math.abs(x[i]), 1);
  let valueWhenFresh = value;
  let confirming = false;
  yield* model.moveTo(x, value);
  for (;;) {
    const smallSlope = gradtol * Math.max(Math.abs(search.value), fscale);
    if (gradient.every((slope, i) => Math.abs(slope) * size(i) <= smallSlope)) return SMALL_GRADIENT;
    model.solve(step);
    const settled = search.isSettled(gradient);
    if (!settled && (yield* search.advance(gradient, Math.min(1, stepmax / Math.sqrt(dot(step, step)))))) {
      yield context.iteration();
      if (step.every((move, i) => Math.abs(move) <= steptol * size(i))) return SMALL_STEP;
      yield* model.moveTo(x, search.value, step);
      continue;
    }

    const gained = !context.negligible(valueWhenFresh - search.value, search.value, x, step.fill(0));
    if (confirming && !gained) return VALUE_SETTLED;
    // A secant model can overrate a curvature. When no check follows, a fresh model must agree.
    confirming = settled && context.confirms;
    const mayGainAfresh = model.remembers && gained;
    if (settled && !(confirming && mayGainAfresh)) return VALUE_SETTLED;
    if (!context.refineGradient() && !mayGainAfresh) return NO_PROGRESS;
    valueWhenFresh = search.value;
    yield* model.moveTo(x, search.value);
  }
}

export const nlmMethod: Method<NlmControl> = {
  name: 'nlm',
  family: 'Newton',
  uses: 'gradient',
  bounds: false,
  maxSize: 2000,
  instead: { bounds: 'nlminb or nvm', size: 'L-BFGS-B or Rtnmin' },
  controls: {
    gradtol: /* @__PURE__ */ nonNegative(0),
    steptol: /* @__PURE__ */ nonNegative(0),
    fscale: /* @__PURE__ */ positive(1),
    ndigit: /* @__PURE__ */ positive(undefined),
    stepmax: /* @__PURE__ */ positive(Infinity),
    checkAnalyticals: /* @__PURE__ */ flag(false),
  },
  controlAliases: { iterlim: 'maxit', typsize: 'parscale', printLevel: 'trace' },
  patience: { maxit: 4 },
  differenceStep: ({ ndigit }) => (ndigit ? 10 ** (-ndigit / 2) : undefined),
  solve,
};
