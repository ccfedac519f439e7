// The check of an answer on a projected set. Core's own check would walk out of the set.
import {
  addScaled,
  type Context,
  clone,
  Line,
  type Report,
  type Routine,
  randomStream,
  refreshNoise,
  same,
  zeroNonFinite,
  zeros,
} from '@optx/core/toolkit';
import type { ProjectedSet } from './projection.js';

// In sizes of the parameters. A fall that the tolerance can see, 1e-12, shows at a distance of about 1e-6.
const LENGTHS = [1e-1, 1e-3, 1e-5, 1e-7];
// Above this size the axes are too many to walk one by one.
const MOST_AXES = 100;
// They find the falls that lie between the axes, as at a saddle.
const RANDOM_DIRECTIONS = 4;
// A fall counts when it is this many times what a solver may neglect, so that the two never disagree on noise.
const MARGIN = 10;

function* linesThrough(
  context: Context,
  kind: Report['kind'],
  x: Float64Array,
  gradient: Float64Array,
): Generator<Line> {
  yield new Line(context, x, gradient);
  for (let i = 0; kind === 'full' && i < context.n; i++) yield new Line(context, x, i);
  const random = randomStream(context.problem.control.seed);
  for (let k = 0; k < RANDOM_DIRECTIONS; k++) {
    yield new Line(
      context,
      x,
      x.map((_, i) => (2 * random() - 1) * context.size(x, i)),
    );
  }
}

/** Looks for a lower value at the projections of points along the gradient, the axes and random directions. */
export function* verifyProjected(context: Context, set: ProjectedSet): Routine<Report> {
  const x = clone(context.best.x);
  const { value } = context.best;
  const gradient = zeros(context.n);
  const move = zeros(context.n);
  const kind = context.problem.control.check ?? (context.n <= MOST_AXES ? 'full' : 'light');
  context.refineGradient();
  yield* refreshNoise(context, x, value);
  yield context.gradient(x, value, gradient);
  zeroNonFinite(gradient);

  let moved = false;
  let rose = false;
  for (const line of linesThrough(context, kind, x, gradient)) {
    for (const length of line.unit < Infinity ? LENGTHS.flatMap((share) => [-share, share]) : []) {
      const point = line.at(length * line.unit);
      yield set.project(point);
      if (same(point, x)) continue;
      addScaled(move, point, -1, x);
      const fall = value - (yield context.value(point));
      if (!context.negligible(fall / MARGIN, value, x, move)) return { verdict: 'lower', kind };
      moved = true;
      rose ||= -fall > context.noise(value);
    }
  }
  return { verdict: moved && !rose ? 'plateau' : 'minimum', kind };
}
