import {
  type Context,
  evaluateSimplex,
  type Routine,
  type SimplexSpace,
  type Vertex,
} from '@optx/core/toolkit';

// The minimum is probably within a few times the move that the check has just made.
const MOVES_PER_SIMPLEX = 10;

/** The share of its usual size for a first simplex at x: all of it, unless the check has sent the search back. */
export function resumedShare(context: Context, x: Float64Array): number {
  const checked = context.hint?.at?.x;
  if (!checked) return 1;
  const move = x.reduce(
    (most, value, i) => Math.max(most, Math.abs(value - checked[i]) / context.size(x, i)),
    0,
  );
  return Math.min(MOVES_PER_SIMPLEX * move, 1) || 1;
}

/** The sorted simplex whose vertex k + 1 is `first` moved by `offset(k, i)` in each coordinate i. */
export function* simplexAround(
  space: SimplexSpace,
  first: Vertex,
  offset: (k: number, i: number) => number,
): Routine<Vertex[]> {
  const others = Array.from(first.x, (_, k) => ({
    x: first.x.map((centre, i) => centre + offset(k, i)),
    value: first.value,
  }));
  const simplex = [first, ...others];
  yield* evaluateSimplex(space, simplex);
  return simplex;
}

/** Offsets along the axes. */
export const axialOffsets = (step: (i: number) => number) => (k: number, i: number) =>
  k === i ? step(i) : 0;

/** Offsets that make every edge 1 in units of `edge(i)`: Spendley, Hext and Himsworth (1962), Technometrics 4, 441. */
export function regularOffsets(n: number, edge: (i: number) => number) {
  const shared = (Math.sqrt(n + 1) - 1) / n;
  return (k: number, i: number) => Math.SQRT1_2 * (shared + (k === i ? 1 : 0)) * edge(i);
}
