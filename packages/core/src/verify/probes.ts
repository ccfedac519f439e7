// Walking both ways along one direction until the value rises, falls, meets a bound or stays level.
// The model only says where to begin; the values decide.

import type { Request, Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { unevenShare } from '../math/random.js';
import { addScaled, clamp, zeros } from '../math/vectors.js';
import {
  type Candidate,
  foundLower,
  type LocalModel,
  type Side,
  type Walk,
  wentAsModelled,
} from './candidate.js';
import { followSlope, SLOPE_CALLS } from './divergence.js';
import {
  AIMED_RISE,
  CLEAR_RISE,
  DISTANT,
  EXCESSIVE_RISE,
  FIRM_CURVATURE,
  LEVEL_DISTANCE,
  LOCAL,
  MODEL_MARGIN,
} from './thresholds.js';

const MOST_SHORTENINGS = 4;
const MOST_STEPS = 60;

/** Whether a change is as the model said. */
export const isAsModelled = (actual: number, modelled: number): boolean =>
  actual / modelled > 1 / MODEL_MARGIN && actual / modelled < MODEL_MARGIN;

function* followDown(candidate: Candidate, line: Line, step: number, value: number): Routine {
  if (yield* followSlope(line, step, value)) candidate.isUnbounded = true;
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
  for (let steps = 0; length > 0 && steps < MOST_STEPS; steps++) {
    const step = sign * length;
    const rise = (yield context.value(line.at(step))) - value;
    if (rise < -tolerance) {
      yield* followDown(candidate, line, step, value + rise);
      return { end: 'lower', step, rise, expected: false };
    }
    if (rise > EXCESSIVE_RISE * tolerance && length > shortest && shortenings-- > 0) {
      length = Math.max(shortest, length * Math.max(1e-3, Math.sqrt((AIMED_RISE * tolerance) / rise)));
    } else if (rise > CLEAR_RISE * tolerance) {
      const expected =
        isAsModelled(rise, step * (slope + (curvature * step) / 2)) || (length > room && rise < Infinity);
      return { end: expected || length < DISTANT * line.unit ? 'rise' : 'level', step, rise, expected };
    } else if (length < longest) {
      length = Math.min(4 * length, longest);
      shortenings = 0;
    } else break;
  }
  const isLevel = length >= LOCAL * line.unit;
  return { end: isLevel ? 'level' : 'bound', step: sign * length, rise: 0, expected: !isLevel };
}

/** The step at which the model has the aimed rise. */
function modelledStep({ tolerance }: Candidate, { line, slope, curvature }: Walk): number {
  const aim = AIMED_RISE * tolerance;
  const step = (2 * aim) / (Math.abs(slope) + Math.sqrt(slope * slope + 2 * Math.abs(curvature) * aim));
  return clamp(step || 0, 64 * line.grain, LOCAL * line.unit);
}

/** Fills in the sides of a walk. */
function* walk(candidate: Candidate, path: Walk): Routine {
  const { line } = path;
  const first = modelledStep(candidate, path);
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

function walkEach(candidate: Candidate, walks: Walk[]): Request {
  return candidate.context.batch(walks.length, 4 * MOST_STEPS + 2 * SLOPE_CALLS + 1, (k) =>
    walk(candidate, walks[k]),
  );
}

/** One walk along several principal axes at once, to which each adds about the same rise. */
function combine(candidate: Candidate, walks: Walk[]): Walk {
  const { context, x } = candidate;
  const direction = zeros(context.n);
  let slope = 0;
  let curvature = 0;
  walks.forEach((path, k) => {
    const step = modelledStep(candidate, path) * (1 + unevenShare(k));
    addScaled(direction, direction, step, path.line.direction as Float64Array);
    slope += step * path.slope;
    curvature += step * step * path.curvature;
  });
  return { line: new Line(context, x, direction), slope, curvature, sides: [] };
}

/**
 * Walks the model's directions, and returns the walks that were made. The axes about which the model is firm share
 * one walk, and get their own only if that or another goes otherwise than modelled.
 */
export function* walkModel(candidate: Candidate, { walks, isComplete }: LocalModel): Routine<Walk[]> {
  const isFirm = (path: Walk): boolean => {
    const { ahead, behind, unit } = path.line;
    const reach = 10 * modelledStep(candidate, path);
    return path.curvature > FIRM_CURVATURE && reach < Math.min(ahead, behind, (LOCAL * unit) / 10);
  };
  const firm = isComplete && !candidate.isSuspect ? walks.filter(isFirm) : [];
  if (firm.length < 2) {
    yield walkEach(candidate, walks);
    return walks;
  }
  const first = [combine(candidate, firm), ...walks.filter((path) => !firm.includes(path))];
  yield walkEach(candidate, first);
  if (foundLower(candidate) || first.every(wentAsModelled)) return first;
  yield walkEach(candidate, firm);
  return walks;
}

/**
 * Tries the step to the model's minimum, which also polishes the answer; then shorter ones, while they might fail
 * the check. Says whether it was a short step that fell as promised.
 */
export function* tryNewtonStep(candidate: Candidate, { newtonStep, promised }: LocalModel): Routine<boolean> {
  const { context, x, value, tolerance } = candidate;
  if (!(promised > 0)) return false;
  const line = new Line(context, x, newtonStep);
  let step = Math.min(1, line.unit);
  for (let tries = 0; tries === 0 || (tries < 4 && 2 * promised * step > tolerance); tries++, step /= 4) {
    const trial = yield context.value(line.at(step));
    if (!(trial < value - tolerance)) continue;
    // A fall well beyond the promise means that the model's minimum is not the function's.
    if (step === line.unit || value - trial > MODEL_MARGIN * promised)
      yield* followDown(candidate, line, step, trial);
    return step === 1 && step < LOCAL * line.unit && isAsModelled(value - trial, promised);
  }
  return false;
}
