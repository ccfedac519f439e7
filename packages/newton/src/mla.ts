// The Marquardt-Levenberg algorithm of Philipps, Hejblum, Prague, Commenges and Proust-Lima (2021), R Journal
// 13(2), 365. Each Hᵢᵢ is raised by λ((1 − η)|Hᵢᵢ| + η·mean|Hⱼⱼ|) until H is positive definite, and a line search
// follows if the full step fails. Departure: the mean is taken in units of the parameters' sizes.
import {
  type Context,
  dot,
  EPSILON,
  type Method,
  NO_PROGRESS,
  type Outcome,
  positive,
  type Routine,
  VALUE_SETTLED,
  zeros,
} from '@optx/core/toolkit';
import { LineSearch } from './backtrack.js';
import { ShiftedSystem } from './shifted-system.js';

/** The controls of mla. If any is given, the run also ends when all three tests hold, the others at 1e-4. */
export interface MlaControl {
  /** The bound on the squared length of the last step. */
  epsa: number | undefined;
  /** The bound on the last change in the value. */
  epsb: number | undefined;
  /** The bound on the relative distance to the minimum, gᵀH⁻¹g/n. */
  epsd: number | undefined;
}

const PAPER_TOLERANCE = 1e-4;
const FIRST_DAMPING = 0.01;
const FIRST_MIXTURE = 0.01;
// The factor by which λ grows and shrinks.
const DAMPING_FACTOR = 5;

/** Sets `step` with the least λ, from `damping` up, that makes the Hessian definite, and returns that λ. */
function inflate(
  context: Context,
  system: ShiftedSystem,
  x: Float64Array,
  step: Float64Array,
  damping: number,
): number {
  const { n } = context;
  const { weights } = system;
  const mean = weights.reduce((sum, weight, i) => sum + weight * context.size(x, i) ** 2, 0) / n;
  let mixture = FIRST_MIXTURE;
  let lambda = damping;
  const mix = (weight: number, i: number): number =>
    (1 - mixture) * weight + (mixture * mean) / context.size(x, i) ** 2;
  while (lambda < Infinity && !system.solve(step, lambda, weights.map(mix))) {
    lambda *= DAMPING_FACTOR;
    // Once λ exceeds 1 the diagonal's own signs are mended, and the fault lies off the diagonal.
    if (lambda > 1) mixture = Math.min(DAMPING_FACTOR * mixture, 1);
  }
  return lambda;
}

function* solve(context: Context, x: Float64Array, value: number, control: MlaControl): Routine<Outcome> {
  const { epsa = PAPER_TOLERANCE, epsb = PAPER_TOLERANCE, epsd = PAPER_TOLERANCE } = control;
  const testsGiven = (control.epsa ?? control.epsb ?? control.epsd) !== undefined;
  const system = new ShiftedSystem(context);
  const search = new LineSearch(context, x, value);
  const { gradient } = system;
  const { step } = search;
  const newtonStep = zeros(context.n);
  let damping = FIRST_DAMPING;
  let barelyMoved = false;
  for (;;) {
    yield* system.moveTo(x, search.value);
    if (barelyMoved && system.solve(newtonStep, 0) && -dot(gradient, newtonStep) / context.n < epsd)
      return VALUE_SETTLED;
    damping = inflate(context, system, x, step, damping);
    if (search.isSettled(gradient)) {
      // The damping may be what hides the fall, so the least damped step decides.
      damping = inflate(context, system, x, step, EPSILON ** 2);
      if (search.isSettled(gradient)) return VALUE_SETTLED;
    }
    const before = search.value;
    const share = yield* search.advance(gradient);
    if (share === 0) return NO_PROGRESS;
    damping = share === 1 ? Math.max(damping / DAMPING_FACTOR, EPSILON ** 2) : damping * DAMPING_FACTOR;
    barelyMoved = testsGiven && dot(step, step) < epsa && before - search.value < epsb;
    yield context.iteration();
  }
}

export const mlaMethod: Method<MlaControl> = {
  name: 'mla',
  family: 'Newton',
  uses: 'hessian',
  bounds: false,
  maxSize: 2000,
  instead: { bounds: 'snewtm or nlminb', size: 'L-BFGS-B or Rtnmin' },
  controls: {
    epsa: /* @__PURE__ */ positive(undefined),
    epsb: /* @__PURE__ */ positive(undefined),
    epsd: /* @__PURE__ */ positive(undefined),
  },
  controlAliases: { maxiter: 'maxit' },
  solve,
};
