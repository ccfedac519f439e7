// Where nothing lower has turned up but a walk did not go as modelled, the point may lie on a kink, in a bent valley
// or on a plateau. Straight lines can follow none of them, so each gets a search of its own.
import type { Report } from '../contract/context.js';
import type { Routine, Verdict } from '../contract/requests.js';
import { doubtHessian } from '../derivatives/cache.js';
import { Line } from '../derivatives/line.js';
import { unevenShare } from '../math/random.js';
import { addScaled, clone, zeros } from '../math/vectors.js';
import { LARGEST_DENSE } from '../problem/controls.js';
import {
  type Candidate,
  foundLower,
  isSurprise,
  type LocalModel,
  observedCurvature,
  risesBothWays,
  type Side,
  type Walk,
} from './candidate.js';
import { grownAlong, growthOf } from './divergence.js';
import { hasFlatBottom } from './flat.js';
import { genericLine, measureKink, measurePower, searchAcrossKinks } from './kink.js';
import {
  CONTRADICTION,
  EXCESSIVE_RISE,
  GROWN,
  KINK_POWER,
  LOCAL,
  RUNAWAY,
  VALLEY_POWER,
  WEAK_CURVATURE,
} from './thresholds.js';
import { examineValley, isLevelInwards } from './valley.js';

const MOST_VALLEYS = 3;
const MOST_ONSETS = 6;
// From the best to the worst.
const RANKS: readonly Verdict[] = ['minimum', 'shallow', 'redundant', 'unclear', 'plateau', 'lower'];

export const worse = (a: Verdict, b: Verdict): Verdict => (RANKS.indexOf(a) > RANKS.indexOf(b) ? a : b);
export const sideThat = ({ sides }: Walk, end: Side['end']): Side | undefined =>
  sides.find((side) => side.end === end);

/** Whether a side stayed level for a good way, and then rose. */
export const risesLate = ({ line }: Walk, side: Side): boolean =>
  isSurprise(side) && Math.abs(side.step) >= LOCAL * line.unit;

/** Whether the value falls between several level lines, as -xyz does at 0. One is turned round, for a product of either sign. */
function* fallsBetween(candidate: Candidate, levels: Walk[]): Routine<boolean> {
  const { context, x } = candidate;
  for (const first of [1, -1]) {
    const direction = zeros(x.length);
    levels.forEach((path, k) => {
      const rate =
        Math.sign(sideThat(path, 'level')?.step ?? 0) * (k ? 1 + unevenShare(k) : first) * path.line.unit;
      addScaled(direction, direction, rate, path.line.direction as Float64Array);
    });
    const line = new Line(context, x, direction);
    for (const step of [LOCAL, 1]) yield context.value(line.at(step * line.unit));
  }
  return foundLower(candidate);
}

/** The verdict on the walks that stayed level. Level both ways, a parameter is redundant; else it may be running off. */
function* examineLevels(candidate: Candidate, walks: Walk[], report: Report): Routine<Verdict> {
  const levels = walks.filter((path) => sideThat(path, 'level'));
  const stretches = walks.filter(
    (path) => !levels.includes(path) && path.sides.some((side) => risesLate(path, side)),
  );
  let onsets = 0;
  const point = clone(candidate.x);
  const returned = new Map<number, Float64Array>();
  for (const path of [...levels, ...stretches]) {
    const isLevel = levels.includes(path);
    const side = isLevel ? sideThat(path, 'rise') : path.sides.find((each) => risesLate(path, each));
    const isSound = side
      ? onsets++ >= MOST_ONSETS || ((yield* hasFlatBottom(candidate, path.line, side.step)) ?? !isLevel)
      : yield* isLevelInwards(candidate, path, walks.filter(risesBothWays), point, returned);
    if (isSound) continue;
    report.runaways = grownAlong(path.line, GROWN);
    // The others may have settled meanwhile, so that the runaways were better where they began.
    const { context, x } = candidate;
    yield context.value(x.map((at, i) => (growthOf(context, x, i) > RUNAWAY ? context.start[i] : at)));
    return foundLower(candidate) ? 'lower' : 'plateau';
  }
  if (levels.length === 0) return 'minimum';
  if (levels.length > 1 && (yield* fallsBetween(candidate, levels))) return 'lower';
  if (levels.length < walks.length || walks.some((path) => sideThat(path, 'rise'))) return 'redundant';
  // Every axis can be level where level lines cross, as they do for (xy)² at 0.
  const line = genericLine(candidate.context, candidate.x, 0);
  return (yield* hasFlatBottom(candidate, line, LOCAL * line.unit)) ? 'redundant' : 'plateau';
}

