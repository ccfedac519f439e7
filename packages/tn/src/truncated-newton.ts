// The outer iteration that both truncated Newton methods share.
// Departure from their papers: bounds follow Bertsekas (1982), SIAM J. Control Optim. 20, 221. A parameter at
// a bound leaves the Newton equations and takes a scaled gradient step, and the search is projected on the
// box. So one iteration can hold or release any number of them.
import {
  type Context,
  isBlocked,
  Line,
  NO_PROGRESS,
  type Outcome,
  type Routine,
  SMALL_GRADIENT,
  VALUE_SETTLED,
  type WolfeConditions,
  wolfeSearch,
} from '@optx/core/toolkit';
import { type InnerProgress, solveNewtonEquations } from './newton-equations.js';
import { Preconditioner, type PreconditionerParts } from './preconditioner.js';
import { State } from './state.js';

// A direction costs several gradients, so it is worth a closer search than a quasi-Newton one.
const SEARCH: WolfeConditions = { decrease: 1e-4, curvature: 0.25, maxTrials: 20 };
// In sizes of the parameters. A nearly singular Hessian gives steps far beyond where its model holds.
const LONGEST_FIRST_TRIAL = 10;
// What solving closely means. The limit on steps keeps it affordable for large n.
const CLOSE_RESIDUAL = 1e-8;
const MOST_CLOSE_STEPS = 20;

/** What sets one method apart from the other. */
export interface Variant extends PreconditionerParts {
  /** The most inner steps. */
  innerSteps: number;
  /** Whether a failed search is followed by a steepest-descent step. */
  restart: boolean;
  /** The truncation test. `outer` counts the outer iterations, from 1. */
  enough(progress: InnerProgress, outer: number): boolean;
  /** The reason to stop after a step that gave this fall, if one of the method's own tests fires. */
  stop?(state: State, fall: number): string | undefined;
}

function stepAtBounds(
  { context, x, gradient, direction, free }: State,
  preconditioner: Preconditioner,
): void {
  for (let i = 0; context.bounded && i < x.length; i++) {
    if (free[i] || isBlocked(context, x, i, -gradient[i])) continue;
    direction[i] = -gradient[i] * preconditioner.inverseCurvature(i);
  }
}

/** Minimises from `start`. */
export function* truncatedNewton(
  context: Context,
  start: Float64Array,
  value: number,
  variant: Variant,
): Routine<Outcome> {
  const state = new State(context, start, value, Preconditioner.vectors(variant));
  const preconditioner = new Preconditioner(state, variant);
  const { direction, kernels } = state;
  let outer = 1;
  let fall = Infinity;
  // A truncated direction can promise far too little, so the one that may end the run is solved for closely.
  const enough = (progress: InnerProgress): boolean =>
    context.negligible(Math.max(fall, progress.fall), state.value, state.x, direction)
      ? progress.residualShare <= CLOSE_RESIDUAL || progress.steps >= MOST_CLOSE_STEPS
      : variant.enough(progress, outer);
  yield state.measureGradient();
  state.updateActiveSet();
  preconditioner.reset();

  let restarting = false;
  for (;;) {
    yield* solveNewtonEquations(state, preconditioner, restarting ? 0 : variant.innerSteps, enough);
    stepAtBounds(state, preconditioner);
    const slope = kernels.dot(state.gradient, direction);
    if (slope === 0) return SMALL_GRADIENT;
    const settled = slope < 0 && context.negligible(-slope, state.value, state.x, direction);
    if (settled && context.negligible(fall, state.value, state.x, direction)) break;

    const origin = { step: 0, value: state.value, slope };
    const firstStep = Math.min(1, LONGEST_FIRST_TRIAL * new Line(context, state.x, direction).unit);
    const found = slope < 0 ? yield* wolfeSearch(state, origin, firstStep, Infinity, SEARCH) : origin;
    if (found === origin) {
      if (context.refineGradient()) yield state.measureGradient();
      else if (settled) break;
      else if (restarting || !variant.restart) return NO_PROGRESS;
      else {
        restarting = true;
        preconditioner.reset();
      }
      continue;
    }

    fall = state.value - found.value;
    state.advance(found.value);
    preconditioner.update(state.updateActiveSet());
    restarting = false;
    outer++;
    yield context.iteration();
    const reason = variant.stop?.(state, fall);
    if (reason) return { status: 'converged', reason };
  }
  return VALUE_SETTLED;
}
