// Which bounds hold at the minimum of a convex quadratic in a box, by the predictor and corrector of Mehrotra (1992),
// SIAM J. Optim. 2, 575. An active-set method lets a chain that rests on its bounds go one link at a time; this takes
// a dozen or two factorisations, however long the chain is.
import { zeros } from '@optx/core/toolkit';

/** A symmetric matrix that can be factored with any diagonal added. */
export interface ShiftedSystem {
  /** Factors it plus the diagonal `shift`, and says whether that sum is positive definite. */
  factor(shift: Float64Array): boolean;
  /** Replaces b by the solution. */
  solve(b: Float64Array): unknown;
}

/** Minimise gradient·s + sᵀ(A + shift)s/2 where lower ≤ s ≤ upper. 0 is in the box, and `reach` is a likely size of each s. */
export interface BoxQuadratic {
  /** A. */
  system: ShiftedSystem;
  /** The diagonal that is added to it. */
  shift: Float64Array;
  /** (A + shift)·s, as a new vector. */
  times(s: Float64Array): Float64Array;
  /** The slopes at 0. */
  gradient: Float64Array;
  /** The least step, which may be −Infinity. */
  lower: Float64Array;
  /** The greatest step, which may be Infinity. */
  upper: Float64Array;
  /** A likely size of each element of the step. */
  reach: Float64Array;
}

const MOST_STEPS = 40;
// Of the fall so far: the duality gap at which the bounds that hold stand out from the others.
const GAP_LEFT = 1e-9;
const TO_BOUNDARY = 0.995;

/** The longest step, up to 1, that keeps `values` positive. */
function longestInside(values: Float64Array, changes: Float64Array): number {
  let length = 1;
  for (let k = 0; k < values.length; k++)
    if (values[k] + length * changes[k] < 0) length = -values[k] / changes[k];
  return length;
}

/** For each variable, −1 if its lower bound holds at the minimum, 1 if its upper one does, and else 0. Nothing if the quadratic is not convex. */
export function predictActiveSet(quadratic: BoxQuadratic): Int8Array | undefined {
  const { system, shift, gradient, lower, upper, reach } = quadratic;
  const n = gradient.length;
  // Bound k is signs[k]·(s[places[k]] − limit) ≥ 0.
  const places: number[] = [];
  const signs: number[] = [];
  const s = zeros(n);
  for (let j = 0; j < n; j++) {
    const margin = Math.min(reach[j], (upper[j] - lower[j]) / 2);
    s[j] = Math.min(Math.max(0, lower[j] + margin), upper[j] - margin);
    for (const sign of [1, -1]) {
      if (!Number.isFinite(sign > 0 ? lower[j] : upper[j])) continue;
      places.push(j);
      signs.push(sign);
    }
  }
  const m = places.length;
  const gaps = Float64Array.from(places, (j, k) => (signs[k] > 0 ? s[j] - lower[j] : upper[j] - s[j]));
  const first = quadratic.times(s);
  const work = first.reduce((sum, part, j) => sum + Math.abs((part + gradient[j]) * reach[j]), 0) / n;
  const z = gaps.map((gap) => work / gap);
  const [ds, dGaps, dz, targets] = [zeros(n), zeros(m), zeros(m), zeros(m)];

  /** The Newton step towards gap·z = target for each bound, and how much of it keeps both positive. */
  function aim(slopes: Float64Array): number {
    for (let j = 0; j < n; j++) ds[j] = -slopes[j];
    for (let k = 0; k < m; k++) ds[places[k]] += (signs[k] * targets[k]) / gaps[k];
    system.solve(ds);
    for (let k = 0; k < m; k++) {
      dGaps[k] = signs[k] * ds[places[k]];
      dz[k] = (targets[k] - z[k] * dGaps[k]) / gaps[k] - z[k];
    }
    return Math.min(longestInside(gaps, dGaps), longestInside(z, dz));
  }
  const dualityGap = (length: number): number =>
    gaps.reduce((sum, gap, k) => sum + (gap + length * dGaps[k]) * (z[k] + length * dz[k]), 0);

  const active = new Int8Array(n);
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const slopes = quadratic.times(s).map((part, j) => part + gradient[j]);
    const fall = -s.reduce((sum, move, j) => sum + (move * (slopes[j] + gradient[j])) / 2, 0);
    const gap = dualityGap(0);
    if (gap <= GAP_LEFT * fall) break;
    const barrier = shift.slice();
    for (let k = 0; k < m; k++) barrier[places[k]] += z[k] / gaps[k];
    if (!system.factor(barrier)) return undefined;

    targets.fill(0);
    const centring = (dualityGap(aim(slopes)) / gap) ** 3;
    for (let k = 0; k < m; k++) targets[k] = (centring * gap) / m - dGaps[k] * dz[k];
    const length = TO_BOUNDARY * aim(slopes);
    for (let j = 0; j < n; j++) s[j] += length * ds[j];
    active.fill(0);
    for (let k = 0; k < m; k++) {
      // Tapia's indicator, which is free of units: a bound holds if its gap shrinks faster than its multiplier.
      if (dGaps[k] / gaps[k] < dz[k] / z[k]) active[places[k]] = -signs[k];
      gaps[k] += length * dGaps[k];
      z[k] += length * dz[k];
    }
  }
  return active;
}
