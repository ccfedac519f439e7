// Following a slope downhill, and telling when it has no end.
import { Line } from '../differences/line.js';
import { addScaled, zeros } from '../math/vectors.js';
import type { Request, Routine } from '../protocol.js';
import { UNBOUNDED } from '../task/ledger.js';
import type { Task } from '../task/task.js';

// In sizes of the parameters: beyond FAR the strides are long, and a fall that lasts to ENDLESS has no end.
const FAR = 10;
const ENDLESS = 1e60;
// A parameter this small a share of its size may be at a pole, if the fall lasts for so many strides of 1,000.
const VANISHED = 1e-8;
const POLE_STRIDES = 15;
// A parameter that has grown to this many times its start may be running away.
const RUNAWAY = 4;

/** The most calls that `followSlope` makes. */
export const SLOPE_CALLS = 150;

/** Lengthens `step`, at which the value is `value`, for as long as the value falls. */
export function* followSlope(line: Line, firstStep: number, firstValue: number): Routine {
  const { task, unit } = line;
  let step = firstStep;
  let value = firstValue;
  let lastFall = 0;
  while (Math.abs(step) < (step > 0 ? line.endAhead : line.endBehind)) {
    const far = Math.abs(step) > FAR * unit;
    step *= far ? 1000 : 4;
    const next = yield task.value(line.at(step));
    const fall = value - next;
    // A slope that is levelling out has a floor, and there is no gain in following it far.
    if (!(fall > (far ? 0.9 * lastFall : 0))) return;
    if (Math.abs(step) > ENDLESS * unit && line.at(step).some((element) => Math.abs(element) > ENDLESS)) {
      if (task.violation(line.at(step)) === 0) task.ledger.haltAfterBatch(UNBOUNDED);
      return;
    }
    value = next;
    lastFall = fall;
  }
}

/** Follows the parameter that has shrunk the most towards 0, where the value may have a pole, as log(x) has. */
export function* followPole(task: Task): Routine {
  const x = task.best.x.slice();
  const share = (i: number): number => Math.abs(x[i]) / task.size(x, i) || 1;
  const i = x.reduce((smallest, _, j) => (share(j) < share(smallest) ? j : smallest), 0);
  if (share(i) > VANISHED) return;
  let { value } = task.best;
  for (let lastFall = 0, strides = 0; ; strides++) {
    x[i] /= 1000;
    const fall = value - (yield task.value(x));
    if (!(fall > 0.9 * lastFall) || task.negligible(fall, value)) return;
    if (strides === POLE_STRIDES) return task.ledger.haltAfterBatch(UNBOUNDED);
    value -= fall;
    lastFall = fall;
  }
}

/**
 * If a parameter is running away, gives a routine that looks far ahead and then makes the request `next`.
 * Without it, a method that takes short steps would follow an endless slope until it met a limit.
 */
export function watchForEndlessSlope(task: Task, next: Request): Routine | undefined {
  const { x, value, violation } = task.best;
  const { start } = task;
  let runner = -1;
  let furthest = RUNAWAY;
  for (let i = 0; i < x.length; i++) {
    const growth = Math.abs(x[i]) / task.size(start, i);
    if (growth > furthest && (x[i] > 0 ? task.upper[i] : -task.lower[i]) === Infinity)
      [runner, furthest] = [i, growth];
  }
  const { eq, ineq } = task.problem.options;
  if (runner < 0 || violation > 0 || eq || ineq) return undefined;
  return lookAhead(task, x.slice(), value, runner, next);
}

function* lookAhead(task: Task, here: Float64Array, value: number, runner: number, next: Request): Routine {
  for (const direction of [runner, addScaled(zeros(task.n), here, -1, task.start)]) {
    const line = new Line(task, here, direction);
    const step = 2 * FAR * line.unit * (direction === runner ? Math.sign(here[runner]) : 1);
    const ahead = yield task.value(line.at(step));
    if (ahead < value) yield* followSlope(line, step, ahead);
  }
  yield next;
}
