// The loop that L-BFGS and L-BFGS-B share: a direction from the limited memory, a Moré-Thuente search along
// it, and a new pair.
// Departures from the papers:
// - With an empty memory, the step moves the fastest parameter by its own size, where they give it length 1.
// - Without bounds, a small problem that proves ill-conditioned goes on with H started from a measured diagonal.

import { fusedKernels, LimitedMemory, vectorKernels } from '@optx/core/linalg';
import {
  type Context,
  inStretches,
  longestStep,
  NO_PROGRESS,
  type Outcome,
  type Request,
  type Routine,
  type SearchLine,
  SMALL_GRADIENT,
  type Stretch,
  type StretchOutcome,
  steepness,
  VALUE_SETTLED,
  type WolfeConditions,
  wolfeSearch,
  workspaceFor,
  zeroNonFinite,
} from '@optx/core/toolkit';
import type { BoxDirection } from './box-direction.js';
import type { Kernels } from './kernels.js';

/** What sets one method apart from the other. */
export interface Variant {
  pairs: number;
  search: WolfeConditions;
  /** How to keep directions in the box, if there is one. */
  Box?: typeof BoxDirection;
  /** The reason to stop, if one of the method's own tests fires. `before` is the value an iteration ago. */
  stop(state: Descent, before: number): string | undefined;
}

/** The vectors of a run, and the line along which it searches. */
export class Descent implements SearchLine {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
  /** The trial point of the search; after a step, the point before it. */
  trial: Float64Array;
  readonly direction: Float64Array;
  readonly memory: LimitedMemory;
  readonly kernels: Kernels;
  private trialGradient: Float64Array;
  private readonly box: BoxDirection | undefined;
  /** A diagonal for H to start from, in the place of I/θ. */
  private readonly diagonal: Float64Array | undefined;

  constructor(
    readonly context: Context,
    stretch: Stretch,
    { pairs, Box }: Variant,
  ) {
    const { n } = context;
    const space = workspaceFor(context, (2 * pairs + 5) * n + (Box?.size(n, pairs) ?? 0));
    this.kernels = { ...vectorKernels(space), ...fusedKernels(space) };
    this.memory = new LimitedMemory(space, this.kernels, n, pairs);
    this.box = Box && new Box(space, this.kernels, context, this.memory);
    this.x = space.take(n);
    this.gradient = space.take(n);
    this.trial = space.take(n);
    this.trialGradient = space.take(n);
    this.direction = space.take(n);
    this.x.set(stretch.x);
    this.value = stretch.value;
    this.diagonal = stretch.metric;
  }

  *measureGradient(): Routine {
    yield this.context.gradient(this.x, this.value, this.gradient);
    zeroNonFinite(this.gradient);
  }

  /** Sets the direction, and returns the slope along it: 0 at a stationary point, NaN if there is none. */
  chooseDirection(): number {
    const { box, direction, gradient, memory, x } = this;
    if (memory.count === 0) memory.theta = steepness(this.context, x, gradient);
    if (memory.theta === 0) return 0;
    if (!box) return memory.descend(direction, gradient, this.diagonal);
    return box.choose(direction, x, gradient) ? this.kernels.dot(direction, gradient) : NaN;
  }

  evaluate(step: number): Request {
    this.kernels.combine(this.trial, 1, this.x, step, this.direction);
    return this.context.valueAndGradient(this.trial, this.trialGradient);
  }

  slope(): number {
    return this.kernels.dot(this.trialGradient, this.direction);
  }

  /** Moves to the point last evaluated. */
  advance(value: number): void {
    const { x, gradient, trial, trialGradient } = this;
    this.memory.remember(x, trial, gradient, trialGradient);
    this.x = trial;
    this.trial = x;
    this.gradient = trialGradient;
    this.trialGradient = gradient;
    this.value = value;
  }
}

function* iterate(context: Context, stretch: Stretch, variant: Variant): Routine<StretchOutcome> {
  const state = new Descent(context, stretch, variant);
  const { direction, memory } = state;
  yield state.measureGradient();
  let before = Infinity;
  for (;;) {
    const reason = variant.stop(state, before);
    if (reason) return { status: 'converged', reason, final: true };
    const slope = state.chooseDirection();
    if (slope === 0 && memory.count === 0) return SMALL_GRADIENT;
    // Both the last fall and the next must be negligible, as either alone often is in a curved valley.
    const fall = Math.max(before - state.value, -slope);
    if (slope < 0 && context.negligible(fall, state.value, state.x, direction)) return VALUE_SETTLED;

    const origin = { step: 0, value: state.value, slope };
    const longest = Math.max(longestStep(context, state.x, direction), 1);
    const found = slope < 0 ? yield* wolfeSearch(state, origin, 1, longest, variant.search) : origin;
    if (found !== origin) {
      before = state.value;
      state.advance(found.value);
      yield context.iteration();
      // A step that is only rounding teaches the memory nothing, so the next would be as long and as vain.
      if (memory.count === 0 && before - state.value <= context.noise(state.value)) return VALUE_SETTLED;
      if (context.iterations >= stretch.until) return { status: 'stalled', reason: 'slow-progress' };
      continue;
    }
    if (context.refineGradient()) yield state.measureGradient();
    else if (slope < 0 && context.negligible(-slope, state.value, state.x, direction)) return VALUE_SETTLED;
    else if (memory.count === 0) return NO_PROGRESS;
    memory.forget();
  }
}

/** Minimises from `x`. */
export function descend(
  context: Context,
  x: Float64Array,
  value: number,
  variant: Variant,
): Routine<Outcome> {
  // The compact form starts from θI, so it cannot take a preconditioner.
  if (variant.Box) return iterate(context, { x, value, metric: undefined, until: Infinity }, variant);
  return inStretches(context, x, value, (stretch) => iterate(context, stretch, variant));
}
