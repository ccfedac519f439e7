// The point under examination, and what the steps of the check hand to one another.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import type { Line } from '../derivatives/line.js';

/** The point under examination. */
export interface Candidate {
  context: Context;
  x: Float64Array;
  value: number;
  /** A value further than this below `value` fails the check. */
  tolerance: number;
  /** Whether the value is so noisy that large terms must be cancelling in it. */
  cancels: boolean;
  /** Whether parameters have grown so far, or cancel so heavily, that differences cannot be taken at their word. */
  isSuspect: boolean;
  /** Whether a probe has found a fall without end. */
  isUnbounded?: boolean;
}

/** Where one side of a walk ended. */
export interface Side {
  end: 'lower' | 'rise' | 'bound' | 'level';
  step: number;
  rise: number;
  /** Whether the side went as the model said, or the box turned it from the line that the model describes. */
  expected: boolean;
}

/** A direction, the model along it, and the two sides of its walk. */
export interface Walk {
  line: Line;
  slope: number;
  /** Along a principal axis, this is a share of the unit diagonal. */
  curvature: number;
  sides: Side[];
}

/** What the derivatives say about a point. */
export interface LocalModel {
  gradient: Float64Array;
  /** The step to the model's minimum, and the fall that it promises. */
  newtonStep: Float64Array;
  promised: number;
  /** How much the value would rise if a typical parameter went back to its start. */
  height: number;
  /** How much each parameter changes the value over its size. */
  responses: Float64Array;
  /** If the model is not complete, the few parameters that make up a direction of which it is unsure. */
  doubted?: number[];
  /** The directions to walk. */
  walks: Walk[];
  /** Whether the walks are all the principal axes. */
  isComplete: boolean;
  /** The model at a point close by, to which the Newton step has led; nothing if it cannot vouch for that. */
  moveTo(x: Float64Array, value: number): Routine<LocalModel | undefined>;
}

/** Whether a point that fails the check has been found. */
export const foundLower = ({ context, value, tolerance }: Candidate): boolean =>
  context.best.value < value - tolerance;

/** Whether a side rose other than as the model said. */
export const isSurprise = ({ end, expected }: Side): boolean => end === 'rise' && !expected;

export const wentAsModelled = ({ sides }: Walk): boolean => sides.every(({ expected }) => expected);

export const risesBothWays = ({ sides }: Walk): boolean => sides.every(({ end }) => end === 'rise');

/** The curvature that a walk's values show. */
export function observedCurvature({ sides: [ahead, behind] }: Walk): number {
  return (2 * (ahead.rise / ahead.step - behind.rise / behind.step)) / (ahead.step - behind.step);
}

/** The distance from x[i] to the bound that the slope pushes it towards. */
export const roomDownhill = ({ lower, upper }: Context, x: Float64Array, slope: number, i: number): number =>
  slope > 0 ? x[i] - lower[i] : slope < 0 ? upper[i] - x[i] : Infinity;
