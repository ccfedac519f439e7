// Where the automatic method starts again.
import { type Context, type Request, randomStream } from '@optx/core/toolkit';
import type { Restart, Setup } from './policy.js';

const POINTS_PER_PARAMETER = 30;
// In sizes of the parameters. The range is wide because a size says little when the origin is arbitrary.
const WIDEST = 10;
const NARROWEST = 1e-4;

const DOUBT = 'no clear minimum yet';

/** A search from the user's start, which differs in `what` from those before it. */
export const fromStart = (setup: Setup, what: string): Restart => ({
  ...fromScaledStart(setup, 1),
  why: `${DOUBT}: ${what} from the start`,
});

/** A search from a multiple of the start. Exponentials and sigmoids saturate when their parameters are too large. */
export const fromScaledStart = (setup: Setup, factor: number): Restart => ({
  setup,
  from: (context) => context.value(context.start.map((x) => x * factor)),
  why: `${DOUBT}: from ${factor} times the start`,
});

/** Seeded points at all distances around the user's start. Each `draw` gives other points. */
function scatter(context: Context, draw: number): Request {
  const { start, n, problem } = context;
  const random = randomStream(problem.control.seed * 1000 + draw);
  const points = Array.from({ length: POINTS_PER_PARAMETER * n }, () => {
    const radius = WIDEST * (NARROWEST / WIDEST) ** random();
    return start.map((x, i) => x + radius * context.size(start, i) * (2 * random() - 1));
  });
  return context.batch(points.length, 1, (k) => context.value(points[k]));
}

/** Two searches, each from the best of some points around the start. */
export const fromScatteredStarts = (setup: Setup): Restart[] =>
  [1, 2].map((draw) => ({
    setup,
    from: (context) => scatter(context, draw),
    why: `${DOUBT}: from the best of some points around the start`,
  }));
