// The check of a sum of squares. Two common ends can be shown to be minima at any size, in a few calls: the residuals
// vanish, or Gauss-Newton steps contract. Every other end goes to core's check.
import { norm } from '@optx/core/linalg';
import {
  type Context,
  clone,
  EPSILON,
  followsSuccess,
  LARGEST_DENSE,
  Line,
  type Outcome,
  type Report,
  type Routine,
  randomStream,
  verify,
  zeros,
} from '@optx/core/toolkit';
import {
  type DenseSumOfSquares,
  type Linearization,
  LinearModel,
  localSizes,
  times,
  vanishes,
} from '@optx/sparse/squares';

// After a fall to all but 0, residuals vanish if moves of the parameters by this share could account for them.
const VANISHING = 1e-10;
// A probe changes the residuals by this share of their length: far above the error of differences, and still local.
const PROBE = 0.01;
// The share of that change that the Jacobian may miss.
const MOST_MISS = 0.1;
const MOST_PROBES = 8;
// Of the residuals' length: a smaller change has a square that is lost in the tolerance.
const IDLE = 1e-6;
// A random vector has 1/√n of its length along a given direction, and less than this share of that once in twelve.
const UNLUCKY = 0.1;

const ILL_SCALED: Outcome = {
  status: 'stalled',
  reason: 'ill-conditioned',
  message: 'Some residuals outweigh the others by too much for a problem of this size. Lower their weights.',
  checked: true,
};

/**
 * Whether the Hessian JᵀJ + S is positive definite, where S holds the bending of the residuals. It is if (JᵀJ)⁻¹S has
 * no eigenvalue as large as 1, and then the power method shrinks a random vector below any one of its components.
 */
function* contracts(
  context: Context,
  squares: DenseSumOfSquares,
  at: Linearization,
  model: LinearModel,
): Routine<boolean> {
  const { n, problem } = context;
  const { m } = squares;
  const lengthOf = (step: Float64Array): number => norm(times(zeros(m), at, step));
  const change = PROBE * norm(at.residuals);
  const [here, there] = [zeros(n), zeros(n)];
  squares.slopes(at, here);
  const random = randomStream(problem.control.seed);
  let direction = model.stepAgainst(zeros(m).map(() => random() - 0.5));
  for (let probes = 0, left = 1; probes < MOST_PROBES; probes++) {
    const length = lengthOf(direction);
    if (length === 0) return true;
    const line = new Line(context, at.x, direction);
    const t = line.within(change / length);
    if (!(Math.abs(t) * length > change / 100)) return false;
    const moved = yield* squares.linearizeAt(context, clone(line.at(t)));
    const step = direction.map((part) => t * part);
    if (!(norm(model.missedIn(moved.residuals, step)) <= MOST_MISS * Math.abs(t) * length)) return false;
    squares.slopes({ ...moved, residuals: at.residuals }, there);
    direction = model.stepFor(there.map((slope, j) => (slope - here[j]) / (2 * t)));
    left *= lengthOf(direction) / length;
    if (left < UNLUCKY / Math.sqrt(n)) return true;
  }
  return false;
}

/** Whether the Jacobian shows the point to be an isolated minimum. */
function* isRegularMinimum(
  context: Context,
  squares: DenseSumOfSquares,
  at: Linearization,
  model: LinearModel,
): Routine<boolean> {
  if (hasIdleColumn(context, at)) return false;
  const { value } = context.best;
  // Residuals are rounded as the terms that they sum, which may be far larger than they are.
  const terms = norm(at.lengths.map((length, j) => length * at.x[j]));
  const rounding =
    (2 * EPSILON * terms * norm(at.residuals)) / Math.sqrt(squares.m) / context.problem.fnscale;
  const enough = 10 * Math.max(context.resolution(value, 0), context.noise(value), rounding);
  return model.promise + model.doubt * value <= enough && (yield* contracts(context, squares, at, model));
}

/** Whether a parameter hardly moves the residuals over its size, so that the Jacobian says nothing of it. */
function hasIdleColumn(context: Context, { x, lengths, residuals }: Linearization): boolean {
  const least = IDLE * norm(residuals);
  return lengths.some((length, j) => length * context.size(x, j) < least);
}

/** Core's check, with a second opinion on a failure: a Hessian squares the condition number, and the Jacobian does not. */
function* verifySmall(context: Context, round: number, squares: DenseSumOfSquares): Routine<Report> {
  const report = yield* verify(context, round);
  if (report.outcome || report.verdict === 'minimum' || report.verdict === 'redundant') return report;
  const at = yield* squares.linearizeNear(context, context.best.x);
  const model = new LinearModel(context, squares, at);
  model.update(context.best.value, 1);
  if (!(yield* isRegularMinimum(context, squares, at, model))) return report;
  const gradient = zeros(context.n);
  squares.slopes(at, gradient);
  return { ...report, verdict: 'minimum', at: { x: clone(at.x), gradient } };
}

/** Tests whether the best point is a minimum of the sum of squares. */
export function* verifySquares(context: Context, round: number, squares: DenseSumOfSquares): Routine<Report> {
  const { check } = context.problem.control;
  const { value } = context.best;
  const isSmall = context.n <= LARGEST_DENSE;
  if (check === 'full') return yield* verify(context, round);

  const at = yield* squares.linearizeNear(context, context.best.x);
  const isZero =
    vanishes(at, EPSILON) ||
    (context.isAllButZero(value) && vanishes(at, VANISHING, localSizes(context, at.x)));
  const gradient = zeros(context.n);
  squares.slopes(at, gradient);
  const report: Report = {
    verdict: 'minimum',
    kind: check ?? (isSmall ? 'full' : 'light'),
    at: { x: clone(at.x), gradient },
  };
  if (isZero && squares.m < context.n) return { ...report, verdict: 'redundant' };
  // No sum of squares is below 0, so only whether the point is unique is open, and a light check cannot tell that.
  if (isZero && !isSmall) return report;
  const isSequel = round === 0 && followsSuccess(context.problem);
  if (!isZero && isSmall && !isSequel) return yield* verifySmall(context, round, squares);

  const model = new LinearModel(context, squares, at);
  model.update(value, 1);
  if (isZero && model.doubt < 1) return report;
  if (isZero) return value === 0 ? { ...report, verdict: 'redundant' } : yield* verify(context, round);
  // A solve that follows a success is likely to pass the test that is cheapest when it passes.
  if (isSmall)
    return (yield* isRegularMinimum(context, squares, at, model))
      ? report
      : yield* verifySmall(context, round, squares);
  if (model.refine(false)) model.update(value, 1);
  // Core's light check would not find that direction either.
  if (model.hidesDirection) return { ...report, outcome: ILL_SCALED };
  return (yield* isRegularMinimum(context, squares, at, model)) ? report : yield* verify(context, round);
}
