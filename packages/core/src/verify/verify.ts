// The check of an answer. Derivatives only choose directions; values decide. docs/convergence.md
// gives the reasons, the cost and the blind spots.

import type { Context, Report } from '../contract/context.js';
import type { Routine, Verdict } from '../contract/requests.js';
import { doubtHessian } from '../derivatives/cache.js';
import { Line } from '../derivatives/line.js';
import { measureNoise, refreshNoise, reviseNoise } from '../derivatives/noise.js';
import { UNBOUNDED } from '../evaluate/evaluator.js';
import { clamp, clone } from '../math/vectors.js';
import { fullModel, type LocalModel, lightModel } from './directions.js';
import { followPole } from './endless-slope.js';
import {
  type Candidate,
  foundLower,
  isSurprise,
  tryNewtonStep,
  type Walk,
  walk,
  walkCalls,
} from './probes.js';
import { isInsensitive, overflows } from './runaway.js';
import { examineShape } from './shape.js';

// The full check takes time in n³, and from values n²/2 calls.
const LARGEST_FULL_CHECK = 100;
// A fall of this share of the value is not noise, so the noise need not be measured to believe it.
const PLAIN_FALL = 1e-3;

/** The least fall that fails the check. */
function toleranceAt(context: Context, value: number, round: number): number {
  // A method that has been sent back twice converges slowly here, and the last digits are not worth its calls.
  const relative = context.tolerance * 10 ** clamp(round - 1, 0, 3);
  return Math.max(10 * context.noise(value), context.resolution(value, context.height, relative));
}

/** The best point, or the one whose derivatives are in hand if only their own differences have bettered it. */
function pointToCheck(context: Context): { x: Float64Array; value: number } {
  const { best } = context;
  const last = context.differences.lastDerivatives;
  return last &&
    !last.isDoubted &&
    last.value >= best.value &&
    context.negligible(10 * (last.value - best.value), best.value)
    ? last
    : best;
}

function* probe(candidate: Candidate, { newtonStep, promised, walks }: LocalModel): Routine {
  const { context } = candidate;
  if (promised > 0) yield* tryNewtonStep(candidate, new Line(context, candidate.x, newtonStep), promised);
  if (!foundLower(candidate))
    yield context.batch(walks.length, walkCalls(), (k) => walk(candidate, walks[k]));
}

const wentAsModelled = ({ sides }: Walk): boolean => sides.every(({ expected }) => expected);

function verdictOfWalks(walks: Walk[]): Verdict {
  const has = ({ sides }: Walk, end: string): boolean => sides.some((side) => side.end === end);
  const level = walks.filter((path) => has(path, 'level'));
  if (level.length === 0) return 'minimum';
  return level.length === walks.length || level.some((path) => has(path, 'rise')) ? 'plateau' : 'redundant';
}

/** Measures the noise along the first walk that rose other than as modelled, and says whether that changed the picture. */
function* noiseExplainsSurprise({ value }: Candidate, walks: Walk[]): Routine<boolean> {
  for (const { line, sides } of walks) {
    const side = sides.find((candidate) => isSurprise(candidate) && candidate.rise < Infinity);
    if (side) return yield* reviseNoise(line, side.step, value);
  }
  return false;
}

function* buildModel(candidate: Candidate, report: Report, round: number): Routine<LocalModel> {
  const { context, x, value } = candidate;
  const model = yield* (report.kind === 'full' ? fullModel : lightModel)(context, x, value);
  report.height = model.height;
  report.at = { x, gradient: model.gradient };
  candidate.context = context.with({ height: model.height });
  candidate.tolerance = toleranceAt(candidate.context, value, round);
  return model;
}

/** After a surprise, measures the noise; if there is more than was assumed, probes again with the wider tolerance. */
function* allowForNoise(
  candidate: Candidate,
  report: Report,
  first: LocalModel,
  round: number,
): Routine<LocalModel> {
  const { context, x, value, tolerance: assumed } = candidate;
  const wasLower = foundLower(candidate);
  if (context.exactGradient) yield* measureNoise(context, x, value);
  const spoiltDifferences =
    !wasLower && (yield* noiseExplainsSurprise(candidate, first.walks)) && !context.exactGradient;
  if (spoiltDifferences) doubtHessian(context, false);
  const found = spoiltDifferences ? yield* buildModel(candidate, report, round) : first;
  candidate.tolerance = toleranceAt(candidate.context, value, round);
  if (!foundLower(candidate) && (wasLower || spoiltDifferences || candidate.tolerance > 2 * assumed))
    yield* probe(candidate, found);
  return found;
}

function* judge(candidate: Candidate, report: Report, round: number): Routine<Verdict> {
  const { context, x, value } = candidate;
  if (overflows(context, x)) return 'plateau';
  context.refineGradient();
  if (!context.exactGradient) yield* refreshNoise(context, candidate.x, value);
  let found = yield* buildModel(candidate, report, round);
  yield* probe(candidate, found);

  // Values that follow the model so closely hold no noise to speak of, so only a surprise calls for measuring it.
  if (foundLower(candidate) || !found.walks.every(wentAsModelled)) {
    candidate.isUnbounded ||= yield* followPole(candidate.context);
    if (candidate.isUnbounded) return 'lower';
    if (value - context.best.value > Math.max(candidate.tolerance, PLAIN_FALL * Math.abs(value)))
      return 'lower';
    found = yield* allowForNoise(candidate, report, found, round);
  }
  if (foundLower(candidate)) return 'lower';
  if (report.kind === 'light') return verdictOfWalks(found.walks);
  if (isInsensitive(candidate, found.walks)) return 'plateau';

  const shape = yield* examineShape(candidate, found.walks);
  if (foundLower(candidate)) return 'lower';
  // The next check is to difference along the axes that this one found, rather than reuse its Hessian.
  if (shape === 'unclear') doubtHessian(context, true);
  const verdict = verdictOfWalks(found.walks);
  return verdict === 'minimum' ? shape : verdict;
}

/** Tests whether the best point is a minimum. `round` counts the checks of this run that have failed. */
export function* verify(context: Context, round: number): Routine<Report> {
  const { x, value } = pointToCheck(context);
  const candidate: Candidate = { context, x: clone(x), value, tolerance: NaN };
  const kind = context.problem.control.check ?? (context.n <= LARGEST_FULL_CHECK ? 'full' : 'light');
  const report: Report = { verdict: 'unclear', kind };
  report.verdict = yield* judge(candidate, report, round);
  if (candidate.isUnbounded) report.outcome = UNBOUNDED;
  return report;
}
