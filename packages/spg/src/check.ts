// Core's check on a projected set, through its augmented Lagrangian f(P(x + s)) + weight·‖x − P(x + s)‖², where P is the
// projection. The shift s, normal to the set, moves the kink that f∘P has on the boundary away from the answer.
import {
  addScaled,
  type Context,
  clone,
  derivedContext,
  findWrongGradient,
  type Report,
  type Routine,
  same,
  steepness,
  verify,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import type { ProjectedSet } from './projection.js';

// In sizes of the parameters: the shift, and the step over which the projection is differenced.
const SHIFT = 0.01;
const STEP = 1e-4;

/** The part of a short step downhill that the projection takes back; 0 if that is not normal to the set at `x`. */
function* findShift(
  context: Context,
  set: ProjectedSet,
  x: Float64Array,
  value: number,
): Routine<Float64Array> {
  const gradient = zeros(context.n);
  yield context.gradient(x, value, gradient);
  const shift = addScaled(zeros(context.n), x, -SHIFT / steepness(context, x, gradient), gradient);
  if (zeroNonFinite(shift) || (yield* findWrongGradient(context))) return shift.fill(0);
  const nearest = clone(shift);
  yield set.project(nearest);
  addScaled(shift, shift, -1, nearest);
  const shifted = yield* set.valueAtProjection(context, addScaled(nearest, x, 1, shift), false);
  return context.negligible(shifted - value, value) ? shift : shift.fill(0);
}

/** Tests whether the best point is a minimum on the set. */
export function* verifyProjected(context: Context, round: number, set: ProjectedSet): Routine<Report> {
  const { n, startValue, tolerance } = context;
  const known = { x: clone(context.best.x), value: context.best.value };
  const shift = yield* findShift(context, set, known.x, known.value);
  const height = startValue - known.value || Math.abs(known.value) || 1;
  const weight = height / known.x.reduce((sum, _, i) => sum + context.size(known.x, i) ** 2, 0);
  let [hasMoved, hasChanged] = [false, false];

  function* value(x: Float64Array, difference: boolean): Routine<number> {
    const nearest = addScaled(zeros(n), x, 1, shift);
    const there = yield* set.valueAtProjection(context, nearest, difference);
    hasMoved ||= !same(nearest, known.x);
    hasChanged ||= there !== known.value;
    return there + weight * x.reduce((sum, each, i) => sum + (each - nearest[i]) ** 2, 0);
  }
  // The projection's Jacobian is symmetric, so one more projection gives its product in the chain rule.
  function* gradient(x: Float64Array, out: Float64Array): Routine<number> {
    const nearest = addScaled(zeros(n), x, 1, shift);
    yield set.project(nearest);
    yield context.gradient(nearest, NaN, out);
    const pull = x.map((each, i) => 2 * weight * (each - nearest[i]));
    const step = STEP / steepness(context, x, addScaled(out, out, -1, pull));
    const moved = x.map((each, i) => each + shift[i] - (step * out[i] || 0));
    yield set.project(moved);
    for (let i = 0; i < n; i++) out[i] = pull[i] + (nearest[i] - moved[i]) / step;
    return 0;
  }
  const merit = {
    value,
    gradient: context.exactGradient ? gradient : undefined,
    known,
    startValue,
    tolerance,
  };
  const report = yield* verify(derivedContext(context, merit), round);
  // The rise outside the set would make a flat bottom of a function that is level all over it.
  return { ...report, at: undefined, verdict: hasMoved && !hasChanged ? 'plateau' : report.verdict };
}
