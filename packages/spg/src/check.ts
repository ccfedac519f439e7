// The check of an answer on a projected set. Core's own check would walk out of the set.
import {
  addScaled,
  clone,
  Line,
  type Routine,
  randomStream,
  refreshNoise,
  same,
  type Verdict,
  zeroNonFinite,
  zeros,
} from '@optx/core/kit';
import type { ProjectedTask } from './projection.js';

// In sizes of the parameters. A fall that the tolerance can see, 1e-12, shows at a distance of about 1e-6.
const LENGTHS = [1e-1, 1e-3, 1e-5, 1e-7];
// Above this size the axes are too many to walk one by one.
const MOST_AXES = 100;
// They find the falls that lie between the axes, as at a saddle.
const RANDOM_DIRECTIONS = 4;
// A fall counts when it is this many times what a solver may neglect, so that the two never disagree on noise.
const MARGIN = 10;

function* linesThrough(task: ProjectedTask, x: Float64Array, gradient: Float64Array): Generator<Line> {
  yield new Line(task, x, gradient);
  for (let i = 0; task.checked === 'full' && i < task.n; i++) yield new Line(task, x, i);
  const random = randomStream(task.problem.control.seed);
  for (let k = 0; k < RANDOM_DIRECTIONS; k++) {
    yield new Line(
      task,
      x,
      x.map((_, i) => (2 * random() - 1) * task.size(x, i)),
    );
  }
}

/** Looks for a lower value at the projections of points along the gradient, the axes and random directions. */
export function* checkProjected(task: ProjectedTask): Routine<Verdict> {
  const x = clone(task.best.x);
  const { value } = task.best;
  const gradient = zeros(task.n);
  const move = zeros(task.n);
  task.checked = task.problem.control.check ?? (task.n <= MOST_AXES ? 'full' : 'light');
  task.refineGradient();
  yield* refreshNoise(task, x, value);
  yield task.gradient(x, value, gradient);
  zeroNonFinite(gradient);

  let moved = false;
  let rose = false;
  for (const line of linesThrough(task, x, gradient)) {
    for (const length of line.unit < Infinity ? LENGTHS.flatMap((share) => [-share, share]) : []) {
      const point = line.at(length * line.unit);
      yield task.project(point);
      if (same(point, x)) continue;
      addScaled(move, point, -1, x);
      const fall = value - (yield task.value(point));
      if (!task.negligible(fall / MARGIN, value, x, move)) return 'lower';
      moved = true;
      rose ||= -fall > task.noise(value);
    }
  }
  return moved && !rose ? 'plateau' : 'minimum';
}
