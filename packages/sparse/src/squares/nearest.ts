// Of many solutions, the one nearest to the start: the gradient projection of Rosen (1961), J. SIAM 9, 514, on the
// distance, with the step lengths of Barzilai and Borwein (1988), IMA J. Numer. Anal. 8, 141.
import { dot, norm } from '@optx/core/linalg';
import { addScaled, clamp, clone, EPSILON, mustBe, type Routine, zeros } from '@optx/core/toolkit';
import type { LeastNormNewton, ResidualPoint } from './least-norm.js';
import type { Linearization } from './linearization.js';

// Of the distance: a slide that is shorter changes it by less than rounding, and is as long as the errors of differences.
const SETTLED = 1e-6;
const MOST_SLIDES = 100;
const MOST_HALVINGS = 10;
const MOST_JACOBIANS = 50;

/** Whether the option `nearest` is set. It throws if that is no boolean. */
export function wantsNearest({ nearest = null }: Record<string, unknown>): boolean {
  if (nearest !== null && typeof nearest !== 'boolean')
    mustBe('invalid-argument', 'nearest', 'true or false', nearest);
  return !!nearest;
}

/** Goes from the best point towards a solution by the shortest steps, and returns where they ended. */
export function approach(newton: LeastNormNewton): Routine<ResidualPoint> {
  const { context, squares } = newton;
  return newton.descend(
    { x: clone(context.best.x), residuals: clone(squares.bestResiduals) },
    MOST_JACOBIANS,
  );
}

/** Slides a solution along the others, for as long as it comes nearer to the start. Residuals up to `slack` count as 0. */
export function* slideToNearest(
  newton: LeastNormNewton,
  solution: ResidualPoint,
  slack = 0,
): Routine<ResidualPoint> {
  const { context, squares } = newton;
  const wayBack = ({ x }: ResidualPoint): Float64Array => addScaled(zeros(x.length), context.start, -1, x);
  const least = squares.cost(solution.residuals) * (1 + context.tolerance);
  let point = solution;
  let last: { x: Float64Array; tangent: Float64Array } | undefined;
  for (let slides = 0; slides < MOST_SLIDES && norm(wayBack(point)) > 0; slides++) {
    const inverse = yield* newton.invertAt(point);
    const distance = norm(wayBack(point));
    const tangent = inverse.tangent(point.x, wayBack(point));
    if (!(norm(tangent) > SETTLED * distance)) break;
    const terms = norm((squares.latest as Linearization).lengths.map((length, j) => length * point.x[j]));
    const allowed = least + (10 * EPSILON * terms) ** 2 + squares.m * slack ** 2;

    const moved = last && addScaled(zeros(context.n), point.x, -1, last.x);
    const suggested =
      last && moved ? dot(moved, moved) / (dot(moved, last.tangent) - dot(moved, tangent)) : 1;
    last = { x: point.x, tangent };
    let length = suggested > 0 ? clamp(suggested, 1e-3, distance / norm(tangent)) : 1;
    for (let halvings = 0; point.x === last.x; halvings++, length /= 2) {
      if (halvings > MOST_HALVINGS) return point;
      const aside = yield* newton.pointAt(point, length, tangent);
      const restored = aside && (yield* newton.descend(aside, 0, inverse));
      if (restored && squares.cost(restored.residuals) <= allowed && norm(wayBack(restored)) < distance)
        point = restored;
    }
    yield context.iteration();
  }
  return point;
}
