// What every method for constraints declares, how it starts and gives up, and what it adds to a result.
import {
  type Context,
  clone,
  type Declaration,
  type Oracle,
  type Outcome,
  type Problem,
  type Recorder,
  type Routine,
  randomStream,
  zeros,
} from '@optx/core/toolkit';
import { Constraints } from './constraints.js';
import type { Linearization } from './point.js';
import { restoreFeasibility } from './restoration.js';
import { linearizeAtTrueSizes } from './sizes.js';

/** What a method for constraints adds to a result. */
export interface ConstraintFields {
  /** The most by which a constraint misses at `par`. */
  violation: number;
  /** The multipliers λ, for which the gradient of `fn` is Σ λᵢ times that of constraint i, bounds apart. */
  multipliers: {
    /** One for each of `eq`. */
    eq: number[];
    /** One for each of `ineq`. */
    ineq: number[];
    /** With `linear`, one for each row of its matrix. */
    linear?: number[];
  };
}

// In sizes of the parameters. The violation can be stationary without being least, as at the centre of a sphere.
const JUMPS = [0.1, 1, 1, 3];

/** How a run ends that met no feasible point. */
export const INFEASIBLE: Outcome = {
  status: 'infeasible',
  reason: 'infeasible',
  message: 'No feasible point was found. Check that the constraints and bounds agree, or start elsewhere.',
};

function* firstPoint(context: Context, constraints: Constraints): Routine<Linearization> {
  const resumeFrom = context.hint?.resumeFrom;
  const point = resumeFrom ? yield* constraints.evaluate(context, clone(resumeFrom)) : constraints.best;
  const at = yield* constraints.linearize(context, point);
  if (constraints.m === 0 || constraints.typical) return at;
  const sized = yield* linearizeAtTrueSizes(context, constraints, at);
  constraints.typical = constraints.sizes(context, context.start);
  return sized;
}

/** Runs `descend` from the best point. If that finds nothing feasible, looks for a feasible point from which to run it. */
export function* descendToFeasible(
  context: Context,
  constraints: Constraints,
  descend: (start: Linearization) => Routine<Outcome>,
): Routine<Outcome> {
  const outcome = yield* descend(yield* firstPoint(context, constraints));
  if (context.best.violation === 0) return outcome;
  const random = randomStream(context.problem.control.seed);
  const goal = { isMet: () => context.best.violation === 0, reach: 1 };
  for (const jump of [0, ...JUMPS]) {
    const nearest = clone(context.best.x);
    const x = constraints
      .sizes(context, nearest)
      .map((size, j) => nearest[j] + jump * size * (2 * random() - 1));
    const point = yield* constraints.evaluate(context, x);
    if (point.value < Infinity && !goal.isMet())
      yield* restoreFeasibility(context, constraints, yield* constraints.linearize(context, point), goal);
    if (goal.isMet()) return yield* descend(yield* constraints.linearize(context, constraints.best));
  }
  return INFEASIBLE;
}

function fieldsOf(context: Context, _: unknown, constraints: Constraints): ConstraintFields {
  const { m, blocks, linear } = constraints;
  const known = context.best.violation === 0 ? constraints.multipliers : zeros(m).fill(NaN);
  const all = Array.from(known, (multiplier) => multiplier * context.problem.fnscale + 0);
  const multipliers: ConstraintFields['multipliers'] = { eq: [], ineq: [] };
  for (const { name, offset, count } of blocks) multipliers[name] = all.slice(offset, offset + count);
  if (linear) multipliers.linear = linear.multipliersByRow(all.slice(multipliers.eq.length));
  const violation = constraints.best.c.reduce(
    (most, each, i) => Math.max(most, constraints.miss(each, i)),
    Math.max(0, ...blocks.flatMap(({ forgiven }) => [...forgiven.values()].map(Math.abs))),
  );
  return { violation, multipliers };
}

/** The parts of a method that take the constraints in and report on them. Spread it into the method. */
export const CONSTRAINED: Pick<Declaration, 'uses' | 'bounds' | 'constraints' | 'options'> & {
  /** Reads the constraints. */
  prepare(problem: Problem, recorder: Recorder): Constraints;
  /** The objective under them. */
  oracle(constraints: Constraints): Oracle;
  /** The violation and the multipliers. */
  finish(context: Context, result: unknown, constraints: Constraints): ConstraintFields;
} = {
  uses: 'gradient',
  bounds: true,
  constraints: true,
  options: ['eq', 'ineq', 'eqJacobian', 'ineqJacobian', 'linear'],
  prepare: (problem, recorder) => new Constraints(problem, recorder),
  oracle: (constraints) => constraints.oracle,
  finish: fieldsOf,
};
