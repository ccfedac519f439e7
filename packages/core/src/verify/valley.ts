// A narrow valley, which a straight line leaves at once if it bends. The value along its floor decides: strides along
// it alternate with descents across it, as in tracing a profile likelihood.
import type { Routine, Verdict } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { addScaled, clone, copy, dot, zeros } from '../math/vectors.js';
import {
  type Candidate,
  foundLower,
  isSurprise,
  observedCurvature,
  type Side,
  type Walk,
} from './candidate.js';
import { grownAlong } from './divergence.js';
import { CLEAR_RISE, EXCESSIVE_RISE, LOCAL, RUNAWAY } from './thresholds.js';

const MOST_STRIDES = 24;
const MOST_DESCENTS = 5;
const MOST_FAILURES = 3;
const GROWTH = 4;

/** A direction across the valley, with the curvature and the step last seen along it. */
interface Wall {
  direction: Float64Array;
  curvature: number;
  step: number;
}

/** Sets `slopes[k]` from two values along the wall, which also renew its curvature. */
function* measureWall(line: Line, value: number, wall: Wall, slopes: Float64Array, k: number): Routine {
  const { step } = wall;
  const ahead = (yield line.context.value(line.at(step), true)) - value;
  const behind = (yield line.context.value(line.at(-step), true)) - value;
  if (ahead + behind > 0 && ahead + behind < Infinity) wall.curvature = (ahead + behind) / step / step;
  slopes[k] = ahead + behind < Infinity ? (ahead - behind) / (2 * step) : 0;
}

/** Moves `point` towards the valley's floor by Newton steps along the walls. Returns its value, or NaN if it got lost. */
function* descendAcross(candidate: Candidate, walls: Wall[], point: Float64Array): Routine<number> {
  const { context, tolerance } = candidate;
  const gradient = zeros(context.n);
  const slopes = zeros(walls.length);
  const trial = zeros(context.n);
  let value = yield context.value(point);
  for (let descents = 0; descents < MOST_DESCENTS && value < Infinity; descents++) {
    if (context.exactGradient) {
      yield context.gradient(point, value, gradient);
      for (let k = 0; k < walls.length; k++) slopes[k] = dot(walls[k].direction, gradient);
    } else {
      yield context.batch(walls.length, 2, (k) =>
        measureWall(new Line(context, point, walls[k].direction), value, walls[k], slopes, k),
      );
    }
    copy(trial, point);
    let promised = 0;
    walls.forEach(({ direction, curvature }, k) => {
      addScaled(trial, trial, -slopes[k] / curvature, direction);
      promised += slopes[k] ** 2 / curvature / 2;
    });
    const rise = value - candidate.value;
    // On the floor, or so far above the candidate that the rest of the descent would not matter.
    if (!(promised > tolerance / 4) || rise - 4 * promised > CLEAR_RISE * tolerance) return value;
    const lower = yield context.value(trial);
    if (!(lower < value)) break;
    value = lower;
    copy(point, trial);
  }
  return value === Infinity || value - candidate.value <= CLEAR_RISE * tolerance ? value : NaN;
}

/** How far the floor stays level on one side, in sizes, and whether it was then seen to rise. */
function* followFloor(
  candidate: Candidate,
  { line }: Walk,
  side: Side,
  walls: Wall[],
): Routine<{ reach: number; rises: boolean }> {
  const point = clone(candidate.x);
  const stride = addScaled(
    zeros(point.length),
    zeros(point.length),
    side.step,
    line.direction as Float64Array,
  );
  let length = Math.abs(side.step) / line.unit;
  let reach = 0;
  // A straight line leaves a sharp bend so soon that a faint fall shows only far beyond. One that may lead away is
  // followed further still.
  const enough = candidate.isSuspect ? 1 : Math.max(GROWTH ** 2 * length, LOCAL);
  for (let strides = 0, failures = 0, growth = GROWTH; strides < MOST_STRIDES && reach < enough; strides++) {
    const next = addScaled(zeros(point.length), point, growth, stride);
    const value = yield* descendAcross(candidate, walls, next);
    if (foundLower(candidate)) break;
    if (value > candidate.value + CLEAR_RISE * candidate.tolerance) return { reach, rises: true };
    if (Number.isNaN(value)) {
      if (++failures > MOST_FAILURES) break;
      growth /= GROWTH;
      continue;
    }
    // Each stride continues the last, so the path bends with the valley.
    addScaled(stride, next, -1, point);
    copy(point, next);
    length *= growth;
    reach += length;
    // A stride that has just been shortened is about as long as the bend allows.
    growth = failures ? 1 : GROWTH;
    failures = 0;
  }
  return { reach, rises: false };
}

