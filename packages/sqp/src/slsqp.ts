// slsqp: its declarations, its search for a feasible point, and its report. The method is in descent.ts.
import {
  type Context,
  clone,
  type Method,
  nonNegative,
  type Outcome,
  type Routine,
  randomStream,
  zeros,
} from '@optx/core/toolkit';
import { Constraints } from './constraints.js';
import { descend, evaluate, type SlsqpControl } from './descent.js';

/** What slsqp adds to a result. */
export interface SlsqpFields {
  /** The most by which a constraint misses at `par`. */
  violation: number;
  /** The multipliers λ, for which the gradient of `fn` is Σ λᵢ times that of constraint i, bounds apart. */
  multipliers: { eq: number[]; ineq: number[] };
}

// In sizes of the parameters. The violation can be stationary without being least, as at the centre of a sphere.
const JUMPS = [0.1, 1, 1, 3];

function* solve(
  context: Context,
  x: Float64Array,
  value: number,
  control: SlsqpControl,
  constraints: Constraints,
): Routine<Outcome> {
  const resumeFrom = context.hint?.resumeFrom;
  const start = resumeFrom
    ? yield* evaluate(context, constraints, clone(resumeFrom))
    : { x, value, c: clone(constraints.atBest) };
  let outcome = yield* descend(context, constraints, start, control);

  const random = randomStream(context.problem.control.seed);
  for (const jump of JUMPS) {
    const { x: nearest, violation } = context.best;
    if (violation === 0) return outcome;
    const elsewhere = yield* evaluate(
      context,
      constraints,
      nearest.map((element, j) => element + jump * context.size(nearest, j) * (2 * random() - 1)),
    );
    if (elsewhere.value < Infinity) outcome = yield* descend(context, constraints, elsewhere, control);
  }
  if (context.best.violation === 0) return outcome;
  const message =
    'No feasible point was found. Check that the constraints and bounds agree, or start elsewhere.';
  return { status: 'infeasible', reason: 'infeasible', message };
}

function report(context: Context, _: unknown, constraints: Constraints): SlsqpFields {
  const { equalities, atBest } = constraints;
  const known = context.best.violation === 0 ? constraints.multipliers : zeros(constraints.m).fill(NaN);
  const multipliers = Array.from(known, (multiplier) => multiplier * context.problem.fnscale + 0);
  return {
    violation: atBest.reduce((most, value, i) => Math.max(most, constraints.miss(value, i)), 0),
    multipliers: { eq: multipliers.slice(0, equalities), ineq: multipliers.slice(equalities) },
  };
}

export const slsqpMethod: Method<SlsqpControl, SlsqpFields, Constraints> = {
  name: 'slsqp',
  family: 'quasi-Newton',
  uses: 'gradient',
  bounds: true,
  constraints: true,
  maxSize: 1000,
  instead: { size: 'L-BFGS-B, or spg with a projection' },
  options: ['eq', 'ineq', 'eqJacobian', 'ineqJacobian'],
  controls: {
    xtolRel: /* @__PURE__ */ nonNegative(0),
    ftolRel: /* @__PURE__ */ nonNegative(0),
    ftolAbs: /* @__PURE__ */ nonNegative(0),
  },
  controlAliases: { maxeval: 'maxfeval', stopval: 'target' },
  patience: { maxit: 4 },
  prepare: (problem, recorder) => new Constraints(problem, recorder),
  oracle: (constraints) => constraints.oracle,
  solve,
  finish: report,
};
