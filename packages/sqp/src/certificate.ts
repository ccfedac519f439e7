// The check of a constrained answer. If a feasible point is a local minimum of the augmented Lagrangian
// (Rockafellar 1973, J. Optim. Theory Appl. 12, 555), no feasible point nearby is lower, since that function
// equals the objective there and nowhere exceeds it on the feasible set. So core's check is run on it.
import {
  checkAnswer,
  clone,
  type Problem,
  type Request,
  type Routine,
  Task,
  type Verdict,
  zeros,
} from '@optx/core/kit';
import type { ConstrainedTask } from './constraints.js';
import { linearize } from './descent.js';
import { Metric, solveSubproblem, steepestChange } from './subproblem.js';

// The multipliers come from first derivatives, so the Lagrangian's minimum is known no better than this.
const FINEST_TOLERANCE = 1e-10;
// A miss by a constraint's scale costs this many heights: enough to outweigh any usual curvature across it.
const FIRST_PENALTY = 1e3;

/** The augmented Lagrangian as a task of its own. Its calls go through the outer task, and count there. */
class LagrangianTask extends Task {
  constructor(
    private readonly outer: ConstrainedTask,
    private readonly merit: (value: number, c: Float64Array) => number,
  ) {
    const { control, fnscale } = outer.problem;
    const tolerance = Math.max(control.tolerance, FINEST_TOLERANCE);
    const changes = {
      options: {},
      fnscale: 1,
      control: { ...control, tolerance, target: undefined, noise: control.noise / Math.abs(fnscale) },
    };
    super(Object.assign(Object.create(outer.problem) as Problem, changes));
  }

  override *value(x: Float64Array, difference = false): Routine<number> {
    const point = clone(x);
    const c = zeros(this.outer.m);
    const value = yield* this.outer.evaluate(point, c, difference);
    return this.ledger.record(point, this.merit(value, c));
  }

  override *batch(count: number, callsEach: number, member: (index: number) => Request): Routine {
    this.ledger.openBatch();
    yield super.batch(count, callsEach, member);
    this.ledger.closeBatch();
  }
}

/** Tests whether the best point is a minimum under the constraints. */
export function* checkConstrained(task: ConstrainedTask, round: number): Routine<Verdict> {
  if (task.m === 0) return yield* checkAnswer(task, round);
  if (task.best.violation > 0) return 'unclear';
  task.refineGradient();
  const at = yield* linearize(task, {
    x: clone(task.best.x),
    value: task.best.value,
    c: clone(task.atBest.c),
  });
  task.checkedGradient = at;

  const fall = Math.abs(task.ledger.startValue - at.value);
  const height = steepestChange(task, at) + Math.min(Math.abs(at.value), fall) + 1e-8 * fall || 1;
  // With each constraint that holds taken as exactly met, the subproblem gives least-squares multipliers.
  const met = at.c.map((value, i) => (Math.abs(value) <= task.slack[i] ? 0 : value));
  const multipliers =
    solveSubproblem(task, new Metric(task, at.x, height), at, met)?.multipliers ?? task.atBest.multipliers;
  task.atBest.multipliers = multipliers;
  const penalties = task.scale.map(
    (scale) => (FIRST_PENALTY * 10 ** round * (height + Math.min(fall, 1e6 * height))) / scale ** 2,
  );

  // Adding the height makes the check's relative tolerance a share of it.
  const merit = (value: number, c: Float64Array): number =>
    c.reduce(
      (sum, constraint, i) => {
        const offset = constraint - at.c[i] + met[i];
        const effective = i < task.equalities ? offset : Math.min(offset, multipliers[i] / penalties[i]);
        return sum + effective * ((penalties[i] * effective) / 2 - multipliers[i]);
      },
      value - at.value + height,
    );
  const lagrangian = new LagrangianTask(task, merit);
  lagrangian.ledger.startValue = 2 * height;
  lagrangian.ledger.record(at.x, merit(at.value, at.c));
  const verdict = yield* checkAnswer(lagrangian, round);
  task.checked = lagrangian.checked;
  task.resumeFrom = verdict === 'lower' ? lagrangian.best.x : undefined;
  return task.best.violation > 0 ? 'unclear' : verdict;
}
