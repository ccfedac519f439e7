// The check of an answer. Derivatives only choose directions; values decide. docs/convergence.md
// gives the reasons, the cost and the blind spots.
import type { Context, Report } from '../contract/context.js';
import type { Routine, Verdict } from '../contract/requests.js';
import { doubtHessian } from '../derivatives/cache.js';
import { Line } from '../derivatives/line.js';
import { measureNoise, reviseNoise } from '../derivatives/noise.js';
import { UNBOUNDED } from '../evaluate/evaluator.js';
import { isNearZero } from '../evaluate/scales.js';
import { clamp, clone } from '../math/vectors.js';
import { LARGEST_DENSE } from '../problem/controls.js';
import {
  type Candidate,
  foundLower,
  isSurprise,
  type LocalModel,
  type Walk,
  wentAsModelled,
} from './candidate.js';
import { firstSize, followPole, greatestGrowth, isAtPole, runawaysOf } from './divergence.js';
import { correctSizes } from './doubts.js';
import { isAtEdge } from './edge.js';
import { measureKink } from './kink.js';
import { tryNewtonStep, walkModel } from './probes.js';
import { BLURRED, CANCELLATION, FAR_GROWN, RUNAWAY, SLOW_MARGIN } from './thresholds.js';

const MOST_POLISHES = 3;

/** One check in progress. The steps that depend on the number of parameters are left to its two kinds. */
export abstract class Check implements Candidate {
  context: Context;
  x: Float64Array;
  value: number;
  tolerance = NaN;
  isUnbounded = false;
  cancels = false;
  isSuspect = false;
  readonly report: Report;
  /** The model that was last probed. */
  protected model!: LocalModel;

  constructor(
    context: Context,
    protected readonly round: number,
    private readonly followsEdges = true,
    /** In a check of a few parameters, the tolerance of the whole. */
    private readonly leastTolerance = 0,
  ) {
    this.context = context.with({ leastSizes: context.start.map((_, i) => firstSize(context, i)) });
    const { best, n, problem } = context;
    // The point whose derivatives are in hand will do, if only their own differences have bettered it.
    const last = context.differences.lastDerivatives;
    const isAsGood = last && !last.isDoubted && last.value >= best.value;
    const { x, value } =
      isAsGood && context.negligible(10 * (last.value - best.value), best.value) ? last : best;
    this.x = clone(x);
    this.value = value;
    this.report = {
      verdict: 'unclear',
      kind: problem.control.check ?? (n <= LARGEST_DENSE ? 'full' : 'light'),
    };
  }

  /** The least fall that fails the check, where the function has this height. */
  toleranceAt(height: number): number {
    const { context, value } = this;
    // A method that has been sent back twice converges slowly here.
    const margin = clamp(10 ** (this.round - 1), 1, SLOW_MARGIN);
    // The way to a singular minimum of 0 can be endless. Once it has proved slow, the tolerance of the whole fall will do.
    const isSlowToZero = this.round > 1 && isNearZero(context, value);
    return Math.max(
      10 * context.noise(value),
      margin * context.resolution(value, height),
      isSlowToZero ? Math.abs(value) : 0,
      this.leastTolerance,
    );
  }

  protected abstract chooseModel(): Routine<LocalModel>;
  /** The verdict on a point at the edge of the domain; nothing if the edge holds nothing back. */
  protected abstract examineEdge(): Routine<Verdict | undefined>;
  /** The verdict where nothing lower has turned up. It `isRegular` if exact derivatives foretold every walk. */
  protected abstract examineWalks(walks: Walk[], isRegular: boolean): Routine<Verdict>;

  /** Models the function, and sets the scales by it. */
  *buildModel(): Routine<LocalModel> {
    const model = yield* this.chooseModel();
    const { context, value } = this;
    // At a singular minimum of 0 the model has no height, and every fall on the way there would count.
    const isVanishing = Math.abs(value) < context.tolerance * (context.startValue - value);
    const isModelHigh = Math.abs(value) <= context.resolution(value, model.height);
    const height =
      isVanishing && !isModelHigh ? Math.max(model.height, yield* this.measureHeight()) : model.height;
    this.context = context.with({ height });
    this.tolerance = this.toleranceAt(height);
    Object.assign(this.report, { height, at: { x: this.x, gradient: model.gradient } });
    return model;
  }

  /** The median rise, among a few parameters, on a tenth of the way back to the start. */
  private *measureHeight(): Routine<number> {
    const { context, x, value } = this;
    const rises: number[] = [];
    for (let k = 0, count = Math.min(context.n, 3); k < count; k++) {
      const i = Math.floor(((k + 0.5) * context.n) / count);
      const line = new Line(context, x, i);
      const near = (yield context.value(line.at((context.start[i] - x[i]) / 1000))) - value;
      const far = (yield context.value(line.at((context.start[i] - x[i]) / 10))) - value;
      // A wall that is steeper than a quartic says nothing about the floor.
      const rise = 100 * Math.min(far, 100 ** 4 * near);
      rises.push(rise < Infinity ? rise : 0);
    }
    return rises.sort((a, b) => a - b)[(rises.length - 1) >> 1];
  }

