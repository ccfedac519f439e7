// Newton's method for many parameters with bounds, on a sparse Hessian. As in Lin and Moré (1999), SIAM J. Optim. 9,
// 1100, each step minimises a quadratic model within the box, and may change many bounds at once. Departures: the
// model is solved with a complete factor, since conjugate gradients are slow on the stiff problems that this is for;
// and the trust region is kept by Levenberg's damping and a line search, so that a step takes one factorisation.
import {
  type Context,
  clamp,
  isBlocked,
  type Method,
  NO_PROGRESS,
  type Outcome,
  type Routine,
  same,
  takeStep,
  VALUE_SETTLED,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import { SparseCurvature } from './curvature.js';
import { LARGEST_FULL } from './hessians.js';
import { dominatingDiagonal, SparseModel, type SparseSystem, type Step } from './model.js';

// Of the fall that the slope predicts: enough to accept a step, and to try a longer one. Newton's step achieves a half
// on a parabola, and 0.6 on a quartic, where it goes a third of the way.
const ACCEPTABLE = 1e-4;
const STILL_FALLING = 0.57;
const LENGTHENING = 2.5;
// Of the fall that the model predicts: enough to lessen the damping.
const GOOD = 0.5;
const MOST_TRIALS = 30;
const DAMPING_FALL = 10;
// A metric that fell at once with its curvature would let a parameter run out onto a plateau.
const METRIC_MEMORY = 0.3;
// In sizes of the parameters: how far a step may go at first where the Hessian is not convex, and otherwise.
const FIRST_MOVE = 0.5;
const LONGEST_MOVE = 4;
// A Hessian is kept for as long as each step leaves no more than this share of the squared slopes.
const FAST = 0.01;

const TOO_DENSE: Outcome = {
  status: 'stalled',
  reason: 'dense-hessian',
  message: `The Hessian is too dense to factor, as it may be above ${LARGEST_FULL.gradients} parameters. Use L-BFGS-B or Rtnmin.`,
};

class Descent {
  readonly gradient: Float64Array;
  damping = 0;
  private reach = FIRST_MOVE;
  private system: SparseSystem | undefined = undefined;
  private readonly metric: Float64Array;
  /** The metric without its memory. */
  private readonly present: Float64Array;
  private readonly sizes: Float64Array;
  private readonly trial: Float64Array;

  constructor(
    private readonly context: Context,
    readonly x: Float64Array,
    public value: number,
  ) {
    [this.gradient, this.metric, this.present, this.sizes, this.trial] = [0, 1, 2, 3, 4].map(() =>
      zeros(context.n),
    );
  }

  *takeGradient(): Routine {
    yield this.context.gradient(this.x, this.value, this.gradient);
    zeroNonFinite(this.gradient);
  }

  /** Takes the Hessian, and says whether it can be factored. */
  *takeHessian(curvature: SparseCurvature): Routine<boolean> {
    const { context, x, gradient, metric, present, sizes } = this;
    this.system = yield* curvature.update(context, this, this.system);
    if (!this.system) return false;
    for (let j = 0; j < x.length; j++) sizes[j] = context.size(x, j);
    const diagonal = dominatingDiagonal(this.system.matrix, sizes);
    const noise = context.noise(this.value);
    for (let j = 0; j < x.length; j++) {
      // A parameter with no curvature is damped by the one that would cancel its slope within its size.
      const least = Math.max(Math.abs(gradient[j]), noise / sizes[j]) / sizes[j];
      present[j] = Math.max(diagonal[j], least) || 1 / sizes[j] ** 2;
      metric[j] = Math.max(present[j], METRIC_MEMORY * metric[j]);
    }
    return true;
  }

  /** The squared length, in the metric, of the slopes that no bound holds. */
  steepness(): number {
    const { context, x, gradient, metric } = this;
    let sum = 0;
    for (let j = 0; j < x.length; j++)
      if (!isBlocked(context, x, j, -gradient[j])) sum += gradient[j] ** 2 / metric[j];
    return sum;
  }

  /** Forgets the damping and the metric's past, and says whether there was any. */
  dropDamping(): boolean {
    const wasDamped = this.damping > 0 || !same(this.metric, this.present);
    this.damping = 0;
    this.metric.set(this.present);
    return wasDamped;
  }

  /** The step to the model's minimum, which is damped as far as need be. */
  chooseStep(): Step | undefined {
    const { context, system, x, gradient, metric } = this;
    const model = new SparseModel(context, system as SparseSystem, x, gradient, metric, this.damping);
    const step = model.minimize();
    this.damping = model.damping;
    return step;
  }

  /** Searches along a step, and moves if a value was lower. Returns the share of the step that it took; 0 for none. */
  *search({ moves, slope }: Step): Routine<number> {
    const { context, x, trial, value, sizes } = this;
    let farthest = 0;
    for (let j = 0; j < x.length; j++) farthest = Math.max(farthest, Math.abs(moves[j]) / sizes[j]);
    const longest = (this.damping > 0 ? this.reach : LONGEST_MOVE) / farthest;
    let length = Math.min(1, longest);
    for (let trials = 0; trials < MOST_TRIALS && takeStep(context, trial, x, length, moves); trials++) {
      const trialValue = yield context.value(trial);
      const share = (trialValue - value) / (length * slope);
      if (share >= ACCEPTABLE) {
        this.value = trialValue;
        if (trials === 0 && share > STILL_FALLING) length = yield* this.lengthen(moves, length, longest);
        if (trials === 0) this.reach = Math.min(2 * this.reach, LONGEST_MOVE);
        takeStep(context, x, x, length, moves);
        return length;
      }
      if (-length * slope <= context.noise(value)) break;
      // The minimum of the parabola through the two values and the slope.
      length *= clamp(0.5 / (1 - share), 0.1, 0.5);
    }
    return 0;
  }

  /** Goes on along a step for as long as the value falls. */
  private *lengthen(moves: Float64Array, first: number, longest: number): Routine<number> {
    const { context, x, trial } = this;
    for (let length = first; ; length *= LENGTHENING) {
      if (LENGTHENING * length > longest) return length;
      takeStep(context, trial, x, LENGTHENING * length, moves);
      const value = yield context.value(trial);
      if (!(value < this.value)) return length;
      this.value = value;
    }
  }

  /** Sets the damping under which the model would have given about the step that was taken. */
  adaptDamping({ slope, curvature, squaredLength }: Step, length: number, fall: number): void {
    if (length < 1) this.damping += ((1 / Math.max(length, 1e-3) - 1) * -slope) / squaredLength / 2;
    else if (fall > -GOOD * (slope + curvature / 2)) this.damping /= DAMPING_FALL * length;
  }
}

function* solve(
  context: Context,
  x: Float64Array,
  value: number,
  _: unknown,
  curvature: SparseCurvature,
): Routine<Outcome> {
  const descent = new Descent(context, x, value);
  yield* descent.takeGradient();
  for (let isFresh = true; ; ) {
    if (isFresh && !(yield* descent.takeHessian(curvature))) return TOO_DENSE;
    const before = { value: descent.value, steepness: descent.steepness() };
    let step = descent.chooseStep();
    const isLittle = (): boolean => !!step && context.negligible(-step.slope, descent.value, x, step.moves);
    // A step may be short only because it is damped.
    if (isLittle() && descent.dropDamping()) step = descent.chooseStep();
    if (!step) return NO_PROGRESS;
    const length = isLittle() ? 0 : yield* descent.search(step);
    if (length > 0) {
      descent.adaptDamping(step, length, before.value - descent.value);
      yield context.iteration();
    } else if (!context.refineGradient()) {
      if (isLittle()) return VALUE_SETTLED;
      if (isFresh) return NO_PROGRESS;
    }
    yield* descent.takeGradient();
    isFresh = length !== 1 || !(descent.steepness() < FAST * before.steepness);
  }
}

export const sparseNewtonMethod: Method<unknown, unknown, SparseCurvature> = {
  name: 'sparseNewton',
  family: 'Newton',
  uses: 'gradient',
  bounds: true,
  controls: {},
  options: ['sparsity'],
  prepare(problem, recorder) {
    const curvature = new SparseCurvature(problem, recorder);
    curvature.hessians.refuseWithoutGradient(problem);
    return curvature;
  },
  solve,
};
