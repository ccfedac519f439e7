// The ways in which one parameter at a time can move without leaving its domain.
import { linkedGroups, NO_SIZE, type Region, within } from './region.js';

/** A path through θ. A distance of 1 is a long way, such as a factor of e. */
export interface Move {
  to(theta: Float64Array, distance: number): Float64Array;
  /** Whether it multiplies a positive parameter. */
  isScaling: boolean;
}

/** Moves of a covariance matrix that keep it one: each variable is scaled, or takes on a part of an earlier one. */
function covarianceMoves(places: number[]): Move[] {
  const n = Math.sqrt(places.length);
  const at = (i: number, k: number): number => places[i * n + k];
  const move = (i: number, k: number): Move => ({
    isScaling: i === k,
    to(theta, distance) {
      const moved = theta.slice();
      const share = i === k ? Math.expm1(distance) : distance * Math.sqrt(theta[at(i, i)] / theta[at(k, k)]);
      for (let j = 0; j < n; j++) moved[at(i, j)] += share * moved[at(k, j)];
      for (let j = 0; j < n; j++) moved[at(j, i)] += share * moved[at(j, k)];
      return moved;
    },
  });
  return Array.from({ length: n }, (_, i) => Array.from({ length: i + 1 }, (_, k) => move(i, k))).flat();
}

/** Splits the free parameters into the coefficients, which `isOffset` marks, and moves of the others. */
export function movesIn(
  region: Region,
  start: Float64Array,
  isOffset: Float64Array,
): { coefficients: number[]; moves: Move[] } {
  const { lower, upper } = region;
  const groups = linkedGroups(region.domain, region.names);
  const isFree = (j: number): boolean => lower[j] < upper[j] && !(lower[j] >= 0 && start[j] < NO_SIZE);
  const single = [...start.keys()].filter(
    (j) => isFree(j) && !groups.some(({ places }) => places.includes(j)),
  );
  const alone = (j: number): Move => ({
    isScaling: lower[j] >= 0,
    to(theta, distance) {
      const moved = theta.slice();
      moved[j] +=
        lower[j] >= 0 ? theta[j] * Math.expm1(distance) : distance * Math.max(1, Math.abs(start[j]));
      return within(moved, region);
    },
  });
  const matrices = groups.filter(({ kind, places }) => kind === 'covariance' && places.every(isFree));
  return {
    coefficients: single.filter((j) => isOffset[j] === 1),
    moves: [
      ...single.filter((j) => isOffset[j] < 1).map(alone),
      ...matrices.flatMap(({ places }) => covarianceMoves(places)),
    ],
  };
}
