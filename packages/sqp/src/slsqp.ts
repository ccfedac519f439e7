// slsqp: its declarations, its search for a feasible point, and its report. The method is in descent.ts.
import type { ConstraintOption, Solver } from '@optx/core';
import {
  clone,
  defineSolver,
  nonNegative,
  type Outcome,
  type Routine,
  randomStream,
  zeros,
} from '@optx/core/kit';
import { checkConstrained } from './certificate.js';
import { ConstrainedTask } from './constraints.js';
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
  task: ConstrainedTask,
  x: Float64Array,
  value: number,
  control: SlsqpControl,
): Routine<Outcome> {
  const { resumeFrom } = task;
  task.resumeFrom = undefined;
  const start = resumeFrom ? yield* evaluate(task, clone(resumeFrom)) : { x, value, c: clone(task.atBest.c) };
  let outcome = yield* descend(task, start, control);

  const random = randomStream(task.problem.control.seed);
  for (const jump of JUMPS) {
    const { x: nearest, violation } = task.best;
    if (violation === 0) return outcome;
    const elsewhere = yield* evaluate(
      task,
      nearest.map((element, j) => element + jump * task.size(nearest, j) * (2 * random() - 1)),
    );
    if (elsewhere.value < Infinity) outcome = yield* descend(task, elsewhere, control);
  }
  if (task.best.violation === 0) return outcome;
  const message =
    'No feasible point was found. Check that the constraints and bounds agree, or start elsewhere.';
  return { status: 'infeasible', reason: 'infeasible', message };
}

function report(task: ConstrainedTask): SlsqpFields {
  const { equalities, atBest, problem } = task;
  const known = task.best.violation === 0 ? task.atBest.multipliers : zeros(task.m).fill(NaN);
  const multipliers = Array.from(known, (multiplier) => multiplier * problem.fnscale + 0);
  return {
    violation: atBest.c.reduce((most, value, i) => Math.max(most, task.miss(value, i)), 0),
    multipliers: { eq: multipliers.slice(0, equalities), ineq: multipliers.slice(equalities) },
  };
}

/** Sequential least-squares quadratic programming, for smooth problems with `eq`, `ineq` and bounds. */
export const slsqp: Solver<SlsqpControl, SlsqpFields, ConstraintOption> = /* @__PURE__ */ defineSolver({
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
  createTask: (problem) => new ConstrainedTask(problem),
  solve: (task, x, value, control) => solve(task as ConstrainedTask, x, value, control),
  check: (task, round) => checkConstrained(task as ConstrainedTask, round),
  finish: (task) => report(task as ConstrainedTask),
});
