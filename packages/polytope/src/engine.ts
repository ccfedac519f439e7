// The search that every variant shares: simplex steps until a test ends them.
import {
  type Context,
  EPSILON,
  type Outcome,
  type Routine,
  type SimplexCoefficients,
  type SimplexSpace,
  simplexStep,
  VALUE_SETTLED,
  type Vertex,
  zeros,
} from '@optx/core/toolkit';

/** Ends a search by returning an outcome. The simplex is sorted, with the best vertex first. */
export type StopTest = (simplex: Vertex[]) => Outcome | undefined;

/** The coordinates in which a simplex moves, each with its size at a point. */
export type Space = SimplexSpace & Pick<Context, 'size'>;

const COLLAPSED: Outcome = { status: 'stalled', reason: 'no-progress' };

/** A simplex of n + 1 vertices takes 8 MB at this n, and is hopelessly slow long before. */
export const LARGEST = 1000;
/** The methods to name when one of this package refuses a problem. */
export const INSTEAD = { bounds: 'nmkb, nlnm or bobyqa', size: 'subplex or L-BFGS-B' };
/** An iteration is only a call or two, so the limit on calls is the one to bind, and these methods need many. */
export const PATIENCE = { maxit: 1000, maxfeval: 1.4 };

// Vertices this close, in relative terms, differ only by rounding.
const ROUNDING = 4 * EPSILON;

/** Gao and Han (2012), Comput. Optim. Appl. 51, 259. At n = 1 they would shrink to a point, so use n = 2's. */
export function adaptiveCoefficients(dimension: number): SimplexCoefficients {
  const n = Math.max(dimension, 2);
  return { reflect: 1, expand: 1 + 2 / n, contract: 0.75 - 1 / (2 * n), shrink: 1 - 1 / n };
}

/** The worst value less the best. */
export const spread = (simplex: Vertex[]): number => simplex[simplex.length - 1].value - simplex[0].value;

/** Whether every vertex is within `reach(i)` of the best in each coordinate i. */
export function isWithin(simplex: Vertex[], reach: (i: number) => number): boolean {
  const best = simplex[0].x;
  return best.every((centre, i) => {
    const limit = reach(i);
    return simplex.every(({ x }) => Math.abs(x[i] - centre) <= limit);
  });
}

/** The default test: the values agree to `control.tolerance`. */
export function valuesAgree(context: Context, space: Space = context): StopTest {
  const noStep = zeros(0);
  const nearby = Math.sqrt(context.tolerance);
  return (simplex) => {
    const [{ x, value }] = simplex;
    const gap = spread(simplex);
    if (context.negligible(gap, value)) return VALUE_SETTLED;
    // Where the minimum is 0 the values never agree in relative terms, so the simplex must be small too.
    const isTiny =
      context.negligible(gap, value, x, noStep) && isWithin(simplex, (i) => nearby * space.size(x, i));
    return isTiny ? VALUE_SETTLED : undefined;
  };
}

function hasCollapsed(space: Space, simplex: Vertex[]): boolean {
  const [{ x }] = simplex;
  return isWithin(simplex, (i) => ROUNDING * Math.max(Math.abs(x[i]), EPSILON * space.size(x, i)));
}

/** Moves a sorted simplex, in place, until `test` says to stop or rounding leaves it no room. */
export function* search(
  context: Context,
  simplex: Vertex[],
  coefficients: SimplexCoefficients,
  test: StopTest,
  space: Space = context,
): Routine<Outcome> {
  let previous: Outcome | undefined;
  while (true) {
    const shrank = yield* simplexStep(space, simplex, coefficients);
    yield context.iteration();
    const outcome = test(simplex);
    // Vertices on either side of a minimum can tie by chance, but not twice in a row.
    if (outcome && (previous || outcome !== VALUE_SETTLED)) return outcome;
    previous = outcome;
    if (shrank && hasCollapsed(space, simplex)) return COLLAPSED;
  }
}
