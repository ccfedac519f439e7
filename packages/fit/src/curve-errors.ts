// The uncertainty of a least-squares fit, from its Jacobian. Under a robust loss it is the sandwich of
// Huber (1967), Proc. Fifth Berkeley Symp. 1, 221.
import { norm } from '@optx/core/linalg';
import { dot, EPSILON, zeros } from '@optx/core/toolkit';
import type { Loss } from '@optx/lsq';
import type { Poll } from './budget.js';
import { type Axis, axesOf, combine, invert, type Uncertainty } from './covariance.js';
import { invertByCholesky } from './inverse.js';
import { embed, interiorOf, type Parameters } from './parameters.js';
import { sandwich } from './sandwich.js';
import { axisOf, type Slopes, slopesAlong, type Values } from './slopes.js';
import type { Solved } from './solvers.js';
import type { Steps } from './steps.js';
import { tangentFrame } from './surface.js';

// When the columns have length 1, rounding hides any singular value below this.
const LEAST_SINGULAR_VALUE = 50 * EPSILON;
// When they come from central differences, the error of those hides any below this.
const LEAST_DIFFERENCED = 1e-10;
// A direction is determined only if its singular value is this many times the solver's estimate of the columns' errors.
const SAFETY = 10;
// The estimate of `slopesAlong` is generous already, and needs a smaller factor.
const LADDER_SAFETY = 2;
// A column with a larger relative error would spoil the standard errors, and is measured again.
const MOST_ERROR = 1e-4;
// With more flat directions than this, measuring each again would cost more than the fit.
const MOST_MEASURED = 20;
const ROWS_BETWEEN_POLLS = 1000;

/** The end of a run on a curve, with all that its uncertainty is measured from. */
export interface CurveEstimate {
  solved: Solved;
  estimate: Parameters;
  /** The weighted residuals there, and anywhere. */
  residuals: Float64Array;
  residualsAt: Values;
  loss: Loss | undefined;
  /** The gradients of the constraints that bind, over the interior parameters. */
  normals: Float64Array[];
  poll: Poll;
}

/** The solver's columns for the interior parameters, if it has any. */
function givenColumns(
  { jacobian, sparseJacobian, bdmsk }: Solved,
  count: number,
  poll: Poll,
): Float64Array[] {
  if (!jacobian) return [];
  const all = bdmsk.map((code) => zeros(code === 1 ? count : 0));
  const interior = interiorOf(bdmsk);
  for (const [i, row] of jacobian.entries()) {
    if (i % ROWS_BETWEEN_POLLS === 0) poll();
    for (const j of interior) all[j][i] = row[j];
  }
  if (sparseJacobian) {
    const { rows, columns, values } = sparseJacobian;
    for (let k = 0; k < values.length; k++) if (bdmsk[columns[k]] === 1) all[columns[k]][rows[k]] = values[k];
  }
  return interior.map((j) => all[j]);
}

function timesEach(column: Float64Array, factor: (i: number) => number, poll: Poll): Float64Array {
  poll();
  return column.map((entry, i) => entry * factor(i));
}

function* measure(
  { residualsAt, residuals, estimate }: CurveEstimate,
  direction: Float64Array,
): Steps<Slopes> {
  const { slopes, error } = yield* slopesAlong(residualsAt, residuals.length, estimate, direction);
  return { slopes, error: LADDER_SAFETY * error };
}

function* columnsOf(fitted: CurveEstimate): Steps<Slopes[]> {
  const { solved, residuals, poll } = fitted;
  const given = givenColumns(solved, residuals.length, poll);
  const columns: Slopes[] = [];
  for (const [k, j] of interiorOf(solved.bdmsk).entries()) {
    poll();
    const relativeError = solved.jacobianErrors?.[j] ?? NaN;
    const length = given[k] ? norm(given[k]) : NaN;
    const isSound = relativeError <= MOST_ERROR && length >= 0 && (length > 0 || solved.counts.gr > 0);
    columns.push(
      isSound
        ? { slopes: given[k], error: SAFETY * relativeError * length }
        : yield* measure(fitted, axisOf(j, solved.bdmsk.length)),
    );
  }
  return columns;
}

