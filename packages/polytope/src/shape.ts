// What the edges of a simplex say about it. Each measure takes O(n³) operations.

import { axpy, dot, norm } from '@optx/core/linalg';
import { type Vertex, zeros } from '@optx/core/toolkit';

/** The edges from the best vertex, with coordinate i in units of `unit(i)`. */
export const edgesOf = ([best, ...others]: Vertex[], unit: (i: number) => number = () => 1): Float64Array[] =>
  others.map(({ x }) => x.map((value, i) => (value - best.x[i]) / unit(i)));

/** Modified Gram-Schmidt: each edge's part at right angles to those before it. */
function altitudes(edges: Float64Array[]): Float64Array[] {
  const done: Float64Array[] = [];
  for (const edge of edges) {
    const rest = edge.slice();
    for (const other of done) axpy(rest, -dot(rest, other) / dot(other, other) || 0, other);
    done.push(rest);
  }
  return done;
}

/** The least altitude over the longest edge: near 1 for a regular simplex, and 0 for a flat one. */
export const thickness = (edges: Float64Array[]): number =>
  Math.min(...altitudes(edges).map(norm)) / Math.max(...edges.map(norm)) || 0;

/** The gradient of the plane through the vertices. It is not finite if the simplex is flat. */
export function simplexGradient(simplex: Vertex[]): Float64Array {
  const edges = edgesOf(simplex);
  const gradient = zeros(edges.length);
  // A move along an altitude sets the rise along its own edge, and leaves the earlier ones alone.
  for (const [k, altitude] of altitudes(edges).entries()) {
    const missing = simplex[k + 1].value - simplex[0].value - dot(gradient, edges[k]);
    axpy(gradient, missing / dot(altitude, altitude), altitude);
  }
  return gradient;
}
