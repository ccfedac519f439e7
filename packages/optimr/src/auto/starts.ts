// Where the automatic method starts again.
import { type Context, type Request, randomStream } from '@optx/core/toolkit';

/** Evaluates one or more points; the search starts from the best of them. */
export type Start = (context: Context) => Request;

const POINTS_PER_PARAMETER = 30;
// In sizes of the parameters. The range is wide because a size says little when the origin is arbitrary.
const WIDEST = 10;
const NARROWEST = 1e-4;

/** A multiple of the user's start. */
export const scaledStart =
  (factor: number): Start =>
  (context) =>
    context.value(context.start.map((x) => x * factor));

/** Seeded points at all distances around the user's start. Each `draw` gives other points. */
export const scatteredStart =
  (draw: number): Start =>
  (context) => {
    const { start, n, problem } = context;
    const random = randomStream(problem.control.seed * 1000 + draw);
    const points = Array.from({ length: POINTS_PER_PARAMETER * n }, () => {
      const radius = WIDEST * (NARROWEST / WIDEST) ** random();
      return start.map((x, i) => x + radius * context.size(start, i) * (2 * random() - 1));
    });
    return context.batch(points.length, 1, (k) => context.value(points[k]));
  };
