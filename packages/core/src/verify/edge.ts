// The edge of the domain, beyond which `fn` is not finite. Nothing tells where it lies but bisection, so the check
// is run on the value at the edge itself, which is smooth along a smooth edge and has a kink at a corner.
import { derivedContext } from '../context/derived.js';
import type { Context, Report } from '../contract/context.js';
import type { Routine, Verdict } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { addScaled, clone, zeros } from '../math/vectors.js';
import type { Candidate } from './candidate.js';
import { growthOf } from './divergence.js';
import { genericLine } from './kink.js';
import { AT_EDGE, CLEAR_RISE, DISTANT, GROWN, RUNAWAY } from './thresholds.js';

// In sizes: far enough to cross an edge that a solver has stopped at, and near enough for it to be flat.
const PROBE = 1e-5;
// Each value at the edge takes some fifty calls, and each round a Hessian of them.
const MOST_PARAMETERS = 30;
const MOST_ROUNDS = 12;

/** Whether the candidate lies on the edge. */
export function* isAtEdge({ context, x }: Candidate): Routine<boolean> {
  const line = genericLine(context, x, 0);
  return (yield context.value(line.at(AT_EDGE))) + (yield context.value(line.at(-AT_EDGE))) === Infinity;
}

/** A direction into the domain: away from the axes' steps that leave it, or else back to the start. */
function* findInward(context: Context, x: Float64Array): Routine<Float64Array> {
  const inward = zeros(context.n);
  for (let i = 0; i < context.n; i++) {
    const line = new Line(context, x, i);
    for (const sign of [1, -1])
      if ((yield context.value(line.at(sign * PROBE * line.unit))) === Infinity)
        inward[i] -= sign * line.unit;
  }
  const line = new Line(context, x, inward);
  const isInward = line.unit < Infinity && (yield context.value(line.at(PROBE))) < Infinity;
  return isInward ? inward : addScaled(inward, context.start, -1, x);
}

/**
 * The value where the line from `point` along `inward` meets the edge.
 * The distance to there is charged for, so that the point is drawn to the edge.
 */
function* valueAtEdge(
  { context, x, value: first }: Candidate,
  inward: Float64Array,
  point: Float64Array,
): Routine<number> {
  const line = new Line(context, point, inward);
  const distance = point.reduce((most, at, i) => Math.max(most, Math.abs(at - x[i]) / context.size(x, i)), 0);
  let stride = Math.max(distance, 1e-12) * line.unit;
  let value = yield context.value(line.at(0));
  let [inside, outside] = value < Infinity ? [0, NaN] : [NaN, 0];
  // Ever longer strides until both sides are known, and then halvings.
  for (; !(inside - outside <= line.grain); stride *= 4) {
    const isBracketed = !Number.isNaN(inside + outside);
    const step = isBracketed ? (inside + outside) / 2 : value < Infinity ? inside - stride : outside + stride;
    if (step === inside || step === outside || !(Math.abs(step) <= DISTANT * line.unit)) break;
    const next = yield context.value(line.at(step));
    if (next === Infinity) outside = step;
    else [inside, value] = [step, next];
  }
  return value + (Math.abs(context.startValue - first) || Math.abs(first)) * (inside / line.unit) ** 2;
}

/** A value that overflows marks no edge of the problem, only one of the arithmetic. */
function isOverflow({ context, x }: Candidate, inward: Float64Array): boolean {
  const beyond = context.lastUndefined;
  const limit = beyond === -Infinity ? 0 : beyond === Infinity ? GROWN : RUNAWAY;
  return x.some((_, i) => growthOf(context, x, i) > limit && inward[i] * x[i] < 0);
}

/** The verdict on the edge of one parameter, which is a point; nothing if it holds nothing back. */
export function* examineEnd(candidate: Candidate): Routine<Verdict | undefined> {
  const { context, x } = candidate;
  const inward = yield* findInward(context, x);
  if (isOverflow(candidate, inward)) return 'plateau';
  if (inward[0] === 0) return 'unclear';
  yield* valueAtEdge(candidate, inward, x);
  const line = new Line(context, clone(context.best.x), inward);
  const { value: reached } = context.best;
  return (yield context.value(line.at(PROBE * line.unit))) > reached ? 'minimum' : undefined;
}

/** Follows the edge downhill from the candidate, and gives the verdict on where that ends; nothing if the edge holds nothing back. */
export function* searchEdge(
  candidate: Candidate,
  verify: (edge: Context) => Routine<Report>,
): Routine<Verdict | undefined> {
  const { context, x } = candidate;
  const inward = yield* findInward(context, x);
  if (isOverflow(candidate, inward)) return 'plateau';
  if (context.n > MOST_PARAMETERS || inward.every((rate) => rate === 0)) return 'unclear';

  const edge = derivedContext(context, {
    value: (point) => valueAtEdge(candidate, inward, point),
    known: { x: clone(x), value: yield* valueAtEdge(candidate, inward, x) },
    startValue: context.startValue,
    tolerance: context.tolerance,
  });
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { verdict } = yield* verify(edge);
    if (verdict === 'lower') continue;
    const line = new Line(context, clone(context.best.x), inward);
    const { value: reached } = context.best;
    const isHeld = (yield context.value(line.at(PROBE * line.unit))) > reached;
    return isHeld && edge.best.value - reached <= CLEAR_RISE * candidate.tolerance ? verdict : undefined;
  }
  return 'lower';
}