/** The power with which each walk rises, for those that rose nearby and other than as modelled. */
function* measureSurprises({ value }: Candidate, walks: Walk[]): Routine<Map<Walk, number>> {
  const powers = new Map<Walk, number>();
  for (const path of walks) {
    const side = path.sides.find(isSurprise);
    if (side) powers.set(path, (yield* measurePower(path.line, value, side.step)).power);
  }
  return powers;
}

/** Whether values show a parabola along a principal axis, but not the one that the Hessian gave. */
function contradicts(path: Walk, power: number): boolean {
  const ratio = path.curvature / observedCurvature(path);
  const isParabola = risesBothWays(path) && power < VALLEY_POWER;
  return isParabola && Math.abs(path.curvature) > LOCAL && !(ratio > 0 && ratio < CONTRADICTION);
}

/** Searches whatever the walks point to, and gives the verdict. It notes in `report` what it has recognised. */
export function* examineShape(
  candidate: Candidate,
  { isComplete }: LocalModel,
  walks: Walk[],
  report: Report,
): Routine<Verdict> {
  const { context, x, value, tolerance, isSuspect } = candidate;
  let verdict = yield* examineLevels(candidate, walks, report);
  if (verdict === 'plateau' || verdict === 'lower') return verdict;
  const powers = yield* measureSurprises(candidate, walks);

  // Differences across a kink can make a parabola of it, so from values it is looked for in any case.
  const isKinked =
    [...powers].some(
      ([path, power]) => power < KINK_POWER && !path.sides.some((side) => risesLate(path, side)),
    ) ||
    ((powers.size > 0 || !context.exactGradient) &&
      (yield* measureKink(context, x, value, EXCESSIVE_RISE * tolerance)) > 0);
  if (isKinked) {
    const isSettled = context.n <= LARGEST_DENSE && (yield* searchAcrossKinks(candidate));
    if (foundLower(candidate)) return 'lower';
    if (!isSettled) verdict = 'unclear';
    if (!isSuspect) return verdict;
  }
  const isDifferenced = isComplete && !context.oracle.exactHessian;
  if (
    isDifferenced &&
    !isKinked &&
    verdict === 'minimum' &&
    [...powers].some(([path, power]) => contradicts(path, power))
  ) {
    // The next Hessian must not be differenced along this one's axes.
    doubtHessian(context, false);
    return 'unclear';
  }

  const rising = isComplete ? walks.filter(risesBothWays) : [];
  rising.sort((a, b) => observedCurvature(a) - observedCurvature(b));
  const isBent = (path: Walk): boolean => (powers.get(path) ?? 2) > VALLEY_POWER;
  const valleys = rising.filter(
    (path, rank) =>
      (isSuspect && rank === 0 && rising.length > 1) ||
      isBent(path) ||
      (powers.has(path) && observedCurvature(path) < WEAK_CURVATURE),
  );
  const walls = rising.filter((path) => !valleys.includes(path));
  for (const valley of valleys.slice(0, MOST_VALLEYS)) {
    verdict = worse(verdict, yield* examineValley(candidate, valley, walls, isBent(valley)));
    if (verdict === 'plateau') report.runaways = grownAlong(valley.line, GROWN);
    if (verdict === 'plateau' || verdict === 'lower') break;
  }
  return foundLower(candidate) ? 'lower' : verdict;
}