/** Inverts the information along principal axes. An axis that seems flat is measured again, directly. */
function* invertOnAxes(
  fitted: CurveEstimate,
  columns: Float64Array[],
  scale: number[],
  errors: number[],
  weights: number[] | undefined,
): Steps<Uncertainty> {
  const { solved, normals, poll } = fitted;
  const productsOf = (vectors: Float64Array[]) => {
    const weighted = weights ? vectors.map((vector) => timesEach(vector, (i) => weights[i], poll)) : vectors;
    return (j: number, k: number): number => dot(weighted[j], vectors[k]);
  };
  const imageOf = ({ direction }: Axis): Float64Array => combine(columns, direction, poll);
  const tangents = normals.length ? tangentFrame(normals, scale, poll) : undefined;
  const spanning = tangents?.map(imageOf) ?? columns;
  const rough = axesOf(spanning.length, productsOf(spanning), poll, tangents);
  const turned = rough.map(imageOf);
  const isExact = solved.counts.gr > 0 && !!solved.jacobian;
  const axisErrors = rough.map(({ direction }) =>
    Math.max(norm(direction.map((part, j) => part * errors[j])), isExact ? 0 : LEAST_DIFFERENCED),
  );
  const principal = (): { axes: Axis[]; flat: Axis[] } => {
    const axes = axesOf(rough.length, productsOf(turned), poll, rough);
    const squaredErrorOf = (axis: Axis): number => {
      poll();
      return rough.reduce(
        (sum, { direction }, k) => sum + (dot(direction, axis.direction) * axisErrors[k]) ** 2,
        0,
      );
    };
    return {
      axes,
      flat: axes.filter((axis) => !(axis.information > squaredErrorOf(axis) + LEAST_SINGULAR_VALUE ** 2)),
    };
  };
  let { axes, flat } = principal();
  if (flat.length && flat.length <= MOST_MEASURED && !isExact) {
    // Turn to the axes just found, so that each flat one can be differenced on its own.
    const before = rough.splice(0, rough.length, ...axes);
    const earlier = axisErrors.slice();
    for (const [k, axis] of axes.entries()) {
      turned[k] = imageOf(axis);
      axisErrors[k] = Math.hypot(
        ...before.map(({ direction }, i) => dot(direction, axis.direction) * earlier[i]),
      );
      if (!flat.includes(axis)) continue;
      const move = embed(
        solved.bdmsk,
        axis.direction.map((part, j) => part * scale[j]),
      );
      const { slopes, error } = yield* measure(fitted, move);
      if (norm(slopes) > 0) [turned[k], axisErrors[k]] = [slopes, error];
    }
    ({ axes, flat } = principal());
  }
  return invert(axes, scale, (axis) => flat.includes(axis), poll);
}

/** The uncertainty for residuals of variance 1; under a loss, for the residuals as they are. */
export function* curveUncertainty(fitted: CurveEstimate): Steps<Uncertainty> {
  const { residuals, loss, normals, poll } = fitted;
  const measured = yield* columnsOf(fitted);
  const scale = measured.map(({ slopes }) => 1 / (norm(slopes) || 1));
  const columns = measured.map(({ slopes }, j) => timesEach(slopes, () => scale[j], poll));
  const errors = measured.map(({ error }, j) => error * scale[j]);
  const weights = loss && Array.from(residuals, (r) => loss.curvature(r));
  const bread =
    (normals.length ? undefined : invertByCholesky(columns, weights, scale, errors, poll)) ??
    (yield* invertOnAxes(fitted, columns, scale, errors, weights));
  if (!loss) return bread;
  const psi = residuals.map((r) => r * loss.weight(r));
  return sandwich(
    bread,
    measured.map(({ slopes }) => timesEach(slopes, (i) => psi[i], poll)),
    poll,
  );
}
