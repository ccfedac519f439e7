// The hybrid conjugate gradient method of Dai and Yuan (2001), Ann. Oper. Res. 103, 33, with the line search
// of Nash's Rcgmin.
// Departure: Rcgmin restarts at least every 10 + √n steps, which costs a large ill-conditioned problem ten times
// the evaluations. The test of Powell (1977), Math. Prog. 12, 241, takes the place of that limit.
import type { Solver } from '@optx/core';
import {
  type ControlRules,
  defineSolver,
  dot,
  fraction,
  nonNegative,
  type Outcome,
  positive,
  type Routine,
  type Task,
} from '@optx/core/kit';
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

function solve(task: Task, x: Float64Array, start: number, control: NcgControl): Routine<Outcome> {
  const { eps, tol } = control;
  task.differenceStep = eps;
  return descend(task, x, start, control, {
    beta: hybridBeta,
    cycle: 2.5 * task.n,
    stop: (g, value) => tol > 0 && dot(g, g) <= tol * (Math.abs(value) + 100) && 'gradient-small',
  });
}

/** Conjugate gradients with bounds. It keeps five vectors, the least of any gradient method here. */
export const ncg: Solver<NcgControl> = /* @__PURE__ */ defineSolver({
  name: 'ncg',
  aliases: ['Rcgmin', 'Rcgminb'],
  family: 'gradient',
  uses: 'gradient',
  bounds: true,
  patience: { maxit: 100, maxfeval: 1.4, leastCalls: 150_000 },
  controls: /* @__PURE__ */ rules(),
  solve,
});

/** An alias of {@link ncg}. */
export const Rcgmin: Solver<NcgControl> = ncg;

/** An alias of {@link ncg}. */
export const Rcgminb: Solver<NcgControl> = ncg;

/** {@link ncg} for problems without bounds. It refuses any. */
export const Rcgminu: Solver<NcgControl> = /* @__PURE__ */ defineSolver({
  name: 'Rcgminu',
  family: 'gradient',
  uses: 'gradient',
  bounds: false,
  instead: { bounds: 'Rcgminb' },
  patience: { maxit: 100, maxfeval: 1.4, leastCalls: 150_000 },
  controls: /* @__PURE__ */ rules(),
  solve,
});
