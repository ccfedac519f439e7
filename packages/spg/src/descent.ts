// The nonmonotone spectral projected gradient method, SPG2 of Birgin, Martínez and Raydan (2000), SIAM J. Optim.
// 10, 1196, with the three step rules of Varadhan and Gilbert (2009), J. Stat. Softw. 32(4).
// Departures:
// - At the start, and where the curvature is not positive, λ makes the step a share of the parameters' sizes.
//   The papers use constants, which depend on the units.
// - In a box, a small problem that proves ill-conditioned goes on with a diagonal preconditioner.

import { type VectorKernels, vectorKernels } from '@optx/core/linalg';
import {
  type Context,
  clamp,
  EPSILON,
  inStretches,
  NO_PROGRESS,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  type Stretch,
  type StretchOutcome,
  steepness,
  VALUE_SETTLED,
  workspaceFor,
  zeroNonFinite,
} from '@optx/core/toolkit';
import type { ProjectedSet } from './projection.js';

/** The controls of spg. Its stopping tests are off at 0, which leaves the decision to `tolerance`. */
export interface SpgControl {
  /** The spectral step λ: 1 is sᵀs/sᵀy, 2 is sᵀy/yᵀy, and 3 their geometric mean. Default 2. */
  method: 1 | 2 | 3;
  /** How many past values the search may rise to. With 1 every step is downhill. Default 10. */
  M: number;
  /** Stop when no component of the projected gradient, P(x − g) − x, is above this. Default 0. */
  gtol: number;
  /** Stop when an iteration changes the value by less than this. Default 0. */
  ftol: number;
  /** The relative step of forward differences. Default: chosen by the driver. */
  eps: number | undefined;
}

// The paper's γ, σ₁ and σ₂: the share of the promised fall to achieve, and the limits on a shortened step.
const SUFFICIENT_DECREASE = 1e-4;
const LEAST_SHARE = 0.1;
const MOST_SHARE = 0.9;
// In sizes of the parameters: long enough to read a curvature, too short to leap onto a plateau.
const FIRST_STEP = 0.3;
// The spectral step swings between short and long, so a few negligible changes in a row prove nothing.
const QUIET_ITERATIONS = 10;
const VECTORS = 5;

/** The vectors of a run. */
class Spectral {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
  /** The trial point of the search, and after it the step s. */
  trial: Float64Array;
  readonly direction: Float64Array;
  readonly kernels: VectorKernels;
  private nextGradient: Float64Array;
  /** A diagonal preconditioner. */
  private readonly metric: Float64Array | undefined;

  constructor(
    readonly context: Context,
    private readonly set: ProjectedSet | undefined,
    stretch: Stretch,
  ) {
    const { n } = context;
    const space = workspaceFor(context, VECTORS * n);
    this.kernels = vectorKernels(space);
    this.x = space.take(n);
    this.gradient = space.take(n);
    this.trial = space.take(n);
    this.nextGradient = space.take(n);
    this.direction = space.take(n);
    this.x.set(stretch.x);
    this.value = stretch.value;
    this.metric = stretch.metric;
  }

  *measureGradient(): Routine {
    yield this.context.gradient(this.x, this.value, this.gradient);
    zeroNonFinite(this.gradient);
  }

  /** A λ for when no curvature is known. */
  freshStep(): number {
    const fastest = steepness(this.context, this.x, this.scaledGradient());
    return fastest > 0 ? FIRST_STEP / fastest : 0;
  }

  /** Sets the direction to P(x − λg) − x, and returns the slope along it. */
  *aim(lambda: number, gradient = this.scaledGradient()): Routine<number> {
    const { context, x, direction } = this;
    const { combine, dot } = this.kernels;
    if (this.set) {
      combine(direction, 1, x, -lambda, gradient);
      yield this.set.project(direction);
      combine(direction, 1, direction, -1, x);
    } else if (context.bounded) projectOnBox(context, direction, x, -lambda, gradient);
    else combine(direction, -lambda, gradient, 0, gradient);
    return dot(this.gradient, direction);
  }

  /** Leaves in `trial` a point that is enough below `ceiling`, and returns its value; NaN if there is none. */
  *search(slope: number, ceiling: number): Routine<number> {
    const { context, x, trial, direction, value } = this;
    for (let step = 1; step > EPSILON ** 2; ) {
      this.kernels.combine(trial, 1, x, step, direction);
      // On a convex set this only undoes rounding, but then every point is one that the user's function gave.
      if (this.set) yield this.set.project(trial);
      const reached = yield context.value(trial);
      if (reached < ceiling + SUFFICIENT_DECREASE * step * slope) return reached;
      if (-slope * step <= context.noise(value)) break;
      const vertex = (-slope * step * step) / (2 * (reached - value - slope * step));
      step = clamp(vertex, LEAST_SHARE * step, MOST_SHARE * step);
    }
    return NaN;
  }

