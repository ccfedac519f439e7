// Where a walk did not go as the model said, the point may lie on a kink or in a bent valley.
// Straight lines cannot follow either, so each gets a search of its own.

import type { Routine, Verdict } from '../contract/requests.js';
import { doubtHessian } from '../derivatives/cache.js';
import { addScaled, clone, copy, dot, zeros } from '../math/vectors.js';
import { Bundle } from '../search/bundle.js';
import { axialSimplex, STANDARD_COEFFICIENTS, simplexStep } from '../search/simplex.js';
import {
  type Candidate,
  CLEAR_RISE,
  foundLower,
  isSurprise,
  isWeak,
  observedCurvature,
  risesBothWays,
  type Side,
  type Walk,
} from './probes.js';
import { isLostInRounding, leadsAway } from './runaway.js';

// A smooth minimum rises with the power 2 of the step; a kink with 1, and a jump with 0.
const EDGE_POWER = 0.25;
const KINK_POWER = 1.5;
const VALLEY_POWER = 2.5;
// Of the unit diagonal.
const CLEARLY_NEGATIVE = -0.1;
const MOST_VALLEYS = 3;
const MOST_STRIDES = 6;
const MOST_DESCENTS = 4;
const BUNDLE_STEPS_PER_PARAMETER = 30;
const SIMPLEX_SIZES = [1e-1, 1e-3, 1e-5];
const SIMPLEX_STEPS_PER_PARAMETER = 200;

/** The power of the step with which the value rises. The edge of the domain counts as the sharpest kink. */
function* powerOfRise({ context, value }: Candidate, { line }: Walk, { step, rise }: Side): Routine<number> {
  if (rise === Infinity) return 0;
  if (4 * Math.abs(step) > (step > 0 ? line.ahead : line.behind)) return 2;
  const further = (yield context.value(line.at(4 * step))) - value;
  return Math.log(Math.max(further, 0) / rise) / Math.log(4);
}

/** Across a kink only a narrow wedge of directions may lead down; planes from the gradients around find it. */
function* searchKink(candidate: Candidate): Routine {
  const bundle = new Bundle(candidate.context);
  for (
    let steps = 0;
    steps < BUNDLE_STEPS_PER_PARAMETER * (candidate.context.n + 2) && !foundLower(candidate);
    steps++
  ) {
    yield* bundle.step();
    if (!(bundle.depth > candidate.tolerance)) return;
  }
}

/** At a jump or the edge of the domain there are no gradients to go by, so simplexes feel their way along it. */
function* searchEdge(candidate: Candidate): Routine {
  const { context, x, value, tolerance } = candidate;
  for (const share of SIMPLEX_SIZES) {
    const simplex = yield* axialSimplex(context, x, value, (i) => share * context.size(x, i));
    for (let steps = 0; steps < SIMPLEX_STEPS_PER_PARAMETER * context.n; steps++) {
      if (foundLower(candidate)) return;
      if (simplex[context.n].value - simplex[0].value <= tolerance) break;
      yield* simplexStep(context, simplex, STANDARD_COEFFICIENTS);
    }
  }
}

/** Moves `point` to the valley's floor by Newton steps along the walls' directions, and returns its value. */
function* descendAcross(
  { context, value: floor, tolerance }: Candidate,
  walls: Walk[],
  point: Float64Array,
): Routine<number> {
  const gradient = zeros(context.n);
  const trial = zeros(context.n);
  let value = yield context.value(point);
  for (let descents = 0; descents < MOST_DESCENTS && value < Infinity; descents++) {
    yield context.gradient(point, value, gradient);
    copy(trial, point);
    let promised = 0;
    for (const wall of walls) {
      const direction = wall.line.direction as Float64Array;
      const slope = dot(direction, gradient);
      const step = -slope / observedCurvature(wall);
      addScaled(trial, trial, step, direction);
      promised -= (slope * step) / 2;
    }
    if (!(promised > tolerance / 4) || value - 2 * promised > floor + CLEAR_RISE * tolerance) break;
    const lower = yield context.value(trial);
    if (!(lower < value)) break;
    value = lower;
    copy(point, trial);
  }
  return value;
}

/** Takes ever longer strides along a valley, and returns how many of them stayed level. */
function* followValley(candidate: Candidate, { line }: Walk, side: Side, walls: Walk[]): Routine<number> {
  const point = clone(candidate.x);
  const last = addScaled(zeros(point.length), point, -side.step, line.direction as Float64Array);
  for (let strides = 0; strides < MOST_STRIDES; strides++) {
    // Each stride continues the last, so the path bends with the valley.
    for (let i = 0; i < point.length; i++)
      [point[i], last[i]] = [point[i] + 4 * (point[i] - last[i]), point[i]];
    const value = yield* descendAcross(candidate, walls, point);
    if (foundLower(candidate) || value > candidate.value + CLEAR_RISE * candidate.tolerance) return strides;
  }
  return MOST_STRIDES;
}

/** Searches any kink and the weakest valleys, and gives the verdict that holds if nothing lower turned up. */
export function* examineShape(candidate: Candidate, walks: Walk[]): Routine<Verdict> {
  if (walks.some((path) => isLostInRounding(candidate, path))) return 'unclear';
  const valleys: Walk[] = [];
  for (const path of walks) {
    const side = path.sides.find(isSurprise);
    if (!side) continue;
    const power = yield* powerOfRise(candidate, path, side);
    if (power < KINK_POWER) {
      yield* (power < EDGE_POWER ? searchEdge : searchKink)(candidate);
      return 'minimum';
    }
    if (!risesBothWays(path)) continue;
    if (power > VALLEY_POWER || isWeak(path)) valleys.push(path);
    else if (path.curvature < CLEARLY_NEGATIVE && !candidate.context.oracle.exactHessian) {
      // The next Hessian must not be differenced along this one's axes.
      doubtHessian(candidate.context, false);
      return 'unclear';
    }
  }
  valleys.sort((a, b) => observedCurvature(a) - observedCurvature(b));
  let verdict: Verdict = valleys.length ? 'shallow' : 'minimum';
  for (const valley of valleys.slice(0, MOST_VALLEYS)) {
    const walls = walks.filter((path) => path !== valley && risesBothWays(path));
    let fewestLevelStrides = MOST_STRIDES;
    for (const side of valley.sides) {
      if (foundLower(candidate)) return 'lower';
      fewestLevelStrides = Math.min(fewestLevelStrides, yield* followValley(candidate, valley, side, walls));
    }
    const isLevel = fewestLevelStrides >= 2;
    if (leadsAway(candidate, valley, isLevel)) return 'plateau';
    if (isLevel) verdict = 'redundant';
  }
  return verdict;
}
