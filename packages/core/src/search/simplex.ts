// One step of the simplex search of Nelder and Mead (1965), Comput. J. 7, 308, in the form of
// Lagarias, Reeds, Wright and Wright (1998), SIAM J. Optim. 9, 112. Trial points are clipped to the box.

import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { Line } from '../derivatives/line.js';
import { addScaled, clone, zeros } from '../math/vectors.js';

/** What a simplex needs of a context, so that it can also search a subspace or transformed coordinates. */
export type SimplexSpace = Pick<Context, 'n' | 'value' | 'batch'>;

/** A corner of a simplex. */
export interface Vertex {
  /** Where it lies. */
  x: Float64Array;
  /** The value there. */
  value: number;
}

/** How far each kind of move goes. */
export interface SimplexCoefficients {
  /** For reflecting the worst vertex through the centroid of the others. */
  reflect: number;
  /** For going further after a good reflection. */
  expand: number;
  /** For drawing back after a poor one. */
  contract: number;
  /** For drawing every vertex towards the best. */
  shrink: number;
}

/** Nelder and Mead's own coefficients. */
export const STANDARD_COEFFICIENTS: SimplexCoefficients = {
  reflect: 1,
  expand: 2,
  contract: 0.5,
  shrink: 0.5,
};

function* evaluate(context: SimplexSpace, vertex: Vertex): Routine<Vertex> {
  vertex.value = yield context.value(vertex.x);
  return vertex;
}

/** Evaluates every vertex but the first, as one batch, and sorts the simplex with the best first. */
export function* evaluateSimplex(context: SimplexSpace, simplex: Vertex[]): Routine {
  yield context.batch(simplex.length - 1, 1, (k) => evaluate(context, simplex[k + 1]));
  simplex.sort((a, b) => a.value - b.value || 0);
}

/** The sorted simplex of `x` and a step along each axis, turned round where a bound is in the way. */
export function* axialSimplex(
  context: Context,
  x: Float64Array,
  value: number,
  step: (i: number) => number,
): Routine<Vertex[]> {
  const simplex = [{ x: clone(x), value }];
  for (let i = 0; i < context.n; i++) {
    const line = new Line(context, x, i);
    simplex.push({ x: clone(line.at(line.within(step(i)))), value });
  }
  yield* evaluateSimplex(context, simplex);
  return simplex;
}

/** Replaces the worst vertex of a sorted simplex, or shrinks it and returns true. It stays sorted. */
export function* simplexStep(
  context: SimplexSpace,
  simplex: Vertex[],
  { reflect, expand, contract, shrink }: SimplexCoefficients,
): Routine<boolean> {
  const last = simplex.length - 1;
  const best = simplex[0];
  const worst = simplex[last];
  // From the worst vertex to the centroid of the others.
  const across = zeros(context.n);
  for (let k = 0; k < last; k++) {
    const { x } = simplex[k];
    for (let i = 0; i < x.length; i++) across[i] += (x[i] - worst.x[i]) / last;
  }
  const beyondCentroid = (distance: number): Routine<Vertex> =>
    evaluate(context, { x: addScaled(zeros(context.n), worst.x, 1 + distance, across), value: NaN });

  let accepted = yield* beyondCentroid(reflect);
  if (accepted.value < best.value) {
    const expanded = yield* beyondCentroid(reflect * expand);
    if (expanded.value < accepted.value) accepted = expanded;
  } else if (accepted.value >= simplex[last - 1].value) {
    const toBeat = Math.min(accepted.value, worst.value);
    accepted = yield* beyondCentroid(accepted.value < worst.value ? reflect * contract : -contract);
    if (!(accepted.value <= toBeat && accepted.value < worst.value)) {
      for (const { x } of simplex)
        for (let i = 0; i < x.length; i++) x[i] = best.x[i] + shrink * (x[i] - best.x[i]);
      yield* evaluateSimplex(context, simplex);
      return true;
    }
  }
  let place = last;
  for (; place > 0 && accepted.value < simplex[place - 1].value; place--) simplex[place] = simplex[place - 1];
  simplex[place] = accepted;
  return false;
}
