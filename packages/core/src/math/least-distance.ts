// The nearest point of a polyhedron, by the dual active-set method of Goldfarb and Idnani (1983),
// Math. Prog. 27, 1. It starts from the unconstrained answer and adds the most violated constraint at each step.
import { addScaled, clone, dot, zeros } from './vectors.js';

/** The constraint normal·p + offset = 0, or ≥ 0. */
export interface HalfSpace {
  /** The constraint's gradient. */
  normal: Float64Array;
  /** Its value at p = 0. */
  offset: number;
  /** Whether it must be 0, rather than at least 0. */
  equality: boolean;
  /** A miss of this much is no miss. */
  slack: number;
}

/** The nearest point, and the multiplier of each constraint. */
export interface Nearest {
  point: Float64Array;
  multipliers: Float64Array;
}

// A normal with less than this share outside the active ones' span depends on them: differenced normals
// agree no better. Such a constraint is redundant if it misses by no more than the error that this implies.
const DEPENDENT = 1e-7;
const REDUNDANT = 1e-6;
const ROUNDING = 1e-13;

const length = (vector: Float64Array): number => Math.sqrt(dot(vector, vector));

/** The active normals as an orthonormal basis times an upper triangle. */
class ActiveSet {
  readonly members: number[] = [];
  private basis: Float64Array[] = [];
  private columns: Float64Array[] = [];

  constructor(private readonly spaces: HalfSpace[]) {}

  /** Splits a normal into its coordinates in the basis and what remains. Two passes keep that orthogonal. */
  split(normal: Float64Array): { coordinates: Float64Array; remainder: Float64Array } {
    const coordinates = zeros(this.basis.length + 1);
    const remainder = clone(normal);
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((vector, k) => {
        const share = dot(vector, remainder);
        coordinates[k] += share;
        addScaled(remainder, remainder, -share, vector);
      });
    }
    return { coordinates, remainder };
  }

  /** The combination of the active normals that has these coordinates. */
  combination(coordinates: Float64Array): Float64Array {
    const weights = coordinates.slice(0, this.columns.length);
    for (let k = weights.length - 1; k >= 0; k--) {
      weights[k] /= this.columns[k][k];
      for (let l = 0; l < k; l++) weights[l] -= weights[k] * this.columns[k][l];
    }
    return weights;
  }

  add(index: number): void {
    const { coordinates, remainder } = this.split(this.spaces[index].normal);
    const size = length(remainder);
    coordinates[this.basis.length] = size;
    this.members.push(index);
    this.basis.push(remainder.map((element) => element / size));
    this.columns.push(coordinates);
  }

  drop(position: number): void {
    const later = this.members.splice(position).slice(1);
    this.basis = this.basis.slice(0, position);
    this.columns = this.columns.slice(0, position);
    for (const index of later) this.add(index);
  }

  /** Moves `point` back onto the active constraints, from which cancellation lets it drift. */
  refine(point: Float64Array): void {
    this.members.forEach((index, k) => {
      const { normal, offset } = this.spaces[index];
      addScaled(point, point, -(dot(normal, point) + offset) / this.columns[k][k], this.basis[k]);
    });
  }
}

/** The point nearest to `target` that meets all the constraints, or nothing if they are inconsistent. */
export function nearestPoint(target: Float64Array, spaces: HalfSpace[]): Nearest | undefined {
  const point = clone(target);
  const multipliers = zeros(spaces.length);
  const lengths = spaces.map(({ normal }) => length(normal));
  const active = new ActiveSet(spaces);
  const redundant = new Set<number>();
  const residual = (i: number): number => dot(spaces[i].normal, point) + spaces[i].offset;

  function mostViolated(): number {
    const reach = ROUNDING * length(point);
    let [worst, furthest] = [-1, 0];
    spaces.forEach(({ equality }, i) => {
      if (redundant.has(i) || active.members.includes(i)) return;
      const distance = (equality ? Math.abs(residual(i)) : -residual(i)) / lengths[i];
      if (distance > Math.max(reach, furthest)) [worst, furthest] = [i, distance];
    });
    return worst;
  }

  /** Moves until constraint `i` holds, dropping each inequality whose multiplier reaches 0 on the way. */
  function satisfy(i: number): boolean {
    const { normal, offset, slack } = spaces[i];
    const sign = -Math.sign(residual(i));
    for (;;) {
      const { coordinates, remainder } = active.split(normal);
      const weights = active.combination(coordinates);
      const miss = Math.abs(residual(i));
      const isDependent = length(remainder) <= DEPENDENT * lengths[i];
      if (
        isDependent &&
        multipliers[i] === 0 &&
        miss <= slack + REDUNDANT * (Math.abs(offset) + lengths[i] * length(point))
      ) {
        redundant.add(i);
        return true;
      }
      let step = isDependent ? Infinity : miss / dot(remainder, remainder);
      let leaving = -1;
      active.members.forEach((index, k) => {
        const limit = multipliers[index] / (sign * weights[k]);
        if (!spaces[index].equality && sign * weights[k] > 0 && limit < step) [step, leaving] = [limit, k];
      });
      if (!(step < Infinity)) return false;
      if (!isDependent) addScaled(point, point, sign * step, remainder);
      multipliers[i] += sign * step;
      active.members.forEach((index, k) => {
        multipliers[index] -= sign * step * weights[k];
      });
      if (leaving < 0) break;
      multipliers[active.members[leaving]] = 0;
      active.drop(leaving);
      redundant.clear();
    }
    active.add(i);
    active.refine(point);
    return true;
  }

  // The method ends in theory; the limit is for rounding, which can make it cycle.
  for (let steps = 0; steps < 5 * spaces.length + 10; steps++) {
    const violated = mostViolated();
    if (violated < 0) return { point, multipliers };
    if (!satisfy(violated)) break;
  }
  return undefined;
}
