// PORT's controls, and the ranges outside which it returns without solving.
import { type ControlRules, EPSILON, numeric, whole } from '@optx/core/toolkit';

/** The controls of nlminb. R's spellings, such as `'rel.tol'`, are accepted too. */
export interface NlminbControl {
  /** The most calls of `fn`, differences apart. Default: no limit but `maxfeval`. */
  evalMax: number;
  /** Stop when |f| is below this; 1e-20 suits a function that cannot be negative. Default 0, which is off. */
  absTol: number;
  /** The relative accuracy wanted in the value, from ε to 0.1. Default: `tolerance`, 1e-12. */
  relTol: number | undefined;
  /** Stop at a full Newton step of this relative size, from 0 to 1. Default: only once the value has settled too. */
  xTol: number | undefined;
  /** A failed step of this relative size, from 0 to 1, means false convergence. Default 100ε. */
  xfTol: number;
  /** Despite R's name, the first trust radius. Default 1 with a `scale`, and 0.5 without. */
  stepMin: number | undefined;
  /** Despite R's name, only the radius of the test for singular convergence. Default 1. */
  stepMax: number;
  /** The relative fall, from 0 to 1, that a step of length `stepMax` must promise. Default: `relTol`. */
  singTol: number | undefined;
  /** If above 0, it replaces every element of `scale`. Default −1. */
  scaleInit: number;
  /** The relative error of `fn`, from ε to 1, which sets the difference steps. Default 1000ε. */
  diffG: number;
}

/** The rules let any number through, since a value out of range is a result and not an error. */
export function nlminbControls(): ControlRules<NlminbControl> {
  return {
    evalMax: whole(Infinity, 1),
    absTol: numeric(0),
    relTol: numeric(undefined),
    xTol: numeric(undefined),
    xfTol: numeric(100 * EPSILON),
    stepMin: numeric(undefined),
    stepMax: numeric(1),
    singTol: numeric(undefined),
    scaleInit: numeric(-1),
    diffG: numeric(1000 * EPSILON),
  };
}

type Range = [key: keyof NlminbControl, nameInR: string, code: number, allows: (value: number) => boolean];

const RANGES: readonly Range[] = [
  ['absTol', 'abs.tol', 31, (value) => value >= 0],
  ['relTol', 'rel.tol', 32, (value) => value >= EPSILON && value <= 0.1],
  ['xTol', 'x.tol', 33, (value) => value >= 0 && value <= 1],
  ['xfTol', 'xf.tol', 34, (value) => value >= 0 && value <= 1],
  ['stepMin', 'step.min', 35, (value) => value > 0 && value < Infinity],
  ['stepMax', 'step.max', 36, (value) => value > 0 && value < Infinity],
  ['singTol', 'sing.tol', 37, (value) => value >= 0 && value <= 1],
  ['scaleInit', 'scale.init', 38, (value) => value >= -10 && value !== 0 && value < Infinity],
  ['diffG', 'diff.g', 42, (value) => value >= EPSILON && value <= 1],
];

/** PORT's code and R's message for the first control that is out of range, if any is. */
export function findOutOfRange(control: NlminbControl): { code: number; message: string } | undefined {
  for (const [key, name, code, allows] of RANGES) {
    const value = control[key];
    if (value !== undefined && !allows(value))
      return { code, message: `'control' component '${name}' = ${value}, is out of range` };
  }
  return undefined;
}
