// nvm and its other names. The method itself is in variable-metric.ts.
import {
  type Context,
  dot,
  findWrongGradient,
  flag,
  fraction,
  type Method,
  NO_PROGRESS,
  nonNegative,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  SMALL_STEP,
} from '@optx/core/toolkit';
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

function* afterGradientTest(context: Context, descent: Routine<Outcome>): Routine<Outcome> {
  return (yield* findWrongGradient(context)) ?? (yield* descent);
}

function solve(context: Context, x: Float64Array, value: number, control: NvmControl): Routine<Outcome> {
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
  const descent = variableMetric(context, x, value, {
    acctol,
    stepredn,
    confirm,
    cycle: Infinity,
    stop: eps || reltest || stopbadupdate ? stop : undefined,
  });
  return checkgrad ? afterGradientTest(context, descent) : descent;
}

/** What the dense methods of this package declare alike. */
export const DENSE = {
  family: 'quasi-Newton',
  uses: 'gradient',
  maxSize: 5000,
  patience: { maxit: 4 },
} as const;

export const nvmMethod = (): Method<NvmControl> => ({
  ...DENSE,
  name: 'nvm',
  aliases: ['Rvmmin', 'Rvmminb'],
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
});

export const unboundedNvmMethod = (): Method<NvmControl> => ({
  ...nvmMethod(),
  name: 'Rvmminu',
  aliases: undefined,
  bounds: false,
});
