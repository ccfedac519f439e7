// The loop that the conjugate gradient methods share. They differ in β and in how often they restart.
// Departures from Nash's codes:
// - A step that meets a bound is projected, where they cut it short, so that one iteration can reach many.
// - A small problem that proves ill-conditioned goes on with a diagonal preconditioner, and fewer restarts.
import {
  type Context,
  inStretches,
  NO_PROGRESS,
  type Outcome,
  type Routine,
  type Stretch,
  type StretchOutcome,
  steepness,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
import { parabolicSearch, type SearchControl } from './search.js';
import { type Products, State } from './state.js';

// In sizes of the parameters: long enough to read a curvature, too short to leap onto a plateau.
const FIRST_STEP = 0.3;
// Each search starts a little beyond the last step, so that the parabola interpolates.
const STEP_GROWTH = 1.5;
// Falls come in bursts, so a few negligible ones in a row prove nothing.
const QUIET_ITERATIONS = 4;
// In rounding, an ill-conditioned problem needs several times n steps, and a restart throws them away.
const PRECONDITIONED_CYCLES = 10;

/** What sets one method apart. */
export interface Variant {
  /** The share of the last direction in the next. */
  beta(products: Products): number;
  /** The iterations between restarts. */
  cycle: number;
  /** The reason to stop, if one of the method's own tests fires. `fall` is that of the last iteration. */
  stop(gradient: Float64Array, value: number, fall: number): string | false;
}

function* iterate(
  context: Context,
  stretch: Stretch,
  control: SearchControl,
  variant: Variant,
): Routine<StretchOutcome> {
  const { metric, until } = stretch;
  const state = new State(context, stretch.x, metric);
  const cycle = variant.cycle * (metric ? PRECONDITIONED_CYCLES : 1);
  const { x, trial } = state;
  let { value } = stretch;
  let fall = Infinity;
  // The last step; 0 at the start and after a failed search.
  let step = 0;
  let sinceRestart = 0;

  for (let quiet = 0; quiet < QUIET_ITERATIONS; ) {
    const wasHeld = state.held;
    yield context.gradient(x, value, state.gradient);
    state.takeGradient();
    const reason = state.gg === 0 ? 'gradient-small' : variant.stop(state.gradient, value, fall);
    if (reason) return { status: 'converged', reason, final: true };

    const beta = step && sinceRestart < cycle && state.held === wasHeld ? variant.beta(state) : 0;
    if (!(beta && state.aim(beta))) {
      state.aim(0);
      sinceRestart = 0;
    }
    const firstStep = STEP_GROWTH * step || FIRST_STEP / steepness(context, x, state.scaled);
    const found = yield* parabolicSearch(state.valueAt, value, state.slope, firstStep, control);
    if (found.step === 0 && !context.refineGradient()) {
      if (step === 0) return NO_PROGRESS;
      // Nothing moved, so only the fall that was hoped for is in question.
      if (context.negligible(-state.slope * step, value, x, trial.fill(0))) break;
    }
    step = found.step;
    if (step === 0) continue;

    fall = value - found.value;
    value = found.value;
    state.advance(step);
    sinceRestart++;
    quiet = context.negligible(fall, value, x, trial) ? quiet + 1 : 0;
    yield context.iteration();
    if (context.iterations >= until) return { status: 'stalled', reason: 'slow-progress' };
  }
  return VALUE_SETTLED;
}

/** Minimises from `x`. */
export function descend(
  context: Context,
  x: Float64Array,
  value: number,
  control: SearchControl,
  variant: Variant,
): Routine<Outcome> {
  return inStretches(context, x, value, (stretch) => iterate(context, stretch, control, variant));
}
