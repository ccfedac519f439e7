// The check of an answer. Derivatives only choose directions; values decide. docs/convergence.md
// gives the reasons, the cost and the blind spots.
import { Line } from '../differences/line.js';
import { measureNoise, refreshNoise, reviseNoise } from '../differences/noise.js';
import { clamp, clone } from '../math/vectors.js';
import type { Outcome, Routine, Verdict } from '../protocol.js';
import type { Task } from '../task/task.js';
import { followPole } from './endless-slope.js';
import { hasLostGrip, overflows } from './runaway.js';
import { examineShape } from './shape.js';
import { fullSurvey, lightSurvey, type Survey } from './survey.js';
import { foundLower, isSurprise, type Site, tryNewtonStep, type Walk, walk, walkCalls } from './walk.js';

// The full check takes time in n³, and from values n²/2 calls.
const LARGEST_FULL_CHECK = 100;
// A fall of this share of the value is not noise, so the noise need not be measured to believe it.
const PLAIN_FALL = 1e-3;

/** The least fall that fails the check. */
function toleranceAt(task: Task, value: number, round: number): number {
  // A method that has been sent back twice converges slowly here, and the last digits are not worth its calls.
  const relative = task.tolerance * 10 ** clamp(round - 1, 0, 3);
  return Math.max(10 * task.noise(value), task.resolution(value, task.depth, relative));
}

/** The best point, or the one whose derivatives are in hand if only their own differences have bettered it. */
function pointToCheck(task: Task): { x: Float64Array; value: number } {
  const { best, lastDerivatives: last } = task;
  return last && last.value >= best.value && task.negligible(10 * (last.value - best.value), best.value)
    ? last
    : best;
}

function* probe(site: Site, { newtonStep, promised, walks }: Survey): Routine {
  const { task } = site;
  if (promised > 0) yield* tryNewtonStep(site, new Line(task, site.x, newtonStep), promised);
  if (!foundLower(site)) yield task.batch(walks.length, walkCalls(), (k) => walk(site, walks[k]));
}

const wentAsModelled = ({ sides }: Walk): boolean => sides.every(({ expected }) => expected);

function verdictOfWalks(walks: Walk[]): Verdict {
  const has = ({ sides }: Walk, end: string): boolean => sides.some((side) => side.end === end);
  const level = walks.filter((path) => has(path, 'level'));
  if (level.length === 0) return 'minimum';
  return level.length === walks.length || level.some((path) => has(path, 'rise')) ? 'plateau' : 'redundant';
}

/** Measures the noise along the first walk that rose other than as modelled, and says whether that changed the picture. */
function* noiseExplainsSurprise({ value }: Site, walks: Walk[]): Routine<boolean> {
  for (const { line, sides } of walks) {
    const side = sides.find((candidate) => isSurprise(candidate) && candidate.rise < Infinity);
    if (side) return yield* reviseNoise(line, side.step, value);
  }
  return false;
}

function* survey(site: Site, round: number): Routine<Survey> {
  const { task, x, value } = site;
  const found = yield* (task.checked === 'full' ? fullSurvey : lightSurvey)(task, x, value);
  task.depth = found.depth;
  task.checkedGradient = { x, gradient: found.gradient };
  site.tolerance = toleranceAt(task, value, round);
  return found;
}

/** After a surprise, measures the noise; if there is more than was assumed, probes again with the wider tolerance. */
function* allowForNoise(site: Site, first: Survey, round: number): Routine<Survey> {
  const { task, x, value, tolerance: assumed } = site;
  const wasLower = foundLower(site);
  if (task.exactGradient) yield* measureNoise(task, x, value);
  const spoiltDifferences =
    !wasLower && (yield* noiseExplainsSurprise(site, first.walks)) && !task.exactGradient;
  if (spoiltDifferences) task.lastDerivatives = undefined;
  const found = spoiltDifferences ? yield* survey(site, round) : first;
  site.tolerance = toleranceAt(task, value, round);
  if (!foundLower(site) && (wasLower || spoiltDifferences || site.tolerance > 2 * assumed))
    yield* probe(site, found);
  return found;
}

/** Tests whether the best point is a minimum. `round` counts the checks of this run that have failed. */
export function* checkAnswer(task: Task, round: number): Routine<Verdict> {
  const { x, value } = pointToCheck(task);
  const site: Site = { task, x: clone(x), value, tolerance: NaN };
  task.checked = task.problem.control.check ?? (task.n <= LARGEST_FULL_CHECK ? 'full' : 'light');
  if (overflows(task, x)) return 'plateau';
  task.refineGradient();
  if (!task.exactGradient) yield* refreshNoise(task, site.x, value);
  let found = yield* survey(site, round);
  yield* probe(site, found);

  // Values that follow the model so closely hold no noise to speak of, so only a surprise calls for measuring it.
  if (foundLower(site) || !found.walks.every(wentAsModelled)) {
    yield* followPole(task);
    if (value - task.best.value > Math.max(site.tolerance, PLAIN_FALL * Math.abs(value))) return 'lower';
    found = yield* allowForNoise(site, found, round);
  }
  if (foundLower(site)) return 'lower';
  if (task.checked === 'light') return verdictOfWalks(found.walks);
  if (hasLostGrip(site, found.walks)) return 'plateau';

  const shape = yield* examineShape(site, found.walks);
  if (foundLower(site)) return 'lower';
  // The next check is to difference along the axes that this one found, rather than reuse its Hessian.
  if (shape === 'unclear' && task.lastDerivatives)
    task.lastDerivatives.x[0] = task.lastDerivatives.value = NaN;
  const verdict = verdictOfWalks(found.walks);
  return verdict === 'minimum' ? shape : verdict;
}

/** Whether a solver should go on after this verdict. */
export const callsForMore = (verdict: Verdict): boolean => verdict === 'lower' || verdict === 'unclear';

/** The outcome that a verdict makes of a solver's claim. */
export function outcomeOf(task: Task, verdict: Verdict, claim: Outcome): Outcome {
  if (verdict === 'plateau') {
    const message =
      'The value is level here, on a plateau; there may be no finite optimum. Try another start.';
    return { status: 'stalled', reason: 'plateau', message, checked: true };
  }
  if (callsForMore(verdict)) {
    const message =
      'The method stopped at a point that failed the check. Go on from par, set parscale, or try another method.';
    return { status: 'stalled', reason: 'not-a-minimum', message, checked: true };
  }
  if (verdict === 'redundant') {
    task.warn(
      'redundant-parameter',
      'Some parameters can change without changing the value, so par is not unique.',
    );
  }
  const reason = claim.status === 'converged' ? claim.reason : 'no-lower-point';
  return {
    status: 'converged',
    reason,
    message: 'Converged: the check found no better point nearby.',
    checked: true,
  };
}
