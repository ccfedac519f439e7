// Walking both ways along one direction until the value rises, falls, meets a bound or stays level.
// The model only says where to begin; the values decide.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import type { Line } from '../derivatives/line.js';
import { clamp } from '../math/vectors.js';
import { followSlope, SLOPE_CALLS } from './endless-slope.js';

/** The point under examination. */
export interface Candidate {
  context: Context;
  x: Float64Array;
  value: number;
  /** A value further than this below `value` fails the check. */
  tolerance: number;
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
  curvature: number;
  sides: Side[];
}

// In tolerances: the rise to aim at, the least that counts, and the most that cannot hide a dip.
const AIMED_RISE = 100;
export const CLEAR_RISE = 10;
const EXCESSIVE_RISE = 1e4;
// In sizes of the parameters.
const LONGEST_FIRST_STEP = 0.01;
const LEVEL_DISTANCE = 1000;
// So far out, rounding or a slight error in the direction can make a level line rise.
const DISTANT = 10;
// A slope is visible over more powers of ten than this stride spans. FARTHEST is in the parameters' own units.
const FAR_STRIDE = 1e6;
const FARTHEST = 1e24;
// Of the unit diagonal.
const WEAK_CURVATURE = 1e-6;
const MOST_SHORTENINGS = 4;
const MOST_STEPS = 60;

/** The most calls that `walk` makes. As a function, it is left out of bundles that do not walk. */
export const walkCalls = (): number => 4 * MOST_STEPS + 2 * SLOPE_CALLS + 1;

/** Whether a side rose other than as the model said. */
export const isSurprise = ({ end, expected }: Side): boolean => end === 'rise' && !expected;

/** Whether a point that fails the check has been found. */
export const foundLower = ({ context, value, tolerance }: Candidate): boolean =>
  context.best.value < value - tolerance;

/** The curvature that a walk's values show. */
export function observedCurvature({ sides: [ahead, behind] }: Walk): number {
  return (2 * (ahead.rise / ahead.step - behind.rise / behind.step)) / (ahead.step - behind.step);
}

export const risesBothWays = ({ sides }: Walk): boolean => sides.every(({ end }) => end === 'rise');

/** Whether a principal axis rises, but far less than its parameters would alone: the mark of a narrow valley. */
export const isWeak = (path: Walk): boolean =>
  risesBothWays(path) && observedCurvature(path) < WEAK_CURVATURE;

function* followDown(candidate: Candidate, line: Line, step: number, value: number): Routine {
  if (yield* followSlope(line, step, value)) candidate.isUnbounded = true;
}

/** Where the value has not changed at all, the start may have been wrong by many powers of ten. */
function* lookFarOut(candidate: Candidate, line: Line, firstStep: number): Routine {
  const { context, x, value } = candidate;
  const moved = (step: number): number =>
    line.at(step).reduce((most, at, i) => Math.max(most, Math.abs(at - x[i])), 0);
  for (let step = firstStep * FAR_STRIDE; moved(step) < FARTHEST; step *= FAR_STRIDE) {
    const rise = (yield context.value(line.at(step))) - value;
    if (rise < -candidate.tolerance) yield* followDown(candidate, line, step, value + rise);
    if (
      !(Math.abs(rise) <= candidate.tolerance) ||
      Math.abs(step) > (step > 0 ? line.endAhead : line.endBehind)
    )
      return;
  }
}

function* walkSide(
  candidate: Candidate,
  { line, slope, curvature }: Walk,
  sign: number,
  first: number,
): Routine<Side> {
  const { context, value, tolerance } = candidate;
  const room = sign > 0 ? line.ahead : line.behind;
  // With a bound in the way from the outset, the walk slides along it.
  const reach = room >= first ? room : sign > 0 ? line.endAhead : line.endBehind;
  const longest = Math.min(reach, LEVEL_DISTANCE * line.unit);
  const shortest = 64 * line.grain;
  let length = Math.min(first, longest);
  let shortenings = MOST_SHORTENINGS;
  let unchanged = false;
  for (let steps = 0; length > 0 && steps < MOST_STEPS; steps++) {
    const step = sign * length;
    const rise = (yield context.value(line.at(step))) - value;
    unchanged = rise === 0;
    if (rise < -tolerance) {
      yield* followDown(candidate, line, step, value + rise);
      return { end: 'lower', step, rise, expected: false };
    }
    if (rise > EXCESSIVE_RISE * tolerance && length > shortest && shortenings-- > 0) {
      length = Math.max(shortest, length * Math.max(1e-3, Math.sqrt((AIMED_RISE * tolerance) / rise)));
    } else if (rise > CLEAR_RISE * tolerance) {
      const ratio = rise / (step * (slope + (curvature * step) / 2));
      const expected = (ratio > 2 / 3 && ratio < 1.5) || (length > room && rise < Infinity);
      return { end: expected || length < DISTANT * line.unit ? 'rise' : 'level', step, rise, expected };
    } else if (length < longest) {
      length = Math.min(4 * length, longest);
      shortenings = 0;
    } else break;
  }
  if (unchanged && length < reach) yield* lookFarOut(candidate, line, sign * length);
  const isLevel = length >= LONGEST_FIRST_STEP * line.unit;
  return { end: isLevel ? 'level' : 'bound', step: sign * length, rise: 0, expected: !isLevel };
}

/** Fills in the sides of a walk. */
export function* walk(candidate: Candidate, path: Walk): Routine {
  const { line, slope, curvature } = path;
  const aim = AIMED_RISE * candidate.tolerance;
  const modelled = (2 * aim) / (Math.abs(slope) + Math.sqrt(slope * slope + 2 * Math.abs(curvature) * aim));
  const first = clamp(modelled || 0, 64 * line.grain, LONGEST_FIRST_STEP * line.unit);
  const ahead = yield* walkSide(candidate, path, 1, first);
  const behind = ahead.end === 'lower' ? ahead : yield* walkSide(candidate, path, -1, first);
  path.sides = [ahead, behind];
  // Two distant rises at much the same distance belong to one level line, which the direction misses slightly.
  const spread = Math.abs(ahead.step / behind.step);
  if (ahead.rise > 0 && behind.rise > 0 && ahead.end !== behind.end && spread <= 64 && spread >= 1 / 64)
    ahead.end = behind.end = 'level';
  if (ahead.end !== 'rise' || behind.end !== 'rise') return;

  // The parabola through the two ends may dip between them.
  const halfCurvature = (ahead.rise / ahead.step - behind.rise / behind.step) / (ahead.step - behind.step);
  const vertex = (ahead.step - ahead.rise / ahead.step / halfCurvature) / 2;
  if (halfCurvature * vertex * vertex > candidate.tolerance) yield candidate.context.value(line.at(vertex));
}

/** Tries the step to the model's minimum, which also polishes the answer; then shorter ones, while they might fail the check. */
export function* tryNewtonStep(candidate: Candidate, line: Line, promised: number): Routine {
  const { context, value, tolerance } = candidate;
  let step = Math.min(1, line.unit);
  for (let tries = 0; tries === 0 || (tries < 4 && 2 * promised * step > tolerance); tries++, step /= 4) {
    const trial = yield context.value(line.at(step));
    if (!(trial < value - tolerance)) continue;
    // A fall well beyond the promise means that the model's minimum is not the function's.
    if (step === line.unit || value - trial > 1.5 * promised) yield* followDown(candidate, line, step, trial);
    return;
  }
}