  /** Takes Newton steps for as long as they keep their promise, and then walks. Returns the walks. */
  *probe(first: LocalModel): Routine<Walk[]> {
    let model = first;
    for (let polishes = 0; (yield* tryNewtonStep(this, model)) && polishes < MOST_POLISHES; polishes++) {
      const x = clone(this.context.best.x);
      const { value } = this.context.best;
      const next = yield* model.moveTo(x, value);
      if (!next) break;
      model = next;
      Object.assign(this, { x, value });
      this.tolerance = this.toleranceAt(this.context.height);
      this.report.at = model.isComplete ? { x, gradient: model.gradient } : this.report.at;
    }
    this.model = model;
    const { context, value } = this;
    this.cancels = context.noise(value) > CANCELLATION * Math.abs(value) && !context.isAllButZero(value);
    this.isSuspect = this.cancels || greatestGrowth(context, this.x) > RUNAWAY;
    return foundLower(this) ? [] : yield* walkModel(this, model);
  }

  /** After a surprise, measures the noise; if there is more than was assumed, probes again with the wider tolerance. */
  *allowForNoise(walks: Walk[]): Routine<Walk[]> {
    const { context, x, value, tolerance: assumed } = this;
    const wasLower = foundLower(this);
    if (context.exactGradient) yield* measureNoise(context, x, value);
    // Rounding can vary so smoothly over the shortest line that only the surprising one shows it.
    const surprise = wasLower ? undefined : walks.find(({ sides }) => sides.some(isFiniteSurprise));
    const step = surprise?.sides.find(isFiniteSurprise)?.step ?? 0;
    const areDifferencesSpoilt =
      !!surprise && (yield* reviseNoise(surprise.line, step, value)) && !context.exactGradient;
    if (areDifferencesSpoilt) doubtHessian(context, false);
    const model = areDifferencesSpoilt ? yield* this.buildModel() : this.model;
    this.tolerance = this.toleranceAt(this.context.height);
    const hasChanged = wasLower || areDifferencesSpoilt || this.tolerance > 2 * assumed;
    return hasChanged && !foundLower(this) ? yield* this.probe(model) : walks;
  }

  /** The verdict if a pole or an edge of the domain explains the surprise; else nothing. */
  private *explainSurprise(): Routine<Verdict | undefined> {
    const { context } = this;
    this.isUnbounded ||= yield* followPole(context);
    const onEdge =
      this.followsEdges && !this.isUnbounded && (yield* isAtEdge(this))
        ? yield* this.examineEdge()
        : undefined;
    this.isUnbounded ||= yield* isAtPole(context);
    if (onEdge) Object.assign(this.report, { isAtEdge: true, at: undefined });
    return onEdge ?? (this.isUnbounded ? 'lower' : undefined);
  }

  *judge(): Routine<Verdict> {
    const { context, x } = this;
    context.refineGradient();
    // Rounding depends on the point as much as on the value, so an earlier measurement will not do.
    if (!context.exactGradient) yield* measureNoise(context, x, this.value);
    let model = yield* this.buildModel();
    if ((yield* correctSizes(this, model)) && !foundLower(this)) model = yield* this.buildModel();
    let walks = yield* this.probe(model);
    // Values that follow the model so closely hold no noise to speak of, so only a surprise calls for measuring it.
    const isAsModelled = !foundLower(this) && walks.every(wentAsModelled);
    if (!isAsModelled) {
      const explained = yield* this.explainSurprise();
      if (explained) return explained;
      walks = yield* this.allowForNoise(walks);
    }
    if (foundLower(this)) return 'lower';
    const isRegular = isAsModelled && context.exactGradient && !this.isSuspect;
    const verdict = yield* this.examineWalks(walks, isRegular);
    // A valley in which the value has lost nearly all its digits, without being 0, may go on falling unseen.
    const level = Math.abs(this.value) / this.tolerance;
    const isBlurred = this.cancels && level > 1 && level < BLURRED && !context.problem.control.noise;
    if (isBlurred && (verdict === 'shallow' || verdict === 'redundant')) return 'unclear';
    // Far out, a valley may look level only because failed checks or heavy rounding have widened the tolerance.
    const isEased =
      verdict === 'shallow' ? this.round > 1 : verdict === 'redundant' && (this.round > 1 || this.cancels);
    return isEased && greatestGrowth(context, x) > FAR_GROWN ? 'plateau' : verdict;
  }
}

const isFiniteSurprise = (side: Walk['sides'][0]): boolean => isSurprise(side) && side.rise < Infinity;

/** Runs a check, and completes its report. */
export function* verifyWith(check: Check): Routine<Report> {
  const { context } = check;
  const { report } = check;
  report.verdict = yield* check.judge();
  if (check.isUnbounded) report.outcome = UNBOUNDED;
  else if (report.verdict === 'lower' && !report.isAtEdge && !report.kinkHeight) {
    // What goes on from here needs to know.
    report.kinkHeight =
      (yield* measureKink(check.context, clone(context.best.x), context.best.value, Infinity)) || undefined;
  }
  if (report.verdict === 'unclear') doubtHessian(context, true);
  if (report.verdict === 'plateau' || report.verdict === 'lower' || report.verdict === 'unclear')
    report.runaways ??= runawaysOf(context);
  return report;
}
