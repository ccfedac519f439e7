// The Hessian of the Lagrangian as the Jacobian of its gradient, differenced by colour.
import { type Linearization, lagrangianGradient, times } from '@optx/constraints';
import { norm } from '@optx/core/linalg';
import { clone, EPSILON, type Routine, randomStream, type VectorFunction, zeros } from '@optx/core/toolkit';
import {
  ColoredHessian,
  Folder,
  fullStructure,
  MOST_PROBES,
  probeNear,
  type Structure,
  searchHessian,
  surveyHessian,
} from '@optx/sparse';
import type { BarrierProblem, Iterate } from './barrier.js';
import { type Curvature, type Hessian, scaledHessian } from './curvature.js';

// With more gradients to a Hessian than this, limited-memory steps usually get there sooner.
const MOST_COLORS = 40;

/** The gradient of the Lagrangian for fixed multipliers, times the parameters' units. */
class LagrangianGradient implements VectorFunction {
  readonly firstLength = Infinity;
  multipliers: Float64Array = zeros(0);

  constructor(private readonly problem: BarrierProblem) {}

  at(point: Pick<Linearization, 'gradient' | 'jacobian'>): Float64Array {
    return times(lagrangianGradient(point, this.multipliers), this.problem.units);
  }

  evaluate(x: Float64Array, out: Float64Array): Routine<number> {
    return this.fill(clone(x), out);
  }

  private *fill(x: Float64Array, out: Float64Array): Routine<number> {
    const { context, constraints } = this.problem;
    const gradient = zeros(x.length);
    yield context.gradient(x, NaN, gradient);
    out.set(this.at({ gradient, jacobian: yield* constraints.jacobian(context, x, zeros(0)) }));
    return Number.isFinite(norm(out)) ? 0 : Infinity;
  }
}

class ColoredCurvature implements Curvature {
  readonly isTrue = true;
  private readonly folder = new Folder();

  constructor(
    private readonly problem: BarrierProblem,
    private readonly source: LagrangianGradient,
    private readonly differences: ColoredHessian,
  ) {}

  *hessianAt({ point, y }: Iterate): Routine<Hessian> {
    const { problem, source } = this;
    source.multipliers = problem.multipliers(y);
    const slopes = source.at(point);
    const noise = EPSILON * (norm(times(point.gradient, problem.units)) + norm(slopes));
    const { structure, values } = yield* this.differences.hessian(problem.context, point.x, slopes, noise);
    for (let k = 0; k < values.length; k++) values[k] /= problem.units[structure.rows[k]];
    return scaledHessian(this.folder, problem, { structure, values });
  }
}

function* findPattern(
  { context }: BarrierProblem,
  source: LagrangianGradient,
  point: Linearization,
): Routine<Structure | undefined> {
  const { n } = context;
  if (n <= MOST_COLORS) return fullStructure(n, n);
  const probe = yield* probeNear(context, source, point.x, source.at(point));
  const survey = yield* surveyHessian(probe);
  return survey && (survey.structure ?? (yield* searchHessian(probe, survey.hubs, MOST_PROBES)));
}

/** Differenced Hessians, if the first derivatives are exact and the pattern has few colours. */
export function* coloredCurvature(
  problem: BarrierProblem,
  { point }: Iterate,
): Routine<Curvature | undefined> {
  const { context, constraints } = problem;
  if (!constraints.isExact(context)) return undefined;
  const source = new LagrangianGradient(problem);
  // Multipliers drawn at random let no constraint's curvature hide or cancel.
  const random = randomStream(context.problem.control.seed);
  source.multipliers = problem.multipliers(zeros(constraints.m).map(() => 0.5 + random()));
  const pattern = yield* findPattern(problem, source, point);
  const differences = pattern && new ColoredHessian(source, pattern);
  return differences && differences.colors <= MOST_COLORS
    ? new ColoredCurvature(problem, source, differences)
    : undefined;
}
