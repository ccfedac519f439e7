// Newton's method with the damping of Marquardt (1963), SIAM J. Appl. Math. 11, 431: it solves (H + λW)·d = −g,
// lowers λ after a fall and raises it otherwise. W follows the diagonal of H, as Marquardt advises; R takes I.
// Departures: a step is projected on the box, not cut at it, and a very long one counts as failed without a call.
import {
  type Context,
  copy,
  dot,
  EPSILON,
  fraction,
  isBlocked,
  type Method,
  NO_PROGRESS,
  numeric,
  type Outcome,
  type Routine,
  takeStep,
  VALUE_SETTLED,
  zeros,
} from '@optx/core/toolkit';
import { longestShare } from './backtrack.js';
import { ShiftedSystem } from './shifted-system.js';

/** The controls of snewtm. */
export interface SnewtmControl {
  /** The factor on the damping after a failed step. Default 10. */
  stepinc: number;
  /** The factor on the damping after a fall. Default 0.2. */
  stepredn: number;
}

// The fourth root of ε: nearly a Newton step.
const FIRST_DAMPING = 2 ** -13;

/** Sets the damped step, holding each parameter that would leave the box. False if the damping is too weak. */
function dampedStep(
  context: Context,
  system: ShiftedSystem,
  x: Float64Array,
  step: Float64Array,
  damping: number,
): boolean {
  const { gradient, held } = system;
  for (let i = 0; i < context.n; i++) held[i] = Number(isBlocked(context, x, i, -gradient[i]));
  while (system.solve(step, damping)) {
    if (!step.some((move, i) => isBlocked(context, x, i, move))) return longestShare(context, x, step) >= 1;
    for (let i = 0; i < context.n; i++) if (isBlocked(context, x, i, step[i])) held[i] = 1;
  }
  return false;
}

function* solve(
  context: Context,
  x: Float64Array,
  startValue: number,
  control: SnewtmControl,
): Routine<Outcome> {
  const system = new ShiftedSystem(context);
  const step = zeros(context.n);
  const trial = zeros(context.n);
  let value = startValue;
  let damping = FIRST_DAMPING;
  let failed = false;
  const promisesNothing = (): boolean => context.negligible(-dot(system.gradient, step), value, x, step);

  yield* system.moveTo(x, value);
  while (damping < Infinity) {
    if (dampedStep(context, system, x, step, damping)) {
      if (promisesNothing()) {
        if (failed) return NO_PROGRESS;
        // The damping may be what hides the fall, so the least damped step decides.
        let least = EPSILON;
        while (least < damping && !dampedStep(context, system, x, step, least)) least *= control.stepinc;
        if (least >= damping || promisesNothing()) return VALUE_SETTLED;
        damping = least;
      }
      takeStep(context, trial, x, 1, step);
      const trialValue = yield context.value(trial);
      failed = !(trialValue < value);
      if (!failed) {
        copy(x, trial);
        value = trialValue;
        damping = Math.max(damping * control.stepredn, EPSILON);
        yield context.iteration();
        yield* system.moveTo(x, value);
        continue;
      }
    }
    damping *= control.stepinc;
  }
  return NO_PROGRESS;
}

export const snewtmMethod: Method<SnewtmControl> = {
  name: 'snewtm',
  aliases: ['snewtonm'],
  family: 'Newton',
  uses: 'hessian',
  bounds: true,
  maxSize: 2000,
  instead: { size: 'L-BFGS-B or Rtnmin' },
  controls: {
    stepinc: /* @__PURE__ */ numeric(10, 'a number of at least 1.1', (value) => value >= 1.1),
    stepredn: /* @__PURE__ */ fraction(0.2),
  },
  solve,
};
