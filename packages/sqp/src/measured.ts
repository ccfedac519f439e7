// BFGS mends a metric that is too cautious only over hundreds of steps, and the parameters' sizes are a poor guide to
// it, above all from a start near the answer. So a descent that has cost as much as a Hessian would takes one.
import { type Constraints, type Linearization, lagrangianGradient } from '@optx/constraints';
import {
  type Context,
  derivedContext,
  diagonalize,
  dot,
  type Routine,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';

// The eigenvalues take too long above the first size, and below the second BFGS learns as fast.
const MOST_PARAMETERS = 150;
const FEWEST_STEPS = 15;
// Of the fresh metric's curvature: a parameter with less is taken to have none.
const NO_CURVATURE = 1e-10;
// Of the unit diagonal: a flatter direction gets this much, so that the step along it has an end.
const LEAST_CURVATURE = 1e-5;

/** After how many steps a measured Hessian is due. */
export function stepsToMeasure(context: Context, constraints: Constraints): number {
  const { n } = context;
  return n > MOST_PARAMETERS ? Infinity : Math.max(FEWEST_STEPS, constraints.isExact(context) ? n : n / 2);
}

function* lagrangianHessian(
  context: Context,
  constraints: Constraints,
  at: Linearization,
  multipliers: Float64Array,
): Routine<Float64Array> {
  const { n } = context;
  const level = at.value - dot(multipliers, at.c);
  function* value(x: Float64Array): Routine<number> {
    const point = yield* constraints.evaluate(context, x, true);
    return point.value - dot(multipliers, point.c);
  }
  function* gradient(x: Float64Array, out: Float64Array): Routine<number> {
    yield context.gradient(x, NaN, out);
    const jacobian = yield* constraints.jacobian(context, x, at.c);
    out.set(lagrangianGradient({ gradient: out, jacobian }, multipliers));
    return 0;
  }
  const lagrangian = derivedContext(context, {
    value,
    gradient: constraints.isExact(context) ? gradient : undefined,
    known: { x: at.x, value: level },
    startValue: context.startValue,
    tolerance: context.tolerance,
  }).with({ start: constraints.sizes(context, at.x) });
  const hessian = zeros(n * n);
  yield lagrangian.derivatives(at.x, level, zeros(n), hessian);
  zeroNonFinite(hessian);
  return hessian;
}

/**
 * The columns of J, where J·Jᵀ is the inverse of the Lagrangian's Hessian with its eigenvalues made positive.
 * `fresh` is the diagonal of a fresh metric's J, which stands in where a parameter shows no curvature.
 */
export function* measureMetric(
  context: Context,
  constraints: Constraints,
  at: Linearization,
  multipliers: Float64Array,
  fresh: Float64Array,
): Routine<Float64Array[]> {
  const { n } = context;
  const hessian = yield* lagrangianHessian(context, constraints, at, multipliers);
  const scale = fresh.map((guess, j) => {
    if (Math.abs(hessian[j * n + j]) * guess ** 2 < NO_CURVATURE) hessian[j * n + j] = guess ** -2;
    return Math.abs(hessian[j * n + j]) ** -0.5;
  });
  const scaled = hessian.map((entry, k) => entry * scale[k % n] * scale[Math.floor(k / n)]);
  return diagonalize(scaled, n).map((axis, k) => {
    const length = Math.max(Math.abs(scaled[k * n + k]), LEAST_CURVATURE) ** -0.5;
    return axis.map((part, j) => part * scale[j] * length);
  });
}
