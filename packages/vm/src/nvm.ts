// nvm and its other names. The method itself is in variable-metric.ts.
import type { Solver } from '@optx/core';
import {
  defineSolver,
  dot,
  findWrongGradient,
  flag,
  fraction,
  NO_PROGRESS,
  nonNegative,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  SMALL_STEP,
  type SolverDefinition,
  type Task,
} from '@optx/core/kit';
import { type Descent, variableMetric } from './variable-metric.js';

/** The controls of nvm. */
export interface NvmControl {
  /** The share of the promised fall that a step must achieve. Default 1e-4. */
  acctol: number;
  /** The factor that shortens a rejected step. Default: a parabola chooses it, between 0.1 and 0.5. */
  stepredn: number | undefined;
  /** Stop when ‖g‖₂ < eps²·(1 + |f|). Default 0, as that test depends on the units. */
  eps: number;
  /** Stop when a step changes no parameter after this is added to it. Default 0. */
  reltest: number;
  /** Stop if the first update of a fresh metric fails. Default false. */
  stopbadupdate: boolean;
  /** Compare the gradient with differences before the first step. Default false. */
  checkgrad: boolean;
  /** Try a fresh metric before stopping, as Nash does. Default true. */
  confirm: boolean;
}

function* afterGradientTest(task: Task, descent: Routine<Outcome>): Routine<Outcome> {
  return (yield* findWrongGradient(task)) ?? (yield* descent);
}

function solve(task: Task, x: Float64Array, value: number, control: NvmControl): Routine<Outcome> {
  const { acctol, stepredn, eps, reltest, stopbadupdate, checkgrad, confirm } = control;
  const stop = ({ gradient, direction: step, value, updates }: Descent): Outcome | undefined => {
    if (eps && Math.sqrt(dot(gradient, gradient)) < eps * eps * (1 + Math.abs(value))) {
      return SMALL_GRADIENT;
    }
    if (reltest && step.every((move, i) => reltest + x[i] === reltest + (x[i] - move))) {
      return SMALL_STEP;
    }
    return stopbadupdate && updates === 0 ? NO_PROGRESS : undefined;
  };
  const descent = variableMetric(task, x, value, { acctol, stepredn, confirm, cycle: Infinity, stop });
  return checkgrad ? afterGradientTest(task, descent) : descent;
}

/** What the dense methods of this package declare alike. */
export const DENSE = {
  family: 'quasi-Newton',
  uses: 'gradient',
  maxSize: 5000,
  patience: { maxit: 4 },
} as const;

const declare = (name: string, own: Partial<SolverDefinition<NvmControl>>): Solver<NvmControl> =>
  defineSolver({
    ...DENSE,
    name,
    bounds: true,
    instead: { size: 'L-BFGS-B or ncg', bounds: 'Rvmminb or nvm' },
    controls: {
      acctol: fraction(1e-4),
      stepredn: fraction(undefined),
      eps: nonNegative(0),
      reltest: nonNegative(0),
      stopbadupdate: flag(false),
      checkgrad: flag(false),
      confirm: flag(true),
    },
    solve,
    ...own,
  });

/** Nash's variable metric method, with bounds: the first choice for a smooth function of up to some hundred parameters. */
export const nvm: Solver<NvmControl> = /* @__PURE__ */ declare('nvm', { aliases: ['Rvmmin', 'Rvmminb'] });

/** An alias of {@link nvm}. */
export const Rvmmin: Solver<NvmControl> = nvm;

/** An alias of {@link nvm}: R's name for the form with bounds. */
export const Rvmminb: Solver<NvmControl> = nvm;

/** {@link nvm} for problems without bounds, which it refuses. */
export const Rvmminu: Solver<NvmControl> = /* @__PURE__ */ declare('Rvmminu', { bounds: false });