const wallsOf = (walks: Walk[]): Wall[] =>
  walks.map((path) => ({
    direction: path.line.direction as Float64Array,
    curvature: observedCurvature(path),
    step: Math.abs(path.sides[0].step),
  }));

/**
 * The one test for parameters that have run away along a level direction. A true redundancy stays level all the way
 * back to where such a parameter is 0, and a valley to infinity does not. `others` are the walks that rise across it.
 * The way back starts from `point`, and moves it: of several runaways, each may hide the return of another. So it also
 * leaves at 0 those that have `returned`, each along its direction.
 */
export function* isLevelInwards(
  candidate: Candidate,
  { line }: Walk,
  others: Walk[],
  point: Float64Array = clone(candidate.x),
  returned: Map<number, Float64Array> = new Map(),
): Routine<boolean> {
  const i = grownAlong(line, RUNAWAY).find((k) => !returned.has(k));
  if (i === undefined) return true;
  const direction = clone(line.direction as Float64Array);
  returned.forEach((way, k) => void addScaled(direction, direction, -direction[k] / way[k], way));
  const back = new Line(line.context, point, direction);
  const toZero = -point[i] / direction[i];
  const end = back.at(Math.max(Math.min(toZero, back.ahead), -back.behind));
  const isNearZero = (x: Float64Array): boolean => Math.abs(x[i]) < Math.abs(candidate.x[i]) / 10;
  // A bound well before 0 leaves no way back to test. One at about 0, as for positive parameters, does.
  if (!isNearZero(end)) return true;
  copy(point, end);
  returned.set(i, direction);
  yield* descendAcross(candidate, wallsOf(others), point);
  const rise = (yield candidate.context.value(point)) - candidate.value;
  return rise <= EXCESSIVE_RISE * candidate.tolerance && isNearZero(point);
}

/** The verdict on a valley, if nothing lower turns up in it. `others` are the walks that rise across it. */
export function* examineValley(
  candidate: Candidate,
  valley: Walk,
  others: Walk[],
  isBent: boolean,
): Routine<Verdict> {
  const ends: { reach: number; rises: boolean }[] = [];
  for (const side of valley.sides) {
    ends.push(yield* followFloor(candidate, valley, side, wallsOf(others)));
    if (foundLower(candidate)) return 'lower';
  }
  const { unit } = valley.line;
  const width = Math.max(...ends.map(({ reach }, k) => reach + Math.abs(valley.sides[k].step) / unit));
  const isSurprising = valley.sides.some(isSurprise);
  const isWide =
    ends.some(({ reach }) => reach > LOCAL) || (isSurprising && width > (isBent ? LOCAL ** 2 : LOCAL));
  const isEnclosed = ends.every(({ rises }) => rises);
  if ((isWide || !isEnclosed) && !(yield* isLevelInwards(candidate, valley, others))) return 'plateau';
  if (isEnclosed) return isSurprising ? 'shallow' : 'minimum';
  // A floor that was lost within a few strides has not been seen to be level.
  return ends.every(({ reach, rises }) => (rises ? reach > 0 : reach >= LOCAL)) ? 'redundant' : 'unclear';
}
