// The hybrid conjugate gradient method of Dai and Yuan (2001), Ann. Oper. Res. 103, 33, with the restarts and
// the line search of Nash's Rcgmin.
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

function solve(task: Task, x: Float64Array, start: number, control: NcgControl): Routine<Outcome> {
  const { eps, tol } = control;
  task.differenceStep = eps;
  return descend(task, x, start, control, {
    // The smaller of the Hestenes-Stiefel and Dai-Yuan values, and never negative.
    beta: ({ gg, gy, dy }) => Math.max(0, Math.min(gy / dy, gg / dy)),
    cycle: Math.min(2.5 * task.n, 10 + Math.sqrt(task.n)),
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
  patience: { maxit: 10, maxfeval: 1.4 },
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
  patience: { maxit: 10, maxfeval: 1.4 },
  controls: /* @__PURE__ */ rules(),
  solve,
});
