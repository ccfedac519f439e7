// The hybrid conjugate gradient method of Dai and Yuan (2001), Ann. Oper. Res. 103, 33, with the line search
// of Nash's Rcgmin.
// Departure: Rcgmin restarts at least every 10 + √n steps, which costs a large ill-conditioned problem ten times
// the evaluations. The test of Powell (1977), Math. Prog. 12, 241, takes the place of that limit.
import type { Approximation, ObjectiveFunction, Par, Result, Solver, SolverOptions } from '@optx/core';
import {
  type Context,
  type ControlRules,
  dot,
  fraction,
  gradientNamed,
  type Method,
  nonNegative,
  type Outcome,
  positive,
  type Routine,
} from '@optx/core/toolkit';
import { descend } from './descent.js';
import type { SearchControl } from './search.js';
import type { Products } from './state.js';

/** The controls of ncg and its other names. */
export interface NcgControl extends SearchControl {
  /** Stop when gᵀg ≤ `tol`·(|value| + 100). Default 0, which leaves the decision to `tolerance`. */
  tol: number;
  /** The relative step of forward differences. Default: chosen by the driver. */
  eps: number | undefined;
}

/** The type of `Rcgminu`: a solver whose `gr` may also name an approximation, as in R. */
export type RcgminuSolver = (<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options: Omit<SolverOptions<NoInfer<P>, NcgControl>, 'gr'> & { gr: Approximation },
) => Result<P>) &
  Solver<NcgControl>;

const rules = (): ControlRules<NcgControl> => ({
  acctol: fraction(1e-4),
  stepredn: fraction(0.15),
  tol: nonNegative(0),
  eps: positive(undefined),
});

// Successive gradients should be orthogonal. Powell restarts at 0.2; a search by one parabola needs more slack.
const MOST_OVERLAP = 0.5;

/** The smaller of the Hestenes-Stiefel and Dai-Yuan values, and never negative. 0 is a restart. */
function hybridBeta({ gg, gy, dy }: Products): number {
  return Math.abs(gg - gy) > MOST_OVERLAP * gg ? 0 : Math.max(0, Math.min(gy / dy, gg / dy));
}

function solve(context: Context, x: Float64Array, start: number, control: NcgControl): Routine<Outcome> {
  const { tol } = control;
  return descend(context, x, start, control, {
    beta: hybridBeta,
    cycle: 2.5 * context.n,
    stop: (g, value) => tol > 0 && dot(g, g) <= tol * (Math.abs(value) + 100) && 'gradient-small',
  });
}

export const ncgMethod: Method<NcgControl> = {
  name: 'ncg',
  aliases: ['Rcgmin', 'Rcgminb'],
  family: 'gradient',
  uses: 'gradient',
  bounds: true,
  patience: { maxit: 100, maxfeval: 1.4, leastCalls: 150_000 },
  controls: /* @__PURE__ */ rules(),
  differenceStep: ({ eps }) => eps,
  solve,
};

export const rcgminuMethod: Method<NcgControl> = {
  name: 'Rcgminu',
  family: 'gradient',
  uses: 'gradient',
  bounds: false,
  instead: { bounds: 'Rcgminb' },
  renameOptions: (options) =>
    typeof options.gr === 'string' ? { ...options, gr: gradientNamed(options.gr) } : options,
  patience: { maxit: 100, maxfeval: 1.4, leastCalls: 150_000 },
  controls: /* @__PURE__ */ rules(),
  differenceStep: ({ eps }) => eps,
  solve,
};
