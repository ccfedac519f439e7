// Whether equations vanish, to their own scale. Values alone decide, so a wrong Jacobian cannot fake a root.
import { norm } from '@optx/core/linalg';
import {
  type Context,
  type Outcome,
  type Routine,
  randomStream,
  type VectorFunction,
  zeros,
} from '@optx/core/toolkit';
import { shaken } from '@optx/sparse';
import { localSizes } from '@optx/sparse/squares';

// An equation vanishes if a move of this share of the parameters changes it by as much as it is off.
const NEAR = 1e-11;
// Beside a jump or a pole that holds too. But only beside a root does a move of this share change it by far more.
const FAR = 1e-4;
const FAR_MORE = 100;
// In one random direction the terms of some equation out of thousands would cancel.
const DIRECTIONS = 4;
// Equations that are this small just before they read 0 have underflowed.
const UNDERFLOW = 1e-290;
const MOST_BISECTIONS = 64;

/** The end of a run that found a root. */
export const ROOT: Outcome = {
  status: 'converged',
  reason: 'root',
  message: 'Converged: the equations vanish.',
  checked: true,
};

/** The end of a run that found none, and why. */
export const notARoot = (message: string): Outcome => ({
  status: 'stalled',
  reason: 'not-a-root',
  message,
  checked: true,
});

/** A point, the equations there, and the size below which the user counts one as 0. */
export interface Candidate {
  x: Float64Array;
  residuals: Float64Array;
  ftol: number;
}

/** Whether each equation changes by `factor` times its own size, in some move of this share of the `sizes`. */
function* isExceeded(
  context: Context,
  source: Pick<VectorFunction, 'evaluate'>,
  { x, residuals, ftol }: Candidate,
  sizes: Float64Array,
  { share, factor }: { share: number; factor: number },
): Routine<boolean> {
  const random = randomStream(context.problem.control.seed);
  const box = { lower: context.lower, upper: context.upper, size: (_: Float64Array, j: number) => sizes[j] };
  const moved = zeros(residuals.length);
  let open = Array.from(residuals.keys()).filter((i) => !(Math.abs(residuals[i]) <= ftol));
  for (let tries = 0; open.length && tries < DIRECTIONS; tries++) {
    const point = shaken(box, x, share, random);
    // Every other move goes the opposite way, since the domain may end on one side.
    if (tries % 2) for (let j = 0; j < x.length; j++) point[j] = x[j] - (point[j] - x[j]);
    yield source.evaluate(point, moved, true);
    open = open.filter(
      (i) =>
        !(Number.isFinite(moved[i]) && Math.abs(moved[i] - residuals[i]) >= factor * Math.abs(residuals[i])),
    );
  }
  return open.length === 0;
}

/** Whether the `m` equations, which read 0 at `zero`, only die away on the way there from `outside`, as exp(−x) does. */
export function* underflows(
  source: Pick<VectorFunction, 'evaluate'>,
  outside: Float64Array,
  zero: Float64Array,
  m: number,
): Routine<boolean> {
  const residuals = zeros(m);
  let [flat, rising] = [0, 1];
  for (let k = 0; k < MOST_BISECTIONS; k++) {
    const share = k === 0 ? FAR : (flat + rising) / 2;
    yield source.evaluate(
      zero.map((element, j) => element + share * (outside[j] - element)),
      residuals,
      true,
    );
    const length = norm(residuals);
    if (length === 0) flat = share;
    else if (length <= UNDERFLOW) return true;
    else if (k === 0) return false;
    else rising = share;
  }
  return false;
}

/** Whether the candidate is a root. */
export function* isRoot(
  context: Context,
  source: Pick<VectorFunction, 'evaluate'>,
  candidate: Candidate,
): Routine<boolean> {
  const { x, residuals } = candidate;
  if (norm(residuals) === 0)
    return context.startValue === 0 || !(yield* underflows(source, context.start, x, residuals.length));
  // A parameter that has all but reached 0 has no size of its own, but one that merely started there may be tiny by nature.
  const sizes = context.isAllButZero(context.best.value) ? localSizes(context, x) : x.map(Math.abs);
  if (!(yield* isExceeded(context, source, candidate, sizes, { share: NEAR, factor: 1 }))) return false;
  return yield* isExceeded(context, source, candidate, sizes, { share: FAR, factor: FAR_MORE });
}