  /** Moves to the trial point, and returns the next λ by the given rule. */
  *advance(value: number, rule: SpgControl['method']): Routine<number> {
    const { x: s, gradient: y, trial, nextGradient, metric } = this;
    const { combine, dot } = this.kernels;
    yield this.context.gradient(trial, value, nextGradient);
    combine(s, 1, trial, -1, s);
    combine(y, 1, nextGradient, -1, y);
    this.x = trial;
    this.gradient = nextGradient;
    this.trial = s;
    this.nextGradient = y;
    this.value = value;

    const sy = dot(s, y);
    if (!Number.isFinite(sy)) zeroNonFinite(nextGradient);
    if (!(sy > 0 && sy < Infinity)) return this.freshStep();
    // The gradient of a parameter that a bound holds says nothing about the curvature along the step.
    for (let i = 0; this.context.bounded && i < s.length; i++) if (s[i] === 0) y[i] = 0;
    const ss = metric ? s.reduce((sum, si, i) => sum + (si * si) / metric[i], 0) : dot(s, s);
    const yy = metric ? y.reduce((sum, yi, i) => sum + yi * yi * metric[i], 0) : dot(y, y);
    return rule === 1 ? ss / sy : rule === 2 ? sy / yy : Math.sqrt(ss / yy);
  }

  /** The preconditioned gradient, which lasts until the next step. */
  private scaledGradient(): Float64Array {
    const { gradient, metric, nextGradient: scaled } = this;
    if (!metric) return gradient;
    for (let i = 0; i < metric.length; i++) scaled[i] = metric[i] * gradient[i];
    return scaled;
  }
}

/** out = P(x + a·v) − x, for the projection P on the box. */
function projectOnBox(
  { lower, upper }: Context,
  out: Float64Array,
  x: Float64Array,
  a: number,
  v: Float64Array,
): void {
  for (let i = 0; i < x.length; i++) out[i] = clamp(a * v[i], lower[i] - x[i], upper[i] - x[i]);
}

function* iterate(
  context: Context,
  set: ProjectedSet | undefined,
  stretch: Stretch,
  { method, M, gtol, ftol }: SpgControl,
): Routine<StretchOutcome> {
  const state = new Spectral(context, set, stretch);
  const recent = [state.value];
  yield* state.measureGradient();
  let lambda = state.freshStep();
  let fresh = true;
  for (let quiet = 0; quiet < QUIET_ITERATIONS; ) {
    if (gtol > 0) {
      yield* state.aim(1, state.gradient);
      if (state.direction.every((move) => Math.abs(move) <= gtol))
        return { status: 'converged', reason: 'gradient-small', final: true };
    }
    const slope = yield* state.aim(lambda);
    if (slope === 0) return SMALL_GRADIENT;
    const ceiling = recent.reduce((a, b) => Math.max(a, b));
    const reached = slope < 0 ? yield* state.search(slope, ceiling) : NaN;
    if (Number.isNaN(reached)) {
      if (context.refineGradient()) yield* state.measureGradient();
      else if (context.negligible(Math.abs(slope), state.value, state.x, state.direction)) break;
      else if (fresh) return NO_PROGRESS;
      lambda = state.freshStep();
      fresh = true;
      continue;
    }

    const change = Math.abs(state.value - reached);
    lambda = yield* state.advance(reached, method);
    fresh = false;
    if (recent.push(reached) > M) recent.shift();
    quiet = context.negligible(change, reached, state.x, state.trial) ? quiet + 1 : 0;
    yield context.iteration();
    if (change < ftol) return { status: 'converged', reason: 'value-settled', final: true };
    if (context.iterations >= stretch.until) return { status: 'stalled', reason: 'slow-progress' };
  }
  return VALUE_SETTLED;
}

/** Minimises from `x`. */
export function descend(
  context: Context,
  x: Float64Array,
  value: number,
  control: SpgControl,
  set: ProjectedSet | undefined,
): Routine<Outcome> {
  // A box has the same projection under any diagonal preconditioner, but other sets do not.
  if (set) return iterate(context, set, { x, value, metric: undefined, until: Infinity }, control);
  return inStretches(context, x, value, (stretch) => iterate(context, set, stretch, control));
}
