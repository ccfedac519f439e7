// Newton's method, safeguarded by a backtracking search: Nash (2014), Nonlinear Parameter Optimization Using
// R Tools. It solves H·d = −g as it stands, and reverses d if that points uphill.
// Departure: that direction is drawn to saddles, so it is followed only a short way; after one such step, or if
// H is singular, the diagonal of an indefinite H is raised instead.
import {
  type Context,
  dot,
  fraction,
  type Method,
  NO_PROGRESS,
  nonNegative,
  type Outcome,
  positive,
  type Routine,
  SMALL_GRADIENT,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
import { CAUTIOUS_MOVE, LineSearch, longestShare } from './backtrack.js';
import { eliminate } from './elimination.js';
import { ShiftedSystem } from './shifted-system.js';

/** The controls of snewton. */
export interface SnewtonControl {
  /** The share of the Newton step that is tried first. Default 1. */
  defstep: number;
  /** The factor that shortens a rejected step. Default 0.2. */
  stepredn: number;
  /** The share of the promised fall that a step must achieve. Default 1e-4. */
  acctol: number;
  /** Stop when no element of the gradient is larger. Default 0, as that test depends on the units. */
  epstol: number;
}

/** Sets `step` to the Newton step or its reverse, whichever is downhill. Returns false if there is none. */
function solveIndefinite({ gradient, hessian }: ShiftedSystem, step: Float64Array): boolean {
  step.set(gradient);
  if (!eliminate(hessian.slice(), step)) return false;
  if (dot(gradient, step) > 0) for (let i = 0; i < step.length; i++) step[i] = -step[i];
  return true;
}

function* solve(context: Context, x: Float64Array, value: number, control: SnewtonControl): Routine<Outcome> {
  const system = new ShiftedSystem(context);
  const search = new LineSearch(context, x, value, control.acctol, control.stepredn);
  const { gradient } = system;
  const { step } = search;
  let tookIndefinite = false;
  for (;;) {
    yield* system.moveTo(x, search.value);
    if (gradient.every((slope) => Math.abs(slope) <= control.epstol)) return SMALL_GRADIENT;
    const definite = system.solve(step, 0);
    if (!definite && !tookIndefinite && solveIndefinite(system, step)) {
      const first = Math.min(control.defstep, longestShare(context, x, step, CAUTIOUS_MOVE));
      tookIndefinite = (yield* search.advance(gradient, first)) > 0;
    } else tookIndefinite = false;
    if (!tookIndefinite) {
      if (!definite) system.solvePerturbed(step);
      if (search.isSettled(gradient)) return definite ? VALUE_SETTLED : NO_PROGRESS;
      if (!(yield* search.advance(gradient, control.defstep))) return NO_PROGRESS;
    }
    yield context.iteration();
  }
}

export const snewtonMethod: Method<SnewtonControl> = {
  name: 'snewton',
  family: 'Newton',
  uses: 'hessian',
  bounds: false,
  maxSize: 2000,
  instead: { bounds: 'snewtm or nlminb', size: 'L-BFGS-B or Rtnmin' },
  controls: {
    defstep: /* @__PURE__ */ positive(1),
    stepredn: /* @__PURE__ */ fraction(0.2),
    acctol: /* @__PURE__ */ fraction(1e-4),
    epstol: /* @__PURE__ */ nonNegative(0),
  },
  solve,
};
